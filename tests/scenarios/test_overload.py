"""Shedding by priority, fairness between peers, and a peer's 3gpp-Sbi-Oci."""
from harness import NSSAI, TARGET, response, stall, wait_until

PRIORITY = "3gpp-sbi-message-priority"


def notice(fqdn, percent, second=0):
    return (f'Timestamp: "Mon, 21 Dec 2026 10:00:{second:02} GMT"; Period-of-Validity: 600s; '
            f"Overload-Reduction-Metric: {percent}%; SEPP-FQDN: {fqdn}")


def fill(lab, send, count):
    """Sends requests that the producer leaves open, and returns those that were shed."""
    before = len(lab.producer.requests)
    streams = [send() for _ in range(count)]
    shed = wait_until(lambda: (n := lab.home.sepp.metric("sepp_refusals_total", reason="overloaded"))
                      + len(lab.producer.requests) - before == count and n, "all to be delivered or shed")
    return streams, shed


def test_low_priorities_are_shed_first(make_lab, security):
    lab = make_lab(security, start=False, config={"workers": 1})
    lab.home.config["limits"] = {"requests": 20}
    lab.start()
    lab.producer.handler = stall
    streams, shed = fill(lab, lambda: lab.visited.start("GET", NSSAI, headers={PRIORITY: 31}), 20)
    assert shed == 10
    lab.producer.answer(200)
    assert lab.visited.get(NSSAI, headers={PRIORITY: 1}).status == 200
    for request in lab.producer.requests[:10]:
        request.stream.send(response(200))
    refused = [reply for reply in (stream.response() for stream in streams) if reply.status != 200]
    assert [(reply.problem, reply.header("retry-after")) for reply in refused] == [((503, "NF_CONGESTION"), "1")] * 10
    assert lab.visited.get(NSSAI, headers={PRIORITY: 31}).status == 200


def test_a_flooding_peer_leaves_room_for_another(make_pairing):
    pairing = make_pairing("tls", start=False, config={"workers": 1, "limits": {"requests": 40}})
    quiet = pairing.add_peer("quiet", "208-93", "tls")
    pairing.start()
    quiet.handshake()
    pairing.producer.handler = stall
    flooder = pairing.peer.connect()
    headers = {"3gpp-sbi-target-apiroot": pairing.home.api_root(), PRIORITY: 0}
    fill(pairing, lambda: flooder.start("GET", NSSAI, headers=headers), 60)
    pairing.producer.answer(200)
    assert quiet.get(NSSAI).status == 200
    flooder.close()


def test_a_stalled_peer_leaves_memory_for_requests_to_another(make_pairing):
    pairing = make_pairing("tls", start=False, config={"limits": {"buffered": "2MiB", "request_timeout": "90s"}})
    quiet = pairing.add_peer("quiet", "208-93", "tls")
    pairing.start()
    quiet.handshake()
    pairing.sepp.wait_established("quiet")
    stalled = []
    pairing.peer.handler = stalled.append

    def send(peer):
        return pairing.home.consumer.start("POST", NSSAI, headers={TARGET: peer.site.api_root()}, body=b"x" * 20000)

    for count in range(1, 100):
        stream = send(pairing.peer)
        wait_until(lambda: stream.done or len(stalled) == count, "the request to be delivered or shed")
        if stream.done:
            break
    assert stream.response().problem[0] == 503 and "bytes buffered" in stream.response().detail
    assert send(quiet).response().status == 200


def test_a_peers_overload_notice_is_obeyed_and_goes_no_further(make_lab, security):
    lab = make_lab(security, config={"workers": 1})
    about_an_nf = 'Timestamp: "x"; Period-of-Validity: 60s; Overload-Reduction-Metric: 90%; NF-Instance: 1'
    notices = [notice(lab.home.fqdn, 50), about_an_nf]

    def add_notices(reply):
        reply.headers += [("3gpp-sbi-oci", each) for each in notices[:1 if security == "prins" else 2]]
        return reply

    lab.carrier.on_response = add_notices
    assert lab.visited.get(NSSAI).values("3gpp-sbi-oci") == ([] if security == "prins" else [about_an_nf])
    statuses = [lab.visited.get(NSSAI).status for _ in range(20)]
    assert statuses.count(200) == statuses.count(503) == 10
    assert lab.visited.get(NSSAI, headers={PRIORITY: 0}).status == 200

    notices[0] = notice(lab.home.fqdn, 0, second=1)
    wait_until(lambda: lab.visited.get(NSSAI).status == 200, "a request to fetch the new notice")
    assert [lab.visited.get(NSSAI).status for _ in range(10)] == [200] * 10


def test_notices_in_one_header_are_told_apart_and_a_stale_one_is_void(make_lab):
    lab = make_lab("tls", config={"workers": 1})
    about_an_nf = notice("x", 90).replace("SEPP-FQDN", "NF-Instance")
    values = [f"{about_an_nf}, {notice(lab.home.fqdn, 50, second=5)}"]
    lab.carrier.on_response = lambda reply: reply.set_header("3gpp-sbi-oci", values[0])
    assert lab.visited.get(NSSAI).values("3gpp-sbi-oci") == [about_an_nf]
    values[0] = notice(lab.home.fqdn, 0, second=4)
    statuses = [lab.visited.get(NSSAI).status for _ in range(20)]
    assert statuses.count(200) == statuses.count(503) == 10
