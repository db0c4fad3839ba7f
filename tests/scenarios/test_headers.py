"""The headers that a SEPP adds, checks or resolves, and its deadlines (TS 29.500 5.2.3, 6.10, 6.11)."""
import pytest

from harness import NSSAI, problem, response, stall, wait_until
from harness.intact import ORIGIN

PURPOSE = "3gpp-sbi-interplmn-purpose"
MAX_TIME = "3gpp-sbi-max-rsp-time"


def via(*networks):
    return [f"2.0 SEPP-{network.fqdn}" for network in networks]


def test_via_names_each_sepp_in_requests_and_in_errors(any_lab):
    lab = any_lab
    assert lab.visited.get(NSSAI, headers={"via": "2.0 SCP-a"}).values("via") == []
    assert lab.producer.last.values("via") == ["2.0 SCP-a", *via(lab.visited, lab.home)]
    lab.producer.handler = lambda _: problem(404, "USER_NOT_FOUND")
    reply = lab.visited.get(NSSAI)
    assert reply.problem == (404, "USER_NOT_FOUND") and reply.values("via") == via(lab.home, lab.visited)


def test_a_request_that_has_passed_here_before_is_refused(any_lab):
    for network in any_lab.networks:
        reply = any_lab.visited.get(NSSAI, headers={"via": f"2.0 SCP-a, {via(network)[0]}"})
        assert reply.problem == (400,
                                 "MSG_LOOP_DETECTED") and reply.header("server") == f"SEPP-{network.fqdn}"
    assert not any_lab.producer.requests


def test_our_nfs_originate_in_our_network(lab):
    for given in None, "999-70":
        assert lab.visited.get(NSSAI, headers={ORIGIN: given}).status == 200
        assert lab.producer.last.values(ORIGIN) == ["999-70"]
    assert lab.visited.get(NSSAI, headers={ORIGIN: "214-05"}).problem == (403,
                                                                          "ORIGINATING_NETWORK_ID_MISMATCH")


def test_a_guessed_origin_says_who_guessed(make_lab):
    lab = make_lab(start=False)
    lab.visited.config["plmns"].append("999-71")
    lab.start().visited.get(NSSAI)
    assert lab.producer.last.values(ORIGIN) == [f"999-70; src: SEPP-{lab.visited.fqdn}"]


def test_a_partners_requests_originate_in_its_network(make_pairing, security):
    pairing = make_pairing(security, peer={"screening": "enforce"})
    assert pairing.peer.get(NSSAI).status == 200 and pairing.producer.last.values(ORIGIN) == ["999-70"]
    for headers in [(ORIGIN, "214-05")], [(ORIGIN, "999-70"), (ORIGIN, "001-01")]:
        assert pairing.peer.get(NSSAI, headers=headers).problem == (403, "ORIGINATING_NETWORK_ID_MISMATCH")
    assert len(pairing.producer.requests) == 1


def test_only_agreed_purposes_pass_in_either_direction(make_pairing, security):
    pairing = make_pairing(security, peer={"screening": "enforce"})
    for sender in pairing.home, pairing.peer:
        assert sender.get(NSSAI, headers={PURPOSE: "INTER_PLMN_MOBILITY: x"}).status == 200
        refusal = sender.get(NSSAI, headers={PURPOSE: "SMS_INTERCONNECT: x"})
        assert refusal.problem == (403, "REQUESTED_PURPOSE_NOT_ALLOWED")
    assert len(pairing.producer.requests) == len(pairing.peer.received) == 1


def test_only_a_location_that_starts_with_a_slash_is_resolved(any_lab):
    root = any_lab.home.api_root("smf") + ":81"
    for given, expected in [("/nx/v1/1?a", root + "/nx/v1/1?a"), ("//other/1", "http://other/1"),
                            *((same, same) for same in ("https://other/1", "10.0.0.1/nx/1", "urn:uuid:1"))]:
        any_lab.producer.answer(201, headers={"location": given})
        assert any_lab.visited.post("/nx/v1", target=root + "/prefix").header("location") == expected


def test_a_producers_redirect_is_left_to_the_consumer(any_lab):
    location = any_lab.home.api_root("udm2") + NSSAI
    any_lab.producer.answer(307, headers={"location": location})
    reply = any_lab.visited.get(NSSAI)
    assert (reply.status, reply.header("location"), len(any_lab.producer.requests)) == (307, location, 1)


def test_a_late_answer_is_given_up_at_both_sepps(make_lab, security):
    lab = make_lab(security, carrier=False, config={"limits": {"request_timeout": "90s"}})
    lab.visited.get(NSSAI)
    lab.producer.handler = stall
    headers = {MAX_TIME: "1500", "3gpp-sbi-sender-timestamp": "Sun, 04 Aug 2019 08:49:37.845 GMT"}
    assert lab.visited.get(NSSAI, headers=headers).problem == (504, "TIMED_OUT_REQUEST")
    held = lab.producer.wait_for(2)
    assert {name: held.header(name) for name in headers} == headers
    wait_until(lambda: held.stream.error, "the producer's stream to be reset")
    held.stream.send(response(204))
    lab.producer.answer(200)
    assert lab.visited.get(NSSAI).status == 200


def test_the_deadline_holds_for_a_partners_request(make_pairing, security):
    pairing = make_pairing(security, config={"limits": {"request_timeout": "90s"}})
    pairing.producer.handler = stall
    assert pairing.peer.get(NSSAI, headers={MAX_TIME: 100}).problem == (504, "TIMED_OUT_REQUEST")


@pytest.mark.parametrize("asked", [None, "99999", "soon"])
def test_no_header_lengthens_the_configured_deadline(make_lab, asked):
    lab = make_lab(config={"limits": {"request_timeout": "300ms"}})
    lab.producer.handler = stall
    assert lab.visited.get(NSSAI, headers={MAX_TIME: asked}).problem == (504, "TIMED_OUT_REQUEST")


def test_a_request_for_an_absent_peer_ends_at_its_deadline(make_lab):
    lab = make_lab(start=False)
    lab.visited.sepp.start()
    reply = lab.visited.get(NSSAI, headers={MAX_TIME: 200})
    assert reply.problem == (504, "TARGET_PLMN_NOT_REACHABLE") and "home" in reply.detail


def test_a_consumer_that_gives_up_frees_the_producer(make_lab, security):
    lab = make_lab(security, carrier=False, config={"limits": {"request_timeout": "90s"}})
    lab.producer.handler = stall
    stream = lab.visited.start("GET", NSSAI)
    held = lab.producer.wait_for(1)
    stream.reset()
    wait_until(lambda: held.stream.error, "the producer's stream to be reset")
