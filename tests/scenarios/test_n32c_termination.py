"""The end of a context (TS 29.573 5.2.2, 5.2.4), and error reports (5.2.5)."""
import time

import pytest

from harness import HANDSHAKE_ID, response, stall, wait_until
from harness.envelope import encode
from n32c_steps import (CAPABILITY, ERROR, NO_CONTEXT, PATH, TERMINATE, act, assert_traffic_flows,
                        check_requests, conforming, link)


def end_as_peer(peer):
    if peer.mode == "PRINS":
        answer = conforming(TERMINATE, peer.terminate())
        assert answer.json == {"n32fContextId": peer.context.our_id}
    else:
        answer = peer.n32c(CAPABILITY, {"sender": peer.fqdn, "supportedSecCapabilityList": ["NONE"]})
        assert conforming(CAPABILITY, answer).json["selectedSecCapability"] == "NONE"


def test_peer_ends_the_context_and_requests_under_way_finish(make_pairing, security, world):
    pairing = make_pairing(security)
    pairing.producer.handler = stall
    with world.load(lambda _: pairing.peer.get(PATH), threads=1, count=1) as load:
        held = pairing.producer.wait_for()
        end_as_peer(pairing.peer)
        assert pairing.peer.get(PATH).problem == NO_CONTEXT
        held.stream.send(response(204))
    assert load.outcomes[0].status == 204
    assert pairing.home.get(PATH, headers={"3gpp-sbi-max-rsp-time": 800}).status == 504
    assert link(pairing.sepp)["state"] == "waiting" and not pairing.peer.server.requests


@pytest.mark.parametrize("ending", [end_as_peer, lambda peer: peer.handshake()], ids=["ended", "replaced"])
def test_n32f_connections_go_with_their_context(make_pairing, security, ending):
    pairing = make_pairing(security, start=False)
    pairing.peer.extra[CAPABILITY]["n32KeepaliveTimer"] = 600
    pairing.start()
    pairing.peer.handler = lambda _: ending(pairing.peer) or response(204)
    assert pairing.home.get(PATH).status == 204
    [connection] = pairing.peer.server.connections
    wait_until(lambda: connection.closed, "the end of the N32-f connection")


def test_initiator_shakes_hands_again_after_the_peer_ended_the_context(make_pairing, security):
    pairing = make_pairing(security, "sepp")
    end_as_peer(pairing.peer)
    pairing.peer.wait_for(CAPABILITY, 2)
    pairing.sepp.wait_established()
    assert_traffic_flows(pairing)


def test_terminate_reaches_only_the_senders_own_contexts(make_pairing):
    pairing = make_pairing(start=False)
    other = pairing.add_peer("other", "262-01")
    peer = pairing.start().peer
    assert other.n32c(TERMINATE, {"n32fContextId": peer.context.their_id}).problem == NO_CONTEXT
    assert peer.n32c(TERMINATE, {"n32fContextId": peer.context.our_id}).problem == NO_CONTEXT
    assert peer.n32c(TERMINATE, {}).problem == (400, "MANDATORY_IE_MISSING")
    old = peer.context
    assert peer.exchange_ciphers().status == 200
    assert peer.n32c(TERMINATE, {"n32fContextId": old.their_id}).json == {"n32fContextId": old.our_id}
    assert_traffic_flows(pairing)


def test_crossing_terminations_both_succeed(pairing):
    pairing.peer.script[TERMINATE] = stall
    act(pairing.sepp, "terminate")
    assert pairing.peer.wait_for(TERMINATE) == {"n32fContextId": pairing.peer.context.our_id}
    assert pairing.peer.get(PATH).status == 200
    end_as_peer(pairing.peer)
    assert pairing.peer.get(PATH).problem == NO_CONTEXT


def test_request_brings_back_a_context_that_the_operator_ended(make_pairing, security):
    pairing = make_pairing(security, "sepp")
    act(pairing.sepp, "terminate")
    assert link(pairing.sepp)["state"] == "waiting"
    assert pairing.home.get(PATH).status == 200


def test_shutdown_tears_down_a_tls_context(make_pairing):
    pairing = make_pairing("tls", start=False)
    pairing.peer.extra[CAPABILITY] = {"n32HandshakeId": "00112233445566AA"}
    pairing.start().sepp.stop()
    assert pairing.peer.wait_for(CAPABILITY)["supportedSecCapabilityList"] == ["NONE"]
    assert pairing.peer.server.last.header(HANDSHAKE_ID) == "00112233445566AA"
    check_requests(pairing.peer)


def test_shutdown_does_not_hang_on_a_silent_peer(pairing):
    pairing.peer.script[TERMINATE] = stall
    pairing.sepp.stop()
    assert pairing.peer.wait_for(TERMINATE) == {"n32fContextId": pairing.peer.context.our_id}
    check_requests(pairing.peer)


def altered(peer):
    return peer.protect(peer.message("GET", PATH)).flip("tag")


def unrebuildable(peer):
    block, secrets = peer.flatten(peer.message("POST", PATH, json={"a": 1}))
    block["payload"][0]["iePath"] = "/a~"
    return peer.context.seal("request", block, secrets)


def exposed(peer):
    peer.is_secret = lambda *_: False
    return peer.protect(peer.message("POST", PATH, json={"supi": "imsi-999700000000001"}))


def foreign_token(peer):
    claims = {"iss": "nrf", "sub": "amf", "aud": "UDM", "scope": "nudm-sdm", "exp": 4102444800,
              "consumerPlmnId": {"mcc": "262", "mnc": "01"}}
    token = f"Bearer {encode({'alg': 'ES256'})}.{encode(claims)}.{encode(bytes(64))}"
    return peer.protect(peer.message("GET", PATH, headers={"authorization": token}))


@pytest.mark.parametrize("make, kind, particulars", [
    (altered, "INTEGRITY_CHECK_FAILED", []),
    (unrebuildable, "MESSAGE_RECONSTRUCTION_FAILED", ["errorDetailsList"]),
    (exposed, "POLICY_MISMATCH", ["policyMismatchList"]), (foreign_token, "PLMNID_MISMATCH", [])])
def test_refused_message_is_reported(make_pairing, make, kind, particulars):
    pairing = make_pairing(peer={"screening": "enforce", "prins": {"policy_mismatch": "refuse"}})
    envelope = make(pairing.peer)
    assert pairing.peer.process(envelope).status == 403
    report = pairing.peer.wait_for(ERROR)
    assert all(report.pop(member) for member in particulars)
    assert report == {"n32fMessageId": envelope.message_id, "n32fErrorType": kind,
                      "n32fContextId": pairing.peer.context.our_id}
    assert pairing.sepp.metric("sepp_n32_error_reports_total", direction="outbound") == 1
    check_requests(pairing.peer)


def test_reports_are_rate_limited(pairing):
    envelope, started = altered(pairing.peer), time.monotonic()
    for _ in range(200):
        assert pairing.peer.process(envelope).status == 403
    sent = wait_until(lambda: pairing.sepp.metric("sepp_n32_error_reports_total", direction="outbound"))
    assert sent <= 20 * (time.monotonic() - started + 2)


def test_received_report_is_logged_as_one_line_and_counted(pairing):
    report = {"n32fMessageId": "7\nforged line", "n32fErrorType": "DECIPHERING_FAILED",
              "n32fContextId": pairing.peer.context.their_id}
    answer = pairing.peer.n32c(ERROR, report)
    assert (answer.status, answer.body) == (204, b"")
    line = pairing.sepp.wait_for_log("n32f-error received")
    assert "DECIPHERING_FAILED" in line and "forged line" in line
    assert pairing.peer.n32c(ERROR, {"n32fMessageId": "7"}).problem == (400, "MANDATORY_IE_MISSING")
    assert pairing.sepp.metric("sepp_n32_error_reports_total", direction="inbound") == 1
    assert_traffic_flows(pairing)
