"""A roamer gets grants through two SEPPs, and the home SEPP verifies them for the producer."""
import hashlib
import json
import time
import urllib.parse

import pytest

from harness import NSSAI, SUPI, VISITED, merge, wait_until
from registry_support import (AMF, AUSF, CHANGES, POLICY, PROFILES, ROAMER, SECRET, UDM, WITHDRAWALS, Registry, change,
                              credentials, custom_info, discovery, encode, granted, grants, key_of, profile, proof_mac,
                              secret_key, sign, token_request, verify)

REGISTRATION = f"/nudm-uecm/v1/{SUPI}/registrations/amf-3gpp-access"
THEIRS, THIRD = {"mcc": "999", "mnc": "70"}, {"mcc": "999", "mnc": "71"}
INVALID, DENIED = (401, "ACCESS_TOKEN_INVALID"), (403, "ACCESS_TOKEN_DENIED")


def add_registry(stage, form="session-key", shared=False, **entry):
    home = stage.home
    registry = Registry(stage.world, home)
    own = home.ca.issue("udm")
    keys = {"secret_file": registry.secret_file} if shared else {"key": own.key}
    merge(home.config, {
        "hosts": {registry.fqdn: f"127.0.0.1:{registry.port}"},
        "sbi": {"ca": home.ca.cert, "client_cert": home.identity.cert, "client_key": home.identity.key},
        "tokens": {"keys": [registry.issuer.public_key], "registry": registry.url,
                   "producers": {home.host("udm"): {"id": UDM, **keys}, home.host("ausf"): AUSF}}})
    if form != "plain":
        entry.update(keys if shared else {"key": own.public_key})
    stage.registry = registry.start(form=form, **entry)
    stage.start()
    home.sepp.wait_for_log("withdrawals in force")
    return stage


@pytest.fixture
def roaming(make_lab):
    return lambda security="prins", **entry: add_registry(
        make_lab(security, peer={"screening": "enforce"}, start=False), **entry)


def discover(lab, **parameters):
    return lab.visited.get(discovery(requester_nf_instance_id=ROAMER, **parameters), target=lab.registry.url)


def call(lab, item, path=NSSAI, target=True, **options):
    return lab.visited.get(path, target=target, headers=credentials(item, "GET", path, **options))


def test_a_roamer_proves_its_session_key_and_the_carrier_sees_no_secret(roaming):
    lab = roaming(scope="key-per-service")
    lab.registry.register(customInfo={"protectionPolicy": POLICY})
    answer = discover(lab)
    [item] = grants(answer)["items"]
    assert custom_info(answer)["protectionPolicy"] == POLICY
    body = {"guami": {"plmnId": THEIRS}, "note": 'a \\" b'}
    headers = credentials(item, "PUT", REGISTRATION + "?a=1", json.dumps(body, separators=(",", ":")).encode())
    headers["content-type"] = "application/json"
    reply = lab.visited.put(REGISTRATION + "?a=1&ck=9", body=json.dumps(body, indent=2), headers=headers)
    assert reply.status == 200
    digest = hashlib.sha256(json.dumps(reply.json, separators=(",", ":")).encode()).digest()
    assert reply.header("sepp-grant-proof") == "1." + proof_mac(
        item["sessionKeys"]["nudm-uecm"], "response", headers["sepp-grant-proof"], "200", digest)
    assert lab.visited.put(REGISTRATION + "?a=1", json={**body, "note": "c"}, headers=headers).problem == INVALID
    readable = lab.carrier.readable_text()
    assert "nudm-uecm" in readable
    for secret in item["grant"], grants(answer)["changeKey"], *item["sessionKeys"].values():
        assert secret[-20:] not in readable + lab.home.sepp.log


@pytest.mark.parametrize("shared", [False, True])
def test_a_grant_holds_only_with_its_key_for_its_service_and_producer(roaming, security, shared):
    lab = roaming(security, shared=shared, scope="per-service")
    item, other = grants(discover(lab))["items"]
    assert [call(lab, item).status for _ in range(3)] == [200] * 3
    assert call(lab, other).problem == DENIED
    assert call(lab, {"grant": item["grant"]}).problem == INVALID
    assert call(lab, item, key=other["sessionKey"]).problem == INVALID
    assert call(lab, item, age=600).problem == INVALID
    assert call(lab, {**item, "grant": item["grant"][:-22] + encode(bytes(16))}).problem == INVALID
    assert call(lab, item, target=lab.home.api_root("ausf")).problem == INVALID
    assert len(lab.producer.requests) == 3


def test_expired_grants_and_those_of_other_networks_are_refused(roaming):
    lab = roaming(form="plain", shared=True)
    [item] = grants(discover(lab))["items"]
    issuer = key_of(lab.registry.issuer)
    claims = verify(item["grant"], issuer)
    assert (claims["sub"], claims["consumerPlmnId"], call(lab, item).status) == (ROAMER, THEIRS, 200)
    assert call(lab, {"grant": sign({**claims, "exp": int(time.time()) - 1}, issuer)}).problem == INVALID
    assert call(lab, {"grant": sign({**claims, "producerPlmnId": THIRD}, issuer)}).problem == DENIED
    assert call(lab, grants(lab.registry.discover())["items"][0]).problem == (403, "PLMNID_MISMATCH")
    # What the UDM can make with its own secret is good nowhere else, even once it is in the cache.
    minted = {"grant": sign({**claims, "aud": [UDM, AUSF]}, secret_key(SECRET))}
    assert call(lab, minted).status == 200
    assert call(lab, minted, target=lab.home.api_root("ausf")).problem == INVALID


def test_a_roamer_gets_what_is_allowed_to_its_network(roaming):
    lab = roaming()
    assert call(lab, grants(lab.registry.discover())["items"][0]).problem == (403, "PLMNID_MISMATCH")
    lab.registry.register({"serviceName": "nudm-sdm", "allowedPlmns": [THEIRS]}, "nudm-uecm", allowedPlmns=[THIRD])
    assert granted(discover(lab)) == ["nudm-sdm"]
    answers = [lab.visited.post("/oauth2/token", target=lab.registry.url, **token_request(
        nfInstanceId=ROAMER, scope=scope, requesterPlmn=json.dumps(THEIRS))) for scope in ("nudm-sdm", "nudm-uecm")]
    assert call(lab, {"grant": answers[0].json["access_token"]}).status == 200
    assert answers[1].json["error"] == "invalid_scope"
    lab.registry.register(allowedNfDomains=["^amf"])
    assert granted(discover(lab, requester_nf_instance_fqdn=lab.visited.host("amf"))) != []
    assert granted(discover(lab, requester_nf_instance_fqdn=lab.home.host("amf"))) == []


def test_a_partner_cannot_say_who_it_is(make_pairing, security):
    pairing = add_registry(make_pairing(security, peer={"screening": "off"}, start=False), form="plain")
    registry, peer = pairing.registry, pairing.peer
    options = {"scheme": "https", "authority": f"{registry.fqdn}:{registry.port}",
               "headers": {"sepp-roaming-consumer": "1; 999-71"}}
    [item] = grants(peer.get(discovery(requester_nf_instance_id=ROAMER), **options))["items"]
    assert verify(item["grant"], key_of(registry.issuer))["consumerPlmnId"] == THEIRS
    assert registry.nrf.server.last.header("sepp-roaming-consumer") is None
    lying = discovery(requester_nf_instance_id=ROAMER, requester_plmn_list=json.dumps([THIRD]))
    assert granted(peer.get(lying, **options)) == []
    assert peer.put(PROFILES + AUSF, json=profile(AUSF, "AUSF"), **options).status == 403
    assert peer.get(WITHDRAWALS, **options).status == 403
    assert peer.post(CHANGES, json=change(key_of(registry.operations)), **options).status == 403
    # A SEPP that does not know the registry lends a roamer neither its own identity nor the partner's word.
    del pairing.home.config["tokens"]["registry"]
    pairing.sepp.reload()
    assert granted(peer.get(discovery(requester_nf_instance_id=ROAMER), **options)) == []


def test_a_withdrawal_reaches_the_sepp_and_outlasts_both_processes(roaming):
    lab = roaming()
    issued = grants(discover(lab))
    [item] = issued["items"]
    assert call(lab, item).status == 200
    body = change(secret_key(issued["changeKey"]), consumerPlmn=VISITED, consumer=ROAMER)
    assert [lab.visited.post(CHANGES, json=body, target=lab.registry.url).status for _ in range(2)] == [204, 403]
    wait_until(lambda: "withdrawn" in call(lab, item).text, "the withdrawal")
    assert lab.visited.put(REGISTRATION, headers=credentials(item, "PUT", REGISTRATION)).status == 200
    lab.registry.process.kill()
    lab.home.sepp.restart()
    wait_until(lambda: "withdrawn" in call(lab, item).text, "the withdrawal after a restart")
    lab.registry.process.start()
    assert lab.visited.post(CHANGES, json=change(secret_key(issued["changeKey"]), "restore", sequence=2,
                                                 consumerPlmn=VISITED, consumer=ROAMER),
                            target=lab.registry.url).status == 204
    [fresh] = grants(discover(lab))["items"]
    assert (call(lab, fresh).status, call(lab, item).status) == (200, 401)
    everyone = "--consumer-plmn", VISITED, "--consumer", "*", "--producer", "*"
    assert lab.registry.command("change", *everyone, "nudm-uecm").returncode == 0
    wait_until(lambda: "withdrawn" in call(lab, fresh).text, "the change")
    assert lab.visited.put(REGISTRATION, headers=credentials(fresh, "PUT", REGISTRATION)).status == 200


def test_a_sepp_with_no_list_of_withdrawals_accepts_no_grant(roaming):
    lab = roaming()
    [item] = grants(discover(lab))["items"]
    lab.registry.process.stop()
    lab.home.sepp.stop()
    kept = lab.home.sepp.folder / "state/withdrawals.jws"
    kept.write_text("damaged")
    lab.home.sepp.start(wait=False).wait(1)
    assert "withdrawals.jws is damaged" in lab.home.sepp.log
    kept.unlink()
    lab.home.sepp.start()
    wait_until(lambda: "has not yet said" in call(lab, item).text, "the refusal")
    lab.registry.process.start()
    wait_until(lambda: call(lab, item).status == 200, "the list")


def test_grants_come_back_through_the_visited_registry_and_notifications_go_abroad(world, roaming):
    lab = roaming()
    visited = Registry(world, lab.visited, sepp={"url": "http://" + lab.visited.config["sbi"]["listen"]}).start()
    assert lab.registry.amf.request("DELETE", PROFILES + AMF).status == 204  # the id is now the visited AMF's alone
    abroad = {"target_plmn_list": '[{"mcc":"001","mnc":"01"}]', "requester_nf_instance_id": AMF}
    assert call(lab, grants(visited.discover(**abroad))["items"][0]).status == 200
    assert visited.discover(visited.udm, **abroad).status == 403
    token = visited.token(targetPlmn='{"mcc":"001","mnc":"01"}').json["access_token"]
    assert call(lab, {"grant": token}).status == 200

    visited.register(customInfo={"protectionPolicy": POLICY})
    lab.home.peer_entry()["screening"] = "monitor"
    lab.home.sepp.reload()
    visited.other.post("/nnrf-nfm/v1/subscriptions", json={"nfStatusNotificationUri": lab.home.api_root("amf") + "/n"})
    path = urllib.parse.urlsplit(visited.nrf.subscriptions[0]).path
    assert visited.other.post(path, json={"nfProfile": visited.nrf.profiles[UDM]}).status == 200
    assert lab.producer.last.json["nfProfile"]["customInfo"] == {"protectionPolicy": POLICY}


def test_a_roamer_cannot_take_the_instance_id_of_an_nf_of_ours(roaming):
    lab = roaming(form="plain")
    lab.registry.register({"serviceName": "nudm-sdm", "allowedOperationsPerNfInstance": {AMF: ["nudm-sdm:a"]}})
    request = token_request(scope="nudm-sdm nudm-sdm:a")
    assert lab.registry.amf.post("/oauth2/token", **request).status == 200
    assert lab.visited.post("/oauth2/token", target=lab.registry.url, **request).json.get("error") == "invalid_client"
    assert granted(lab.visited.get(discovery(requester_nf_instance_id=AMF.upper()), target=lab.registry.url)) == []
