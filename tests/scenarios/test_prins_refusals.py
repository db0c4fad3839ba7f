"""A message that is altered, replayed or malformed gets a problem that names the cause, and harms nothing."""
import json

import pytest

from harness import NSSAI, PROCESS, SUPI, Envelope, problem, response
from harness.envelope import decode, encode


def change_block(envelope):
    block = envelope.block
    block["headers"] = [*block["headers"], {"header": "x-added", "value": "1"}]
    envelope.block = block


ALTERATIONS = {
    "block": change_block,
    "ciphertext": lambda envelope: envelope.flip("ciphertext"),
    "iv": lambda envelope: envelope.flip("iv"),
    "tag": lambda envelope: envelope.flip("tag"),
    "short_tag": lambda envelope: envelope.jwe.update(tag=encode(decode(envelope.jwe["tag"])[:4])),
    "no_tag": lambda envelope: envelope.jwe.pop("tag"),
    "algorithm": lambda envelope: envelope.jwe.update(protected=encode({"alg": "none", "enc": "A128GCM"})),
}


def test_an_altered_request_is_not_delivered(lab):
    for name, alteration in ALTERATIONS.items():
        lab.carrier.alter(alteration)
        reply = lab.visited.post(NSSAI, json={"supi": SUPI})
        assert reply.problem[0] in (400, 403) and reply.header("server") == f"SEPP-{lab.home.fqdn}", name
    assert not lab.producer.requests and len(lab.carrier.requests) == len(ALTERATIONS)
    lab.carrier.on_request = None
    assert lab.visited.get(NSSAI).status == 200


def test_an_altered_response_is_not_passed_on(lab):
    for name, alteration in ALTERATIONS.items():
        lab.carrier.alter(alteration, "response")
        reply = lab.visited.post(NSSAI, json={"supi": SUPI})
        assert reply.problem[0] == 502 and SUPI not in reply.text, name


def test_a_forgery_is_reported_and_does_not_use_up_its_sequence_number(pairing):
    peer = pairing.peer
    envelope = peer.protect(peer.message("GET", NSSAI))
    assert peer.process(envelope.flip("tag")).problem == (403, "UNSPECIFIED")
    assert peer.wait_for("n32f-error") == {
        "n32fMessageId": envelope.message_id, "n32fErrorType": "INTEGRITY_CHECK_FAILED",
        "n32fContextId": peer.context.our_id}
    assert peer.process(peer.protect(peer.message("GET", NSSAI), sequence=1 << 31).flip("tag")).status == 403
    assert peer.exchange(envelope.flip("tag")).status == 200


@pytest.mark.threaded
def test_a_replayed_request_is_refused_on_every_connection(lab):
    assert lab.visited.get(NSSAI).status == 200
    for _ in range(6):
        assert lab.carrier.replay().problem == (403, "UNSPECIFIED")
        lab.carrier.clients[lab.home].close()
    assert len(lab.producer.requests) == 1
    assert lab.home.sepp.metric("sepp_refusals_total", reason="replay") == 6


def test_a_request_from_before_the_replay_window_is_refused(pairing):
    peer = pairing.peer
    assert peer.exchange(peer.protect(peer.message("GET", NSSAI), sequence=1 << 30)).status == 200
    assert peer.exchange(peer.protect(peer.message("GET", NSSAI), sequence=5)).status == 403


def test_the_response_to_another_request_is_refused(lab):
    lab.visited.post("/nx/v1/x", json={"answer": "first"})
    old = lab.carrier.last.response
    lab.carrier.on_response = lambda _: old
    assert lab.visited.post("/nx/v1/x", json={"answer": "second"}).problem[0] == 502


def test_a_request_reflected_as_its_own_response_is_refused(lab):
    lab.carrier.on_request = lambda sent: response(json=sent.json)
    assert lab.visited.get(NSSAI).problem[0] == 502


def test_a_request_reflected_to_its_sender_is_refused(lab):
    lab.visited.get(NSSAI)
    assert lab.carrier.replay(lab.carrier.last._replace(destination=lab.visited)).status == 403
    assert not lab.visited.producer.requests


def test_a_context_serves_only_the_peer_that_made_it(make_pairing):
    pairing = make_pairing(start=False)
    other = pairing.add_peer("other", "214-05")
    pairing.start()
    other.handshake()
    envelope = pairing.peer.protect(pairing.peer.message("GET", NSSAI))
    assert other.process(envelope).problem == (403, "CONTEXT_NOT_FOUND")
    assert pairing.peer.exchange(envelope).status == 200


def entry(pointer, value):
    return {"iePath": pointer, "ieValueLocation": "BODY", "value": value}


@pytest.mark.parametrize("change, secrets, reason", [
    ({"payload": [entry("/a", {"encBlockIndex": 7})]}, ["x"], "INVALID_INDEX_TO_ENCRYPTED_BLOCK"),
    ({"payload": [entry("/a", {"encBlockIndex": 0})]}, [], "INVALID_INDEX_TO_ENCRYPTED_BLOCK"),
    ({"payload": [entry("/a~2", 1)]}, [], "INVALID_JSON_POINTER"),
    ({"payload": [entry("/a", 1), entry("/a/b", 2)]}, [], "INVALID_JSON_POINTER"),
    ({"payload": [entry("/a", 1), entry("/a", 2)]}, [], "INVALID_JSON_POINTER"),
    ({"headers": [{"header": "x-a", "value": "1\r\nx-b: 2"}]}, [], "INVALID_HTTP_HEADER"),
    ({"headers": [{"header": ":path", "value": "/other"}]}, [], "INVALID_HTTP_HEADER"),
])
def test_a_message_that_cannot_be_rebuilt_is_refused_and_reported(pairing, change, secrets, reason):
    peer = pairing.peer
    block, _ = peer.flatten(peer.message("POST", "/nx/v1/x"))
    assert peer.exchange(peer.context.seal("request", {**block, **change}, secrets)).problem[0] == 403
    report = peer.wait_for("n32f-error")
    assert report["n32fErrorType"] == "MESSAGE_RECONSTRUCTION_FAILED" and not pairing.producer.requests
    assert report["errorDetailsList"][0]["msgReconstructFailReason"] == reason


def test_a_message_that_an_intermediary_originates_is_refused(pairing):
    pairing.peer.ipx_id = ""
    assert pairing.peer.get(NSSAI).problem == (403, "UNSPECIFIED") and not pairing.producer.requests


def test_a_body_that_is_no_prins_message_is_refused(pairing):
    bodies = [b"", b"{", b"[]", b"{}", b'{"reformattedData":1}',
              b'{"reformattedData":{"ciphertext":"","aad":"!"}}', b"[" * 5000]
    for body in bodies:
        reply = pairing.peer.client.post(PROCESS, headers={"content-type": "application/json"}, body=body)
        assert reply.problem[0] in (400, 403, 413), body[:80]
    assert pairing.peer.client.get(PROCESS).problem[0] == 405
    assert pairing.peer.get(NSSAI).status == 200


@pytest.mark.parametrize("message", [
    {"body": b'{"a":{"encBlockIndex":0}}'},
    {"body": b'{"a":[{"encBlock\\u0049ndex":0}]}'},
    {"body": b'{"a":"{\\"encBlockIndex\\":0}"}'},
    {"headers": {"x-a": '{"encBlockIndex":0}'}},
    {"path": "/nx/v1/%7B%22encBlockIndex%22:0%7D"},
    {"path": "/nx/v1/x?a=%7B%22encBlock%49ndex%22:0%7D"},
], ids=["member", "escaped", "string", "header", "path", "query"])
def test_an_nf_may_not_supply_an_index(lab, message):
    reply = lab.visited.post(**{"path": "/nx/v1/x", **message})
    assert reply.problem == (400, "MANDATORY_IE_INCORRECT") and "encBlockIndex" in reply.detail
    assert reply.json["invalidParams"] and not lab.carrier.requests


def test_a_producer_may_not_supply_an_index(lab):
    lab.producer.answer(json={"supi": SUPI, "copy": {"encBlockIndex": 0}})
    reply = lab.visited.get(NSSAI)
    assert reply.problem[0] == 502 and SUPI not in lab.carrier.readable_text()


def test_other_refusals_after_decryption_travel_inside_the_jwe(make_pairing):
    pairing = make_pairing(config={"limits": {"body": 4096}})
    peer = pairing.peer
    pairing.producer.answer(json={"copy": {"encBlockIndex": 0}})
    deep = json.loads("[" * 34 + "]" * 34)
    for document, status in [({}, 502), ({"a": "a" * 5000}, 413), (deep, 413)]:
        outer = peer.process(peer.protect(peer.message("POST", "/nx/v1/x", json=document)))
        assert outer.status == 200, outer.text
        assert peer.open("response", outer).message.problem[0] == status
    assert len(pairing.producer.requests) == 1


def test_an_outer_error_reaches_the_nf_and_the_request_is_not_sent_again(lab):
    lab.carrier.on_request = lambda _: problem(403, "CONTEXT_NOT_FOUND")
    assert lab.visited.post(NSSAI, json={}).problem == (403, "CONTEXT_NOT_FOUND")
    lab.carrier.on_request = None
    assert lab.visited.get("/nx/v1/next").status == 200
    assert [Envelope(sent).block["requestLine"]["method"] for sent in lab.carrier.requests] == ["POST", "GET"]


@pytest.mark.parametrize("forged", [
    response(200, json={"forged": True}),
    response(201, json={"forged": True}),
    response(307, {"location": "http://forged.example"}),
    response(403, json={"status": 403, "detail": "no", "suggestedStatusCode": 200}),
], ids=["200", "201", "307", "suggested_200"])
def test_a_carrier_cannot_make_up_anything_but_an_error(lab, forged):
    lab.carrier.on_request = lambda _: forged
    reply = lab.visited.get(NSSAI)
    assert reply.problem[0] >= 400 and "forged" not in repr(reply)


def test_the_answer_that_an_intermediary_suggests_reaches_the_nf(lab):
    suggested = problem(504, "TARGET_PLMN_NOT_REACHABLE").json
    lab.carrier.on_request = lambda _: response(503, json={
        "cause": "NETWORK_MAINTENANCE", "suggestedStatusCode": 504, "suggestedProblemDetails": suggested})
    assert lab.visited.get(NSSAI).problem == (504, "TARGET_PLMN_NOT_REACHABLE")
