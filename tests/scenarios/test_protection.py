"""Policies decide what a carrier can read, and nothing else changes."""
import gzip
import json

import pytest

from harness import NSSAI, SUPI, multipart
from harness.reformat import no_secrets

INDEX = '{"encBlockIndex":0}'
BODY = {"plmn": "21405", "slices": [{"sst": 1, "note": "for your eyes"}, {"sst": 2, "note": "for all"}]}


def encrypt(field, **selector):
    return {"field": field, "protect": "encrypt", **selector}


def test_supi_in_path_is_hidden_from_the_carrier(lab):
    assert lab.visited.get(NSSAI).status == 200
    assert lab.producer.last.path == NSSAI
    assert "001010000000001" not in lab.carrier.readable_text()


def test_a_short_bare_imsi_is_known_by_its_place_in_the_path(lab):
    for path in "/nudm-sdm/v2//2089300007487/nssai", "/nudr-dr/v1/policy-data/ues/2089300007487/am-data":
        assert lab.visited.get(path).status == 200
        assert lab.producer.last.path == path
    assert "2089300007487" not in lab.carrier.readable_text()


@pytest.mark.parametrize("identity", ["imsi-214050123456789", "nobody", "a%2Fb"])
def test_a_regex_hides_its_group_and_nothing_else_in_the_path(pairing, identity):
    pairing.sepp.put_policy("slices", encrypt("path", regex="^/nudm-sdm/v1/([^/?#]+)/nssai$"))
    path = f"/nudm-sdm/v1/{identity}/nssai?supported-features=1"
    assert pairing.home.get(path).status == 200
    message, envelope, secrets = pairing.peer.last
    line = envelope.block["requestLine"]
    assert (line["path"], line["queryFragment"]) == (f"/nudm-sdm/v1/{INDEX}/nssai", "supported-features=1")
    assert (line["pathQueryProtectInd"], secrets, message.path) == (["URI_PATH"], [identity], path)


def test_a_pointer_hides_one_value_and_nothing_else_in_the_body(lab):
    lab.put_policy("notes", encrypt("body", pointer="/slices/0/note"))
    assert lab.visited.post("/nx/v1/things", json=BODY).json == lab.producer.last.json == BODY
    for envelope in lab.carrier.last_request, lab.carrier.last_response:
        assert envelope.payload == {"/plmn": "21405", "/slices/0/sst": 1, "/slices/0/note": json.loads(INDEX),
                                    "/slices/1/sst": 2, "/slices/1/note": "for all"}


@pytest.mark.parametrize("selector, readable", [
    ({"regex": r"user=(\w+)"}, f"a/user={INDEX};b"),
    ({"literal": "ann"}, f"a/user={INDEX};b"),
    ({"segment": 2}, f"a/{INDEX}"),
    ({"segment": 2, "delimiter": ";"}, f"a/user=ann;{INDEX}"),
    ({"bytes": [[0, 4]]}, f"{INDEX}er=ann;b"),
    ({"bits": [[1, 9]]}, f"{INDEX}user=ann;b"),
])
def test_each_selector_hides_its_portion_of_a_header(lab, selector, readable):
    lab.put_policy("trace", encrypt("header:X-Trace", **selector))
    assert lab.visited.get("/nx/v1/things", headers={"x-trace": "a/user=ann;b"}).status == 200
    assert lab.carrier.last_request.headers["x-trace"] == readable
    assert lab.producer.last.header("x-trace") == "a/user=ann;b"


def test_portions_widen_to_whole_values_for_a_peer_without_the_extension(pairing):
    pairing.sepp.put_policy("names",
                            *(encrypt(field, literal="ann") for field in ("path", "header:*", "body")))
    pairing.home.post("/nx/v1/u-ann/x", headers={"x-user": "is ann"}, json={"a": "hi ann", "b": ["ann", 1]})
    assert sorted(map(str, pairing.peer.last.secrets)) == ["['ann', 1]", "hi ann", "is ann", "u-ann"]


def test_default_encrypt_leaves_only_the_listed_values_readable(lab):
    lab.put_policy("closed", {"field": "body", "pointer": "/plmn", "protect": "integrity"}, default="encrypt")
    assert lab.visited.post("/nx/v1/things", headers={"x-note": "private"}, json=BODY).json == BODY
    readable = lab.carrier.readable_text()
    assert "21405" in readable and "for all" not in readable and "private" not in readable


def test_a_secret_of_the_request_is_hidden_wherever_the_response_repeats_it(lab):
    lab.visited.sepp.put_policy("ticket", encrypt("query:ticket"))
    lab.producer.answer(404, headers={"x-echo": "was golden-ticket"},
                        json={"detail": "no golden-ticket here"})
    assert lab.visited.get("/nx/v1/things?ticket=golden-ticket").detail == "no golden-ticket here"
    assert "golden-ticket" not in lab.carrier.readable_text()


def test_an_error_of_the_home_sepp_shows_no_identity(lab):
    lab.producer.close()
    assert lab.visited.get(NSSAI).problem == (504, "TARGET_NF_NOT_REACHABLE")
    assert lab.carrier.last.response.status == 200
    assert SUPI[5:] not in lab.carrier.readable_text() + lab.home.sepp.log + lab.visited.sepp.log


def test_a_binary_part_travels_beside_its_reference(pairing):
    pairing.sepp.put_policy("nas", encrypt("part:n1"))
    parts = [multipart.Part("application/json", None, b'{"n1SmMsg":{"contentId":"n1"},"dnn":"ims"}'),
             multipart.Part("application/vnd.3gpp.5gnas", "n1", b"\x2e\0\r\n")]
    body = multipart.write(parts, "b")
    reply = pairing.home.post("/nx/v1/x", headers={"content-type": "multipart/related; boundary=b"},
                              body=body)
    assert multipart.read(reply.body, "b") == parts
    assert list(pairing.peer.last.envelope.payload.items()) == [
        ("/n1SmMsg/contentId", "n1"), ("/n1SmMsg/contenttype", "application/vnd.3gpp.5gnas"),
        ("/n1SmMsg/data", json.loads(INDEX)), ("/dnn", "ims")]


@pytest.mark.parametrize("content_type, body", [
    ("application/x-www-form-urlencoded", b"grant_type=private"),
    ("application/json", b'{"a":"private"'),
    ("application/json", b'{"a":"private","a":1}'),
    ("application/json", b'{"a":"private\xff"}'),
    ("multipart/related; boundary=b", b"--b\r\n\r\nprivate, and no end"),
])
def test_a_body_that_cannot_be_flattened_is_encrypted_whole(lab, content_type, body):
    assert lab.visited.post("/nx/v1/x", headers={"content-type": content_type}, body=body).body == body
    assert lab.producer.last.body == body
    assert lab.carrier.last_request.payload == lab.carrier.last_response.payload == {"": json.loads(INDEX)}


def test_a_gzip_body_is_protected_value_by_value(lab):
    body = gzip.compress(json.dumps({"supi": SUPI, "dnn": "internet"}).encode())
    headers = {"content-type": "application/json", "content-encoding": "gzip"}
    reply = lab.visited.post("/nx/v1/x", headers=headers, body=body)
    for message in lab.producer.last, reply:
        assert message.header("content-encoding") == "gzip"
        assert json.loads(gzip.decompress(message.body)) == {"supi": SUPI, "dnn": "internet"}
    assert lab.carrier.last_request.payload == {"/supi": json.loads(INDEX), "/dnn": "internet"}


def test_a_body_that_inflates_past_the_limit_is_refused(make_lab):
    lab = make_lab(config={"limits": {"body": 65536}})
    headers = {"content-type": "application/json", "content-encoding": "gzip"}
    reply = lab.visited.post("/nx/v1/x", headers=headers, body=gzip.compress(b'"' + b"a" * 200000 + b'"'))
    assert reply.problem == (413, "PAYLOAD_TOO_LARGE") and not lab.carrier.requests


def test_a_large_body_crosses(any_lab):
    document = {"items": [{"supi": f"imsi-00101{number:010}", "n": number} for number in range(8000)]}
    assert any_lab.visited.post("/nx/v1/x", json=document).json == document


def test_a_secret_that_the_peer_left_readable_is_counted_and_delivered(pairing):
    assert pairing.peer.get(NSSAI).status == 200
    assert pairing.sepp.metric("sepp_policy_mismatches_total", found_in="message") == 0
    pairing.peer.is_secret = no_secrets
    assert pairing.peer.get(NSSAI).status == 200
    assert pairing.sepp.metric("sepp_policy_mismatches_total", found_in="message") == 1
    assert "visited" in pairing.sepp.wait_for_log("mismatch") and SUPI[5:] not in pairing.sepp.log


def test_a_secret_that_the_peer_left_readable_is_refused_if_so_configured(make_pairing):
    pairing = make_pairing(peer={"prins": {"policy_mismatch": "refuse"}})
    assert pairing.peer.post(NSSAI, json={"supi": SUPI}).status == 200
    pairing.peer.is_secret = no_secrets
    refusal = pairing.peer.post("/nx/v1/x", json={"supi": SUPI})
    assert refusal.problem == (403, "POLICY_MISMATCH") and len(pairing.producer.requests) == 1
    report = pairing.peer.wait_for("n32f-error")
    assert report["policyMismatchList"][0]["reason"] == "Parameter shall be encrypted"
    assert SUPI[5:] not in refusal.text + str(report)
    assert pairing.home.post("/nx/v1/x", json={"supi": SUPI}).status == 502


def test_two_of_our_sepps_find_no_mismatch_in_each_other(make_lab):
    lab = make_lab(peer={"prins": {"policy_mismatch": "refuse"}})
    document = {"supi": SUPI, "uri": f"http://x/{SUPI}/y", "gpsis": ["msisdn-0900000000"], "m": {SUPI: 1}}
    assert lab.visited.post(f"{NSSAI}?supi={SUPI}", json=document).json == document


def test_a_bad_policy_leaves_the_running_one_in_force(lab):
    lab.visited.sepp.put_policy("note", {"field": "header:x-note", "protect": "encrypt"})
    refusal = lab.visited.sepp.admin.put("/v1/policies/note", json={"rules": [{"field": "path", "regex": "(",
                                                                               "protect": "encrypt"}]})
    assert refusal.problem[0] == 400 and "regex" in refusal.detail
    lab.visited.get(NSSAI, headers={"x-note": "private"})
    assert "private" not in lab.carrier.readable_text()
