"""Access tokens, made with an independent library."""
import base64
import json
import time

import pytest
from jwcrypto import jwk, jws

from harness import NSSAI, wait_until

UDM_ID = "6f3b1c52-8a0e-4c1d-9b57-2d6e1f0a7c34"
SECRET = b"a shared secret of thirty-two bytes or more"
KEYS = {"ES256": jwk.JWK.generate(kty="EC", crv="P-256"), "RS256": jwk.JWK.generate(kty="RSA", size=2048),
        "HS256": jwk.JWK(kty="oct", k=base64.urlsafe_b64encode(SECRET).decode().rstrip("="))}


def claims(**changes):
    return json.dumps({"iss": "nrf", "sub": "amf", "aud": "UDM", "scope": "nudm-uecm nudm-sdm",
                       "exp": int(time.time()) + 600, "consumerPlmnId": {"mcc": "999", "mnc": "70"},
                       "producerPlmnId": {"mcc": "001", "mnc": "01"}, **changes})


def sign(payload, algorithm="ES256", key=None, **header):
    token = jws.JWS(payload)
    token.add_signature(key or KEYS[algorithm], protected={"alg": algorithm, **header})
    return token.serialize(compact=True)


def encode(text):
    return base64.urlsafe_b64encode(text.encode()).decode().rstrip("=")


def present(lab, token):
    return lab.visited.get(NSSAI, headers={"authorization": "Bearer " + token})


@pytest.fixture
def verifying(make_lab, security, tmp_path):
    (tmp_path / "nrf.pem").write_bytes(KEYS["ES256"].export_to_pem())
    (tmp_path / "nrf.jwks").write_text(json.dumps({"keys": [KEYS["RS256"].export_public(as_dict=True)]}))
    (tmp_path / "nrf.secret").write_bytes(SECRET + b"\n")
    lab = make_lab(security, peer={"screening": "enforce"}, start=False)
    lab.home.config["tokens"] = {"keys": [tmp_path / "nrf.pem", tmp_path / "nrf.jwks"],
                                 "secret_file": tmp_path / "nrf.secret", "producers": {lab.home.host("udm"): UDM_ID}}
    return lab.start()


def test_without_keys_only_the_consumers_plmn_is_checked(make_lab, security):
    lab = make_lab(security, peer={"screening": "enforce"})
    for token in [sign(claims(exp=1)), sign('{"sub":"amf"}'), "opaque"]:
        assert present(lab, token).status == 200
    assert present(lab, sign(claims(consumerPlmnId={"mcc": "208", "mnc": "93"}))).problem == (403, "PLMNID_MISMATCH")
    assert present(lab, sign(claims()[:-1] + ',"consumerPlmnId":{"mcc":"208","mnc":"93"}}')).status == 401
    assert len(lab.producer.requests) == 3


def test_each_algorithm_passes_and_forgeries_do_not(verifying):
    for algorithm in KEYS:
        assert present(verifying, sign(claims(), algorithm)).status == 200
    stranger = jwk.JWK.generate(kty="EC", crv="P-256")
    public_as_secret = jwk.JWK(kty="oct", k=encode(KEYS["ES256"].export_to_pem().decode()))
    header, _, signature = sign(claims()).split(".")
    for token in [sign(claims(), key=stranger), sign(claims(), key=stranger, jwk=stranger.export_public(as_dict=True)),
                  sign(claims(), "HS256", public_as_secret), encode('{"alg":"none"}') + f".{encode(claims())}.",
                  f"{header}.{encode(claims(sub='other'))}.{signature}", "opaque"]:
        reply = present(verifying, token)
        assert reply.status == 401 and "`token`" in reply.detail
    assert len(verifying.producer.requests) == len(KEYS)


def test_the_claims_must_fit_the_call(verifying):
    assert present(verifying, sign(claims(aud=[UDM_ID]))).status == 200
    for changes, status, word in [
            ({"exp": int(time.time()) - 1}, 401, "expired"), ({"exp": None}, 401, "expiry"),
            ({"nbf": int(time.time()) + 600}, 401, "not valid yet"), ({"aud": "AUSF"}, 403, "audience"),
            ({"aud": [UDM_ID.replace("6", "7")]}, 403, "audience"), ({"scope": "nudm-sdm2"}, 403, "scope"),
            ({"producerPlmnId": {"mcc": "001", "mnc": "02"}}, 403, "producerPlmnId")]:
        reply = present(verifying, sign(claims(**changes)))
        assert reply.status == status and word in reply.detail, changes


def test_the_sms_nodes_are_audiences_by_their_nf_types(verifying):
    for audience, service, resource in [("SMS_IWMSC", "niwmsc-smservice", "mo-sm-infos"),
                                        ("SMS_ROUTER", "nrouter-smservice", "mt-sm-infos"),
                                        ("IP_SM_GW", "nipsmgw-smservice", "mt-sm-infos")]:
        for named, status in (audience, 200), ("SMSF", 403):
            headers = {"authorization": "Bearer " + sign(claims(aud=named, scope=service))}
            path = f"/{service}/v1/{resource}/msisdn-491720000001/sendsms"
            assert verifying.visited.post(path, json={}, headers=headers).status == status


def test_a_remembered_signature_saves_neither_an_expired_token_nor_one_of_a_removed_key(verifying):
    lasting, brief = sign(claims()), sign(claims(exp=int(time.time()) + 4))
    assert present(verifying, brief).status == present(verifying, lasting).status == 200
    wait_until(lambda: present(verifying, brief).status == 401, "the token to expire")
    del verifying.home.config["tokens"]["keys"][0]
    assert "reloaded" in verifying.home.sepp.reload()
    assert present(verifying, lasting).status == 401


def test_a_token_can_be_required_where_one_can_be_had(verifying):
    assert verifying.visited.get(NSSAI).status == 200
    verifying.home.peer_entry()["require_token"] = True
    assert "reloaded" in verifying.home.sepp.reload()
    assert verifying.visited.get(NSSAI).problem == (401, "ACCESS_TOKEN_INVALID")
    assert present(verifying, sign(claims())).status == 200
    assert verifying.visited.get("/nnrf-disc/v1/nf-instances?target-nf-type=UDM").status == 200
