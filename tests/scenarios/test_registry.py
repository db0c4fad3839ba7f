"""`sepp registry` and its own network's NFs: passing through, policies, grants and tokens."""
import json
import time
import urllib.parse

import pytest

from harness import HOME, Site, run_sepp, stall, wait_until
from registry_support import (AMF, AUSF, ISSUER, POLICY, PROFILES, SECRET, UDM, Registry, custom_info, decode,
                              decrypt, discovery, encode, granted, grants, kdf, key_of, profile, secret_key, verify)

BOTH = ["nudm-sdm", "nudm-uecm"]
OURS = {"mcc": "001", "mnc": "01"}


@pytest.fixture
def unstarted(world):
    return Registry(world, Site(world, "home", HOME))


@pytest.fixture
def registry(unstarted):
    return unstarted.start()


def test_other_requests_and_answers_pass_as_they_are(registry):
    registry.nrf.server.answer(418, headers={"x-answer": "b"}, body=b"\xff1.0")
    answer = registry.other.post("/bootstrapping?a=%2F", headers={"x-request": "a"}, body=b"1e400")
    seen = registry.nrf.server.last
    assert (seen.path, seen.header("x-request"), seen.body) == ("/bootstrapping?a=%2F", "a", b"1e400")
    assert (answer.status, answer.header("x-answer"), answer.body) == (418, "b", b"\xff1.0")
    registry.nrf.server.close()
    assert registry.discover().problem == (504, "TARGET_NF_NOT_REACHABLE")


def test_a_result_keeps_its_spelling_and_loses_grants_that_a_producer_planted(registry):
    start = '{"x": 1.50e3, "nfInstances":[{"nfInstanceId":"%s", "n":12345678901234567890,"customInfo":' % AUSF
    registry.nrf.server.answer(body=start + r'{"a":"\u0041","accessGrants":{"version":1}}}]}')
    assert registry.discover().text == start + r'{"a":"\u0041"}}]}'


def test_a_policy_is_put_back_patched_and_kept_through_a_crash(registry):
    answer = registry.register(customInfo={"protectionPolicy": POLICY})
    assert answer.json["customInfo"] == {"protectionPolicy": POLICY}
    assert answer.header("location") == registry.url + PROFILES + UDM
    patch = [{"op": "replace", "path": "/customInfo/protectionPolicy/rules/0/pointer", "value": "/nssai"},
             {"op": "replace", "path": "/load", "value": 5}]
    assert registry.udm.request("PATCH", PROFILES + UDM, json=patch).status == 204
    registry.restart()
    for info in custom_info(registry.discover(registry.other)), registry.other.get(PROFILES + UDM).json["customInfo"]:
        assert info == {"protectionPolicy": {"rules": [{**POLICY["rules"][0], "pointer": "/nssai"}]}}
    assert registry.udm.request("DELETE", PROFILES + UDM).status == 204
    registry.nrf.profiles[UDM] = profile(UDM, "UDM")
    assert custom_info(registry.discover()) == {}


def test_policies_may_come_as_a_list_and_as_text(registry):
    listed = [POLICY, json.dumps(POLICY), encode(json.dumps(POLICY).encode())]
    registry.register(customInfo={"protectionPolicy": listed})
    assert custom_info(registry.discover())["protectionPolicy"] == listed
    broken = profile(UDM, "UDM", customInfo={"protectionPolicy": [POLICY, encode(b'{"rules": 1}')]})
    assert registry.udm.put(PROFILES + UDM, json=broken).status == 400


def test_what_is_refused_changes_nothing(registry):
    registry.register(customInfo={"protectionPolicy": POLICY})
    broken = {"rules": [{"field": "nowhere", "protect": "encrypt"}]}
    count = len(registry.nrf.server.requests)
    for client, method, body, status in [
        (registry.udm, "PUT", profile(UDM, "UDM", customInfo={"protectionPolicy": broken}), 400),
        (registry.udm, "PUT", profile(AMF, "UDM"), 400),
        (registry.udm, "PATCH", [{"op": "add", "path": "/customInfo/protectionPolicy", "value": broken}], 400),
        (registry.udm, "PATCH", [{"op": "remove", "path": "/customInfo/absent"}], 400),
        (registry.amf, "PUT", profile(UDM, "UDM"), 403),
        (registry.other, "PUT", profile(UDM, "UDM"), 403),
        (registry.other, "DELETE", None, 403),
    ]:
        assert client.request(method, PROFILES + UDM, json=body).status == status
    assert len(registry.nrf.server.requests) == count
    registry.nrf.server.answer(403)
    assert registry.udm.put(PROFILES + UDM, json=profile(UDM, "UDM")).status == 403
    registry.nrf.server.handler = registry.nrf.serve
    assert custom_info(registry.discover())["protectionPolicy"] == POLICY


def test_a_registration_is_kept_when_its_sender_gives_up(registry):
    registry.nrf.server.handler = stall
    count = len(registry.nrf.server.requests)
    sent = registry.udm.start("PUT", PROFILES + UDM, json=profile(UDM, "UDM", customInfo={"protectionPolicy": POLICY}))
    request = registry.nrf.server.wait_for(count + 1)
    registry.nrf.server.handler = registry.nrf.serve
    sent.reset()
    assert custom_info(registry.discover(registry.udm)) == {}
    request.stream.send(registry.nrf.serve(request))
    wait_until(lambda: custom_info(registry.discover()).get("protectionPolicy") == POLICY, "the policy")


def test_notifications_get_the_policy_even_before_the_registration_is_answered(world, registry):
    subscriber = world.server()
    callback = f"http://127.0.0.1:{subscriber.port}/status?id=7"
    answer = registry.amf.post("/nnrf-nfm/v1/subscriptions", json={"nfStatusNotificationUri": callback})
    assert answer.json == {"nfStatusNotificationUri": callback, "subscriptionId": "1"}
    assert registry.nrf.subscriptions[0].startswith(registry.url)
    path = urllib.parse.urlsplit(registry.nrf.subscriptions[0]).path
    registry.restart()
    registry.nrf.on_registration = lambda kept: registry.other.post(path, json={"nfProfile": kept})
    registry.register(customInfo={"protectionPolicy": POLICY})
    assert subscriber.last.path == "/status?id=7"
    assert subscriber.last.json["nfProfile"]["customInfo"] == {"protectionPolicy": POLICY}
    assert registry.other.post(path[:-4] + "AAAA", json={}).status == 404


@pytest.mark.parametrize("shared", [False, True])
def test_a_plain_grant_has_the_standard_claims(unstarted, shared):
    registry = unstarted.start(**{"secret_file": unstarted.secret_file} if shared else {})
    answer = registry.discover()
    [item], [again] = grants(answer)["items"], grants(registry.discover())["items"]
    key = secret_key(SECRET) if shared else key_of(registry.issuer)
    claims = verify(item["grant"], key)
    expected = {"iss": ISSUER, "sub": AMF, "aud": [UDM], "scope": "nudm-sdm nudm-uecm", "consumerPlmnId": OURS,
                "producerPlmnId": OURS, "exp": item["expires"], "iat": item["expires"] - 3600}
    assert {name: claims[name] for name in expected} == expected
    assert abs(claims["iat"] - time.time()) < 60 and claims["jti"] != verify(again["grant"], key)["jti"]
    assert set(item) == {"grant", "services", "expires"}
    assert (answer.json["validityPeriod"], answer.header("cache-control")) == (3600, "no-store")


@pytest.mark.parametrize("kind, scope, origin, shape", [
    ("ec", "shared", "random", (1, 1)), ("rsa", "per-service", "derived", (2, 2)),
    ("secret", "key-per-service", "derived", (1, 2)), ("ec", "key-per-service", "random", (1, 2))])
def test_a_session_key_is_encrypted_to_the_producer(unstarted, kind, scope, origin, shape):
    if kind == "secret":
        entry = {"secret_file": unstarted.secret_file}
        own, issuer = secret_key(kdf(SECRET, "grant encryption")), secret_key(SECRET)
    else:
        producer = unstarted.site.ca.issue("udm", kind=kind)
        entry, own, issuer = {"key": producer.public_key}, key_of(producer), key_of(unstarted.issuer)
    registry = unstarted.start(form="session-key", scope=scope, session_key=origin, **entry)
    root = (registry.process.folder / "state/root.key").read_text()
    answer, keys = registry.discover(), set()
    for item in grants(answer)["items"]:
        claims = verify(decrypt(item["grant"], own), issuer)
        assert claims["scope"].split() == item["services"]
        held = [each.get("sessionKeys") or {"": each["sessionKey"]} for each in (item, claims["seppGrant"])]
        assert held[0] == held[1]
        for service, key in held[0].items():
            derived = kdf(root, "session key", AMF, UDM, claims["jti"], service)
            assert len(decode(key)) == 32 and (decode(key) == derived) == (origin == "derived")
            assert key not in registry.process.log
            keys.add(key)
    assert granted(answer) == BOTH and (len(grants(answer)["items"]), len(keys)) == shape


def test_only_what_is_offered_and_allowed_is_granted(registry):
    def sdm(**members):
        return [{"serviceName": "nudm-sdm", **members}, "nudm-uecm"]
    for services, members, expected in [
        (BOTH, {"allowedNfTypes": ["SMF"]}, []),
        (sdm(allowedNfTypes=["AMF"]), {"allowedNfTypes": ["SMF"]}, ["nudm-sdm"]),
        (sdm(allowedNfTypes=["SMF"]), {}, ["nudm-uecm"]),
        (sdm(nfServiceStatus="SUSPENDED"), {}, ["nudm-uecm"]),
        (BOTH, {"nfStatus": "SUSPENDED"}, []),
        (BOTH, {"allowedPlmns": [{"mcc": "999", "mnc": "71"}]}, BOTH),
        (sdm(allowedNfDomains=[r"^smf\.", "("]), {"allowedNfDomains": [r"\.mcc001\.3gppnetwork\.org$"]}, ["nudm-uecm"]),
        (sdm(allowedNssais=[{"sst": 1}]), {"allowedNssais": [{"sst": 1, "sd": "00000A"}]}, ["nudm-uecm"]),
        (sdm(allowedNssais=[{"sst": 2, "wildcardSd": True}]),
         {"allowedNssais": [{"sst": 1, "sdRanges": [{"start": "000001", "end": "00000F"}]}]}, ["nudm-uecm"]),
        (BOTH, {"allowedRuleSet": {"1": {"priority": 1, "action": "DENY"}}}, []),
        (["nudm-ee"], {"nfServiceList": {"1": {"serviceName": "nudm-sdm"}}}, ["nudm-ee", "nudm-sdm"]),
    ]:
        registry.register(*services, **members)
        assert granted(registry.discover()) == expected, (services, members)
        assert (registry.token(scope="nudm-sdm").status == 200) == ("nudm-sdm" in expected)
    assert granted(registry.discover(service_names="nudm-sdm,nudm-pp")) == ["nudm-sdm"]


def test_a_consumer_is_who_its_certificate_and_profile_say(registry):
    unregistered = registry.client("ausf", "urn:uuid:" + AUSF)
    assert registry.other.put(PROFILES + AUSF, json=profile(AUSF, "AMF")).status == 201
    for client in registry.other, unregistered, registry.udm:
        assert granted(registry.discover(client)) == []
        assert registry.token(client).json["error"] == "invalid_client"
    assert granted(registry.discover(requester_nf_instance_id=UDM)) == []
    assert granted(registry.discover(requester_plmn_list='[{"mcc":"999","mnc":"70"}]')) == []
    assert granted(registry.discover(requester_nf_instance_id=AMF.upper())) == BOTH
    assert granted(registry.amf.get(discovery(), headers={"via": "2.0 SEPP-sepp.example.org"})) == []
    assert registry.amf.get(discovery(), headers={"sepp-roaming-consumer": "1; 999-70"}).status == 403
    typed = registry.client("ausf", "urn:uuid:" + AUSF, nf_type="AUSF")
    assert typed.put(PROFILES + AUSF, json=profile(AUSF, "AMF")).status == 403
    assert typed.put(PROFILES + AUSF, json=profile(AUSF, "AUSF")).status == 201


def test_the_token_endpoint(registry):
    registry.register("nudm-uecm", {"serviceName": "nudm-sdm", "allowedOperationsPerNfType": {"AMF": ["nudm-sdm:a"]}})
    for members in {}, {"targetNfType": None, "nfType": None, "targetNfInstanceId": UDM}:
        answer = registry.token(**members)
        token = answer.json["access_token"]
        assert answer.json == {"access_token": token, "token_type": "Bearer", "expires_in": 3600,
                               "scope": "nudm-sdm nudm-uecm"}
        claims = verify(token, key_of(registry.issuer))
        assert (claims["sub"], claims["aud"], answer.header("cache-control")) == (AMF, [UDM], "no-store")
    assert registry.token(scope="nudm-sdm nudm-sdm:a").status == 200
    for members, error in [
        ({"scope": "nudm-sdm nudm-pp"}, "invalid_scope"), ({"scope": "nudm-sdm:b"}, "invalid_scope"),
        ({"scope": 'a"b'}, "invalid_scope"), ({"targetNfInstanceId": AUSF}, "invalid_scope"),
        ({"grant_type": "password"}, "unsupported_grant_type"), ({"scope": None}, "invalid_request"),
        ({"targetNfType": None}, "invalid_request"), ({"nfInstanceId": UDM}, "invalid_client"),
    ]:
        answer = registry.token(**members)
        assert (answer.status, answer.json["error"]) == (400, error), members
    assert registry.amf.get("/oauth2/token").status == 405


def test_errors_in_the_configuration_name_their_place(unstarted):
    good = json.dumps(unstarted.config)
    for section, members, expected in [
        ("grants", {"lifetime": "25h"}, "1s to 24h"), ("grants", {"key": unstarted.issuer.public_key}, "private half"),
        ("grants", {"producers": [{"match": "*", "form": "session-key"}]}, "needs the producer's `key`"),
        ("grants", {"producers": [{"match": "*", "scope": "key-per-service"}]}, "need `form: session-key`"),
        ("grants", {"lifetme": "1h"}, "lifetime"), ("sbi", {"client_ca": None}, "mutual TLS"),
    ]:
        unstarted.process.config = json.loads(good)
        unstarted.process.config[section].update(members)
        unstarted.process.write_config()
        result = run_sepp("registry", "-c", unstarted.process.config_path)
        assert result.returncode == 1 and expected in result.stderr and "sepp.yaml:" in result.stderr


@pytest.mark.parametrize("start", [
    "/a/%761" + PROFILES, "/a%2Fv1" + PROFILES, "/nnrf-disc/v%31/searches" + PROFILES, "/a/../" + PROFILES,
    "/nnrf-nfm;a/v1/nf-instances/", "/nnrf-nfm/v1/nf-instances;a/", "/prefix" + PROFILES, "/" + PROFILES,
    "/nnrf-nfm/v1/./nf-instance%73/", PROFILES.upper(), PROFILES + UDM + ";"])
def test_no_spelling_of_a_path_takes_a_change_past_the_registry(registry, start):
    count = len(registry.nrf.server.requests)
    assert registry.other.request("DELETE", start + UDM).status in (400, 403)
    assert len(registry.nrf.server.requests) == count
