"""Many things that reach a worker in one turn of its loop, because it was held still while they arrived."""
import contextlib
import signal
import time

import pytest

from harness import NSSAI, echo, response, stall, wait_until

COUNT = 150


@pytest.fixture
def busy_lab(make_lab, security):
    lab = make_lab(security, carrier=False, config={"workers": 1, "limits": {"request_timeout": "90s"}})
    assert lab.visited.get(NSSAI).status == 200
    lab.producer.requests.clear()
    return lab


@contextlib.contextmanager
def held_still(sepp):
    sepp.signal(signal.SIGSTOP)
    try:
        yield
        time.sleep(0.2)  # for the clients' threads to write what they were given
    finally:
        sepp.signal(signal.SIGCONT)


def document(number):
    return {"number": number, "supi": f"imsi-00101{number:010}"}


def test_requests_of_every_outcome_keep_their_own_answers(busy_lab):
    lab = busy_lab

    def start(number):
        headers = {"3gpp-sbi-originating-network-id": "262-01"} if number % 7 == 0 else {}
        return lab.visited.start("POST", NSSAI, headers=headers, json=document(number))

    with held_still(lab.visited.sepp):
        streams = [start(number) for number in range(COUNT)]
    passed = [number for number in range(COUNT) if number % 7]
    assert [streams[number].response().json for number in passed] == [document(number) for number in passed]
    assert {stream.response().status for stream in streams[::7]} == {403}
    assert sorted(request.json["number"] for request in lab.producer.requests) == passed


def test_a_consumer_gives_up_just_as_its_answers_arrive(busy_lab):
    lab = busy_lab

    def ended(sepp, direction):
        return sepp.metric("sepp_requests_total", direction=direction)

    lab.producer.handler = stall
    streams = [lab.visited.start("POST", NSSAI, json=document(number)) for number in range(COUNT)]
    lab.producer.wait_for(COUNT)
    with held_still(lab.visited.sepp):
        for request in lab.producer.requests:
            request.stream.send(response(200, json=request.json))
        wait_until(lambda: ended(lab.home.sepp, "inbound") == 1 + COUNT, "the answers to be on their way")
        for stream in streams[::2]:
            stream.reset()
    assert [stream.response().json for stream in streams[1::2]] == [document(n) for n in range(1, COUNT, 2)]
    lab.producer.handler = echo
    assert lab.visited.get(NSSAI).status == 200
    wait_until(lambda: ended(lab.visited.sepp, "outbound") == 2 + COUNT, "each request to be counted once")
