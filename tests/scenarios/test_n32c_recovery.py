"""Handshakes that cross, stall or fail, and peers that come and go."""
import socket
import time

import pytest

from harness import Network, Peer, Site, problem, stall, wait_until
from n32c_steps import (CAPABILITY, NO_CONTEXT, PATH, assert_traffic_flows, link, wait_for_state,
                        wait_for_traffic)

ONGOING = 409, "N32C_EXCHANGE_CAPABILITY_ONGOING"


def test_request_waits_for_a_peer_that_starts_late(make_lab, security):
    lab = make_lab(security, carrier=False, start=False)
    lab.visited.sepp.start()
    wait_for_state(lab.visited.sepp, "failed", "home")
    waiting = lab.visited.start("GET", PATH)
    lab.home.sepp.start()
    assert waiting.response().status == 200


def test_both_sides_may_initiate(make_lab, security):
    lab = make_lab(security, carrier=False, peer={"initiate": True}, start=False)
    for _ in range(3):
        for network in lab.networks:
            network.sepp.start(wait=False)
        for network in lab.networks:
            wait_until(network.sepp.is_ready)
        assert [network.get(PATH).status for network in lab.networks] == [200, 200]
        for network in lab.networks:
            network.sepp.kill()


def crossed(world, sepp_plmn, peer_plmn, security):
    """A SEPP whose exchange-capability the peer holds unanswered."""
    network, site = Network(world, "home", sepp_plmn), Site(world, "visited", peer_plmn)
    peer = Peer(world, site, network, [security])
    peer.script[CAPABILITY] = stall
    network.add_partner(site, peer.server.port, security=[security])
    network.sepp.start()
    return network, peer, peer.server.wait_for()


def test_sepp_that_sorts_first_goes_on(world, security):
    network, peer, held = crossed(world, "001-01", "999-70", security)
    assert peer.exchange_capability().problem == ONGOING
    held.stream.send(peer.answer(held))
    assert network.get(PATH).status == 200


def test_sepp_that_sorts_last_gives_way(world, security):
    network, peer, held = crossed(world, "999-70", "001-01", security)
    peer.handshake()
    held.stream.send(problem(*ONGOING))
    wait_until(lambda: held.stream.connection.closed)
    assert network.get(PATH).status == 200 and link(network.sepp)["state"] == "established"
    assert len(peer.n32c_requests(CAPABILITY)) == 1


def test_sepp_that_insisted_in_vain_gives_way(world):
    network, peer, held = crossed(world, "001-01", "999-70", "prins")
    assert peer.exchange_capability().problem == ONGOING
    held.stream.send(problem(500))
    peer.wait_for(CAPABILITY, 2)
    peer.handshake()
    assert network.get(PATH).status == 200


def test_attempt_that_is_stuck_connecting_gives_way(make_pairing, world):
    with socket.create_server(("127.0.0.1", world.port())) as silent:
        pairing = make_pairing("prins", "sepp", start=False)
        entry = pairing.home.peer_entry()
        entry.update(n32f=entry["n32c"], n32c=f"https://{pairing.peer.fqdn}:{silent.getsockname()[1]}")
        pairing.start(established=False)
        with silent.accept()[0]:
            pairing.peer.handshake()
            assert_traffic_flows(pairing)


def test_waiting_side_starts_no_first_handshake(make_pairing):
    pairing = make_pairing(start=False).start(established=False)
    refused = pairing.home.get(PATH, headers={"3gpp-sbi-max-rsp-time": 700})
    assert refused.problem == (504, "TARGET_PLMN_NOT_REACHABLE") and not pairing.peer.server.connections
    waiting = pairing.home.start("GET", PATH)
    assert pairing.peer.exchange_capability().status == 200
    # The request may reach the peer before the answer that gives it the keys has been read.
    peer = pairing.peer
    peer.script["n32f"] = lambda sent: wait_until(lambda: peer.context) and peer.answer(sent)
    assert pairing.peer.exchange_ciphers().status == 200
    assert waiting.response().status == 200


def test_waiting_side_resumes_after_a_crash_unless_the_peer_had_ended_the_context(pairing):
    pairing.sepp.kill()
    pairing.sepp.start().wait_established()
    assert pairing.peer.terminate().status == 200
    pairing.sepp.kill()
    pairing.sepp.start()
    assert pairing.home.get(PATH, headers={"3gpp-sbi-max-rsp-time": 2000}).status == 504
    assert len(pairing.peer.n32c_requests(CAPABILITY)) == 1


def test_unfinished_handshake_times_out(make_pairing):
    pairing = make_pairing(start=False).start(established=False)
    assert pairing.peer.exchange_capability().status == 200
    assert link(pairing.sepp)["state"] == "negotiating"
    assert "unfinished" in wait_for_state(pairing.sepp, "failed")["last_failure"]
    assert pairing.peer.exchange_ciphers().problem == NO_CONTEXT


@pytest.mark.parametrize("sender", [0, 1])
@pytest.mark.parametrize("victim", [0, 1])
@pytest.mark.parametrize("end", ["kill", "stop"])
def test_traffic_resumes_after_either_side_restarts(make_lab, security, end, victim, sender):
    lab = make_lab(security, carrier=False)
    getattr(lab.networks[victim].sepp, end)()
    lab.networks[victim].sepp.start()
    wait_for_traffic(lab.networks[sender])
    wait_for_traffic(lab.networks[1 - sender])


@pytest.mark.parametrize("victim", [0, 1])
def test_killed_peer_is_shown_as_failed_until_it_returns(make_lab, security, victim):
    lab = make_lab(security, carrier=False)
    dead, living = lab.networks[victim], lab.networks[1 - victim]
    dead.sepp.kill()
    assert living.get(PATH).status == 504
    assert wait_for_state(living.sepp, "failed", dead.name)["last_failure"]
    assert living.sepp.metric("sepp_n32_context_established") == 0
    dead.sepp.start()
    lab.wait_established()
    assert living.get(PATH).status == 200


def test_forged_context_errors_prompt_few_handshakes(make_pairing):
    pairing = make_pairing("prins", "sepp")
    peer = pairing.peer
    late = peer.protect(peer.message("GET", PATH))
    peer.script["n32f"] = lambda _: problem(*NO_CONTEXT)
    started = time.monotonic()
    for _ in range(100):
        assert pairing.home.get(PATH).status == 403
    peer.wait_for(CAPABILITY, 2)
    assert len(peer.n32c_requests(CAPABILITY)) <= 2 + (time.monotonic() - started) / 2
    assert peer.exchange(late).status == 200


def test_forged_context_error_with_n32c_down_leaves_the_context_working(make_pairing):
    pairing = make_pairing("prins", "sepp")
    pairing.peer.script = {CAPABILITY: lambda _: problem(503), "n32f": lambda _: problem(*NO_CONTEXT)}
    assert pairing.home.get(PATH).status == 403
    wait_for_state(pairing.sepp, "failed")
    del pairing.peer.script["n32f"]
    wait_until(lambda: pairing.home.get(PATH).status == 200 and link(pairing.sepp)["state"] == "established")
    assert_traffic_flows(pairing)


def test_reload_keeps_only_the_contexts_of_unchanged_peers(make_pairing):
    pairing = make_pairing("prins", "sepp")
    first = pairing.peer.context
    pairing.add_peer("other", "262-01")
    pairing.home.config["peers"].reverse()
    pairing.sepp.reload()
    assert_traffic_flows(pairing)
    assert pairing.peer.context is first
    pairing.home.peer_entry("visited")["prins"] = {"ciphers": ["A256GCM"]}
    pairing.sepp.reload()
    assert pairing.home.get(PATH).status == 200 and pairing.peer.context.suite == "A256GCM"
    pairing.home.config["peers"].pop()
    pairing.sepp.reload()
    assert pairing.peer.wait_for("n32f-terminate") == {"n32fContextId": pairing.peer.context.our_id}
