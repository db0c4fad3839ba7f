"""Next hops that fail: each request gets one answer, and none is delivered twice."""
import collections
import itertools
import socket

import pytest

from harness import NSSAI, TARGET, echo, response, stall, wait_until

INTERNAL_ERROR, REFUSED_STREAM, CANCEL = 2, 7, 8
UNREACHABLE = 504, "TARGET_NF_NOT_REACHABLE"


@pytest.fixture
def direct_lab(make_lab):
    return lambda start=True, **limits: make_lab("tls", carrier=False, start=start,
                                                 config={"workers": 1, "limits": limits})


def numbered_load(lab):
    return lab.world.load(lambda number: lab.visited.post(NSSAI, json={"number": number}))


def assert_accounted_for(load, delivered, failures=()):
    """Each request has its own answer or one of `failures`, and was delivered at most once."""
    counts = collections.Counter(request.json["number"] for request in delivered)
    assert max(counts.values()) == 1
    for number, outcome in load.outcomes.items():
        assert not isinstance(outcome, Exception), outcome
        if outcome.status == 200:
            assert outcome.json == {"number": number}
        else:
            assert outcome.problem in failures


def test_a_stalled_request_times_out_and_is_cancelled(direct_lab):
    lab = direct_lab(request_timeout="1s")
    lab.producer.handler = stall
    assert lab.visited.get(NSSAI).problem == (504, "TIMED_OUT_REQUEST")
    wait_until(lambda: lab.producer.connections[0].resets == [CANCEL], "the producer to be told")


def test_a_reset_request_is_not_sent_again(direct_lab):
    lab = direct_lab()
    lab.producer.handler = lambda request: (
        echo(request) if request.json["number"] % 3 else request.stream.reset(INTERNAL_ERROR))
    with numbered_load(lab) as load:
        load.advance(60)
    assert_accounted_for(load, lab.producer.requests, [UNREACHABLE])
    assert set(load.failures) == {number for number in load.outcomes if number % 3 == 0}


def test_a_refused_request_is_sent_again_a_few_times(direct_lab):
    lab = direct_lab()
    turns = itertools.count()
    lab.producer.handler = lambda request: (
        echo(request) if next(turns) == 2 else request.stream.reset(REFUSED_STREAM))
    assert lab.visited.post(NSSAI, json={"a": 1}).json == {"a": 1}
    assert lab.visited.post(NSSAI, json={"a": 2}).problem == UNREACHABLE
    assert len(lab.producer.requests) == 3 + 4


def test_goaway_under_load_loses_nothing(direct_lab):
    lab = direct_lab()
    with numbered_load(lab) as load:
        for _ in range(8):
            load.advance()
            lab.producer.last.stream.connection.goaway()
        load.advance()
    assert_accounted_for(load, lab.producer.requests)
    assert len(lab.producer.connections) > 8


def test_dropped_connections_under_load_repeat_nothing(direct_lab):
    lab = direct_lab()
    with numbered_load(lab) as load:
        for _ in range(8):
            load.advance()
            lab.producer.drop_connections()
    assert_accounted_for(load, lab.producer.requests, [UNREACHABLE])
    wait_until(lambda: lab.visited.get(NSSAI).status == 200, "traffic to resume")


def test_a_producer_that_is_down_is_named_and_found_again(direct_lab):
    lab = direct_lab()
    lab.producer.close()
    reply = lab.visited.get(NSSAI)
    assert reply.problem == UNREACHABLE
    assert f"127.0.0.1:{lab.producer.port}" in reply.detail + lab.home.sepp.log
    lab.producer.start()
    assert lab.visited.get(NSSAI).status == 200


def test_tiny_settings_are_honoured_on_both_sides(direct_lab, world):
    lab = direct_lab()
    tiny = {"initial_window_size": 100, "max_concurrent_streams": 1, "header_table_size": 0,
            "max_header_list_size": 2000}
    lab.producer.settings = tiny
    consumer = world.client(lab.visited.sepp.address("sbi"), settings=tiny)
    headers = {TARGET: lab.home.api_root(), "x-long": "t" * 700}
    documents = [{"filler": str(number) * 3000} for number in range(6)]
    streams = [consumer.start("POST", NSSAI, headers=headers, json=document) for document in documents]
    assert [stream.response().json for stream in streams] == documents
    assert lab.producer.last.header("x-long") == "t" * 700
    assert consumer.get(NSSAI, headers={**headers, "x-long": "t" * 2000}).problem[0] in (431, 502, 504)
    assert all(each.settings_acknowledged and not each.closed for each in lab.producer.connections)
    assert len(lab.producer.requests) == len(documents)


def test_interim_answers_and_trailers_are_passed_over(direct_lab):
    def answer(request):
        request.stream.send(response(103, {"link": "</a>"}), end=False)
        request.stream.send(response(json={"a": 1}), end=False)
        request.stream.send_trailers([("x-sum", "1")])
    lab = direct_lab()
    lab.producer.handler = answer
    reply = lab.visited.get(NSSAI)
    assert (reply.status, reply.json, reply.header("link")) == (200, {"a": 1}, None)


def test_head_keeps_its_length(direct_lab):
    lab = direct_lab()
    lab.producer.answer(headers={"content-length": 1234})
    reply = lab.visited.request("HEAD", NSSAI)
    assert (reply.status, reply.values("content-length"), reply.body) == (200, ["1234"], b"")


def test_a_broken_or_oversized_answer_gives_502(direct_lab):
    lab = direct_lab(body=20000)
    lab.producer.answer(headers={"content-length": 100}, body=b"{}")
    assert lab.visited.get(NSSAI).problem[0] == 502
    lab.producer.answer(json={"filler": "x" * 20000})
    assert lab.visited.get(NSSAI).problem[0] == 502


def test_a_black_hole_is_left_for_a_new_connection(direct_lab):
    lab = direct_lab(request_timeout="1s", connect_timeout="1s")
    assert lab.visited.get(NSSAI).status == 200
    lab.producer.connections[0].reading.clear()
    assert lab.visited.get(NSSAI).status == 504
    wait_until(lambda: lab.visited.get(NSSAI).status == 200, "a new connection")


def test_a_server_that_says_nothing_gets_no_request(direct_lab):
    lab = direct_lab(connect_timeout="1s")
    lab.producer.close()
    with socket.create_server(lab.producer.address) as mute:
        assert lab.visited.get(NSSAI).problem == UNREACHABLE
        with mute.accept()[0] as sock:
            assert b"nssai" not in b"".join(iter(lambda: sock.recv(4096), b""))


def test_failing_dns_is_reported_and_asked_again(direct_lab, world):
    lab = direct_lab(start=False, connect_timeout="1s")
    del lab.home.config["hosts"]["*." + lab.home.domain]
    lab.start()
    target = f"{lab.home.api_root()}:{lab.producer.port}"
    assert lab.visited.get(NSSAI, target=target).problem == UNREACHABLE
    world.dns.records[lab.home.host("udm")] = ["127.0.0.1"]
    world.dns.silent = True
    assert lab.visited.get(NSSAI, target=target).problem == UNREACHABLE
    world.dns.silent = False
    wait_until(lambda: lab.visited.get(NSSAI, target=target).status == 200, "the name to resolve")
