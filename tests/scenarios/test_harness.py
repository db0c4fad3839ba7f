"""The harness against itself: a check that cannot fail would prove nothing about the product."""
import subprocess
import types

import pytest

from harness import NSSAI, SUPI, Peer, Site, StreamReset, Tls, multipart, openapi, response, stall
from harness.context import derive
from harness.process import Sepp


@pytest.fixture
def peers(world):
    """Two scriptable peers that face each other."""
    sites = Site(world, "visited", "999-70"), Site(world, "home", "001-01")
    for site in sites:
        site.sepp = types.SimpleNamespace(address=lambda _: ("127.0.0.1", 0))
    pair = Peer(world, *sites, ["prins"]), Peer(world, *sites[::-1], ["prins"])
    for peer in pair:
        peer.site.sepp.address = lambda _, peer=peer: peer.server.address
    for peer in pair:
        peer.client = peer.connect()
    pair[0].handshake()
    return pair


def test_key_derivation_matches_the_published_check_value():
    master = bytes(range(64))
    key = derive(master, "0600AD1855BD6007", "parallel_request_key", 16)
    assert key.hex() == "f75906e0daeeba02e3162ecf3227d07a"
    assert derive(master, "0600AD1855BD6007", "parallel_request_iv_salt", 8).hex() == "9d2f657deba5c80d"


def test_peers_exchange_protected_messages_both_ways(peers):
    document = {"supi": SUPI, "list": [{"a/b": 1}, {"n": {"contentId": "n1"}}], "map": {"1": []}}
    for sender, receiver in peers, peers[::-1]:
        assert sender.post(NSSAI + "?pei=7&x", json=document).json == document
        assert receiver.last.message.path == NSSAI + "?pei=7&x"
        assert receiver.last.secrets == [SUPI, "7", SUPI]
        assert SUPI not in receiver.last.envelope.readable_text()
        assert sender.get("/nothing/secret").status == 200


def test_peers_carry_multipart(peers):
    body = multipart.write([multipart.Part("application/json", None, b'{"n":{"contentId":"n1"}}'),
                            multipart.Part("application/vnd.3gpp.5gnas", "n1", b"\0\r\n\xff")], "b")
    assert peers[0].post("/x", body=body,
                         headers={"content-type": "multipart/related; boundary=b"}).body == body


@openapi.required
def test_openapi_validation_tells_good_from_bad(peers):
    peers[0].get(NSSAI)
    capability, params, forwarded = peers[1].server.requests
    openapi.validate_n32c("exchange-capability", capability)
    openapi.validate_n32c("exchange-params", params)
    openapi.validate_n32f(forwarded)
    with pytest.raises(Exception, match="required"):
        openapi.validate_n32c("exchange-capability", params)


def test_large_bodies_pass_small_windows_on_many_streams(world):
    settings = {"initial_window_size": 1000, "max_concurrent_streams": 3}
    server = world.server(settings=settings)
    client = world.client(server.address, settings=settings)
    streams = [client.start("POST", "/", body=bytes([n]) * 70000) for n in range(10)]
    assert [stream.response().body for stream in streams] == [bytes([n]) * 70000 for n in range(10)]


def test_goaway_lets_accepted_streams_finish_and_refuses_the_rest(world):
    server = world.server(stall)
    client = world.client(server.address)
    first, second = client.start("GET", "/1"), client.start("GET", "/2")
    server.wait_for(2).stream.connection.goaway(last_stream_id=1)
    server.requests[0].stream.send(response(204))
    assert first.response().status == 204
    with pytest.raises(StreamReset):
        second.response()


def test_a_certificate_of_another_authority_is_refused(world):
    ours, other = world.authority("ours"), world.authority("other")
    server = world.server(tls=Tls(ours.issue("server"), [ours]))
    assert world.client(server.address, tls=Tls(ours.issue("client"), [ours])).get("/").status == 200
    with pytest.raises(ConnectionError, match="unknown ca"):
        world.client(server.address, tls=Tls(other.issue("client"), [ours])).get("/")


def test_load_accounts_for_every_request(world):
    client = world.client(world.server(lambda sent: response(500 if sent.path == "/7" else 204)).address)
    load = world.load(lambda number: client.get(f"/{number}"), count=50)
    load.join()
    assert sorted(load.outcomes) == list(range(50)) and list(load.failures) == [7]


@pytest.mark.parametrize("script", ["exit 1", "kill -SEGV $$", "echo 'a.c:1:2: runtime error: overflow'"])
def test_a_bad_end_of_the_process_fails_the_scenario(tmp_path, script):
    sepp = Sepp(tmp_path, {})
    with sepp.log_path.open("w") as log:
        sepp.process = subprocess.Popen(["sh", "-c", "ulimit -c 0; " + script], stdout=log)
    with pytest.raises(AssertionError):
        sepp.wait()
