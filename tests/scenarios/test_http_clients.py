"""Clients that are unusual, slow, mistaken or over a limit."""
import http.client
import json
import signal
import socket
import ssl

import pytest
from hyperframe.frame import ContinuationFrame, HeadersFrame, PingFrame, RstStreamFrame, SettingsFrame

from harness import NSSAI, TARGET, TIMEOUT, StreamReset, Tls, request, response, stall, wait_until

NO_ERROR, CANCEL = 0, 8
GET_ROOT = b"\x82\x86\x84\x01\x01a"  # GET http://a/ in HPACK, which leaves the tables alone


@pytest.fixture
def limited_lab(make_lab):
    return lambda **limits: make_lab("tls", carrier=False, config={"limits": limits})


@pytest.fixture
def plain_lab(limited_lab):
    return limited_lab()


def send_with(lab, client, method="GET", **options):
    return client.start(method, NSSAI, headers={TARGET: lab.home.api_root()}, **options)


def test_a_body_over_the_limit_is_refused_before_it_has_arrived(limited_lab):
    lab = limited_lab(body=20000)
    announced = lab.visited.start("POST", NSSAI, headers={"content-length": 20001}, end=False)
    streamed = lab.visited.start("POST", NSSAI, body=b"x" * 20001, end=False)
    assert announced.response().problem == streamed.response().problem == (413, "PAYLOAD_TOO_LARGE")
    wait_until(lambda: lab.visited.consumer.connection.resets == [NO_ERROR] * 2, "both uploads to be stopped")
    assert lab.visited.get(NSSAI).status == 200
    assert len(lab.producer.requests) == len(lab.visited.consumer.connections) == 1


def test_headers_over_the_limit_are_refused(plain_lab):
    assert plain_lab.visited.get(NSSAI, headers=[(f"x-{n}", "a" * 9000) for n in range(10)]).status == 431
    assert plain_lab.visited.get(NSSAI, headers=[("x", n) for n in range(1000)]).status == 431
    assert plain_lab.visited.get(NSSAI).status == 200


def test_a_request_that_never_ends_gets_408(limited_lab):
    lab = limited_lab(read_timeout="1s")
    assert lab.visited.start("POST", NSSAI, body=b"{", end=False).response().problem[0] == 408
    assert not lab.producer.requests


def test_an_answer_that_is_not_taken_is_given_up(limited_lab, world):
    lab = limited_lab(read_timeout="1s")
    miser = world.client(lab.visited.sepp.address("sbi"), settings={"initial_window_size": 0})
    with pytest.raises(StreamReset) as reset:
        send_with(lab, miser).response()
    assert reset.value.code == CANCEL


def test_a_slow_reader_gets_everything_and_holds_up_nobody(plain_lab, world):
    document = {"filler": "x" * 3000000}
    plain_lab.producer.answer(json=document)
    slow = world.client(plain_lab.visited.sepp.address("sbi"))
    wait_until(lambda: slow.connection.settings_acknowledged, "the connection")
    slow.connection.reading.clear()
    streams = [send_with(plain_lab, slow) for _ in range(4)]
    plain_lab.producer.wait_for(4)
    assert plain_lab.visited.get(NSSAI).status == 200
    slow.connection.reading.set()
    assert all(stream.response().json == document for stream in streams)


def test_an_idle_connection_is_closed_gracefully(limited_lab):
    lab = limited_lab(idle_timeout="1s")
    connection = lab.visited.consumer.connection
    wait_until(lambda: connection.closed, "the idle connection to close")
    assert connection.goaways[-1].error_code == NO_ERROR
    assert lab.visited.get(NSSAI).status == 200


def test_trailers_and_host_are_understood(plain_lab):
    stream = plain_lab.visited.start("POST", NSSAI, json={"a": 1}, end=False)
    stream.send_trailers([("x-sum", "1")])
    assert stream.response().json == {"a": 1}
    by_host = request("GET", NSSAI, headers={"host": plain_lab.home.host("udm")}, scheme="http")
    assert plain_lab.visited.consumer.connection.start(by_host).response().status == 200
    assert plain_lab.producer.last.authority == plain_lab.home.host("udm")


def test_connect_is_refused(plain_lab):
    tunnel = request("CONNECT", None, authority=plain_lab.home.host("udm") + ":80")
    assert plain_lab.visited.consumer.connection.start(tunnel, end=False).response().problem[0] == 501


def test_an_http1_client_is_told_to_speak_http2(plain_lab):
    client = http.client.HTTPConnection(*plain_lab.visited.sepp.address("sbi"), timeout=TIMEOUT)
    client.request("POST", NSSAI, body=b"x" * 100000)
    answer = client.getresponse()
    assert (answer.status, answer.getheader("content-type")) == (400, "application/problem+json")
    assert "HTTP/2" in json.load(answer)["detail"]


def test_mistaken_handshakes_are_logged(plain_lab, world):
    sepp = plain_lab.home.sepp
    with socket.create_connection(sepp.address("sbi"), TIMEOUT) as sock, pytest.raises(OSError):
        ssl.create_default_context().wrap_socket(sock, server_hostname="localhost")
    sepp.wait_for_log("speaks TLS, but this port is cleartext")
    stranger = Tls(world.authority("stranger").issue(plain_lab.visited.fqdn))
    with pytest.raises(ConnectionError, match="unknown ca"):
        world.client(sepp.address("n32"), tls=stranger).get("/")
    assert "127.0.0.1" in sepp.wait_for_log("TLS handshake failed.*alert_sent=48")


def resets():
    for number in range(1, 12000, 2):
        yield HeadersFrame(number, GET_ROOT, flags=["END_HEADERS"])
        yield RstStreamFrame(number, CANCEL)


def malformed_requests():
    return (HeadersFrame(number, b"\x82", flags=["END_HEADERS"]) for number in range(1, 20000, 2))


def continuations():
    return [HeadersFrame(1, GET_ROOT), *[ContinuationFrame(1, b"")] * 1000]


@pytest.mark.parametrize("frames", [resets, malformed_requests, continuations, lambda: [PingFrame(0)] * 10000,
                                    lambda: [SettingsFrame(0)] * 10000],
                         ids=["resets", "malformed", "continuation", "ping", "settings"])
def test_a_flood_of_frames_ends_only_its_own_connection(plain_lab, frames):
    preface = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + SettingsFrame(0).serialize()
    with socket.create_connection(plain_lab.visited.sepp.address("sbi"), TIMEOUT) as sock:
        try:
            sock.sendall(preface + b"".join(frame.serialize() for frame in frames()))
            while sock.recv(65536):
                pass
        except ConnectionError:
            pass
    assert plain_lab.visited.get(NSSAI).status == 200
    assert len(plain_lab.producer.requests) == 1


def test_draining_says_goaway_twice_and_finishes_what_it_has(plain_lab):
    plain_lab.producer.handler = stall
    stream = plain_lab.visited.start("GET", NSSAI)
    held = plain_lab.producer.wait_for()
    plain_lab.visited.sepp.signal(signal.SIGTERM)
    goaways = stream.connection.goaways
    wait_until(lambda: len(goaways) == 2, "both GOAWAYs")
    assert [goaway.last_stream_id for goaway in goaways] == [2 ** 31 - 1, stream.id]
    held.stream.send(response(204))
    assert stream.response().status == 204
    assert stream.response().header("content-length") is None
    plain_lab.visited.sepp.wait()


def test_running_out_of_descriptors_passes(make_lab):
    lab = make_lab("tls", carrier=False, config={"workers": 1}, start=False)
    lab.visited.sepp.launcher = ["prlimit", "--nofile=64:64"]
    lab.start()
    assert lab.visited.get(NSSAI).status == 200
    hoard = [socket.create_connection(lab.visited.sepp.address("sbi"), TIMEOUT) for _ in range(80)]
    lab.visited.sepp.wait_for_log("can't accept connections")
    assert lab.visited.get(NSSAI).status == 200
    for sock in hoard:
        sock.close()
    lab.visited.consumer.close()
    assert lab.visited.get(NSSAI).status == 200
