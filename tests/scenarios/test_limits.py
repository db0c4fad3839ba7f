"""Each limit on a message's shape and on memory, at it and past it. HTTP/2's own are in test_http_clients.py."""
import gzip

import pytest

from harness import NSSAI, TARGET, stall, wait_until

JSON = {"content-type": "application/json"}
TOO_LARGE = 413, "PAYLOAD_TOO_LARGE"
SMALL = {"body": 20000, "depth": 5, "leaves": 100}
# A body at the limit, and the start of one past it.
SHAPES = {
    "body": (b'"' + b"a" * 19998 + b'"', b'"' + b"a" * 20000),
    "depth": (b'[{"[[[[[[":' * 2 + b'["\\"{{{{{{"]' + b"}]" * 2, b'[{"a":' * 3),
    "leaves": (b"[" + b'",,",' * 99 + b"{}]", b"[" + b"1," * 100 + b"1"),
}


@pytest.mark.parametrize("limit", SHAPES)
def test_an_nfs_request_is_refused_while_it_arrives(make_lab, security, limit):
    lab = make_lab(security, carrier=False, config={"limits": SMALL})
    fitting, excessive = SHAPES[limit]
    assert lab.visited.post(NSSAI, headers=JSON, body=fitting).body == fitting
    assert lab.visited.start("POST", NSSAI, headers=JSON, body=excessive, end=False).response().problem == TOO_LARGE
    assert len(lab.producer.requests) == 1


@pytest.mark.parametrize("limit", SHAPES)
def test_a_partners_request_is_refused_while_it_arrives(make_pairing, limit):
    pairing = make_pairing("tls", config={"limits": SMALL})
    fitting, excessive = SHAPES[limit]
    client, headers = pairing.peer.client, {TARGET: pairing.home.api_root(), **JSON}
    assert client.post(NSSAI, headers=headers, body=fitting).body == fitting
    assert client.start("POST", NSSAI, headers=headers, body=excessive, end=False).response().problem == TOO_LARGE
    assert len(pairing.producer.requests) == 1


@pytest.mark.parametrize("limit", SHAPES)
def test_the_receiver_holds_a_prins_message_to_its_own_limits(make_lab, limit):
    lab = make_lab(start=False)
    lab.home.config["limits"] = SMALL
    lab.start()
    body = {"body": b'"' + b"a" * 30000 + b'"', "depth": b'{"a":' * 6 + b"1" + b"}" * 6,
            "leaves": b"[" + b"1," * 100 + b"1]"}[limit]
    assert lab.visited.post(NSSAI, headers=JSON, body=body).problem == TOO_LARGE
    assert not lab.producer.requests


def test_the_default_depth_is_32_even_inside_gzip(lab):
    headers = {"content-encoding": "gzip", **JSON}
    replies = [lab.visited.post(NSSAI, headers=headers, body=gzip.compress(b'{"a":' * depth + b"1" + b"}" * depth))
               for depth in (32, 33)]
    assert [reply.status for reply in replies] == [200, 413]


def test_other_bodies_are_not_taken_for_json(make_lab, security):
    lab = make_lab(security, config={"limits": SMALL})
    assert lab.visited.post(NSSAI, headers={"content-type": "text/plain"}, body=b"[," * 200).body == b"[," * 200


def test_long_names_over_many_leaves_do_not_blow_up(make_lab):
    lab = make_lab(config={"limits": {"body": 100000, "buffered": "8MiB"}})
    document = {"n" * 50000: {f"k{number}": 1 for number in range(4000)}}  # 200 MB of pointers
    reply = lab.visited.post(NSSAI, json=document)
    assert reply.problem == TOO_LARGE and "flatten" in reply.detail
    assert not lab.carrier.requests


def test_a_regex_that_runs_out_of_work_encrypts_the_whole_value(make_lab):
    lab = make_lab(config={"limits": {"regex_work": 1000}})
    lab.put_policy("costly", {"field": "header:x-note", "regex": r"^(\w+\s?)+(x)$", "protect": "encrypt"})
    note = "readable " + "a" * 60 + "!x"
    assert lab.visited.get(NSSAI, headers={"x-note": "plain!"}).status == 200
    assert lab.visited.get(NSSAI, headers={"x-note": note}).status == 200
    assert lab.producer.last.header("x-note") == note
    assert "plain!" in lab.carrier.readable_text() and "readable" not in lab.carrier.readable_text()


def test_unfinished_uploads_spend_one_budget_and_give_it_back(make_lab):
    lab = make_lab("tls", carrier=False, config={"limits": {"buffered": "1MiB", "read_timeout": "60s"}})
    uploads = [lab.visited.start("POST", NSSAI, body=b"x" * 100000, end=False) for _ in range(20)]
    wait_until(lambda: sum(upload.done for upload in uploads) >= 10, "those past the budget to be refused")
    replies = [upload.response() for upload in uploads if upload.done]
    assert {(reply.problem[0], reply.header("retry-after")) for reply in replies} == {(503, "1")}
    lab.visited.consumer.close()
    wait_until(lambda: lab.visited.post(NSSAI, body=b"x" * 100000).status == 200, "the budget to come back")


def test_one_partners_uploads_leave_memory_for_another(make_pairing):
    pairing = make_pairing("tls", start=False,
                           config={"workers": 4, "limits": {"buffered": "2MiB", "read_timeout": "60s"}})
    quiet = pairing.add_peer("quiet", "208-93", "tls")
    pairing.start()
    quiet.handshake()
    headers = {TARGET: pairing.home.api_root()}
    hoarders = [pairing.peer.connect() for _ in range(4)]
    uploads = [hoarder.start("POST", NSSAI, headers=headers, body=b"x" * 10000, end=False)
               for _ in range(60) for hoarder in hoarders]
    wait_until(lambda: not any(hoarder.connection.blocked for hoarder in hoarders)
               and all(upload.done for upload in uploads[-4:]), "the hoarder to reach its share")
    assert 0.5 < pairing.sepp.metric("sepp_buffered_bytes") / 2**21 < 0.85
    assert quiet.post(NSSAI, body=b"x" * 50000).status == 200
    for hoarder in hoarders:
        hoarder.close()


def test_the_stream_limit_is_announced_and_a_reset_frees_a_place(make_lab):
    lab = make_lab("tls", carrier=False, config={"limits": {"streams": 3}})
    lab.producer.handler = stall
    streams = [lab.visited.start("GET", NSSAI) for _ in range(3)]
    assert lab.visited.consumer.connection.h2.remote_settings.max_concurrent_streams == 3
    lab.producer.wait_for(3)
    lab.producer.answer(200)
    streams[0].reset()
    assert lab.visited.get(NSSAI).status == 200
    lab.visited.consumer.close()
