"""New keys for a PRINS context, by age and by count, with no request lost."""
import pytest

from harness import problem, stall, wait_until
from n32c_steps import (CAPABILITY, ERROR, NO_CONTEXT, PARAMS, PATH, act, assert_traffic_flows,
                        check_requests, exchanges, link)


def rekeys(sepp):
    return sepp.metric("sepp_n32_rekeys_total")


@pytest.mark.parametrize("setting", [{"rekey_after": "600ms"}, {"rekey_after_messages": 20}])
@pytest.mark.parametrize("sides", [["visited"], ["home"], ["visited", "home"]])
@pytest.mark.threaded
def test_rekeying_under_load_loses_no_request(make_lab, world, setting, sides):
    lab = make_lab(carrier=False, start=False)
    for side in sides:
        getattr(lab, side).peer_entry()["prins"] = setting
    lab.start()
    with world.load(lambda number: lab.networks[number % 2].get(PATH)) as load:
        wait_until(lambda: rekeys(lab.home.sepp) >= 4, "four new keys")
        load.advance()
    assert not load.failures
    assert len(lab.home.producer.requests) + len(lab.visited.producer.requests) == len(load.outcomes)
    assert lab.home.sepp.metric("sepp_n32_handshakes_total", outcome="success") == 1


@pytest.mark.parametrize("initiator", ["peer", "sepp"])
def test_new_keys_have_a_new_id_and_connection_and_the_old_ones_drain(make_pairing, initiator):
    pairing = make_pairing("prins", initiator)
    peer, old = pairing.peer, pairing.peer.context
    earlier = [sent.stream.connection for sent in peer.server.requests]
    late = peer.protect(peer.message("GET", PATH))
    act(pairing.sepp, "renew")
    wait_until(lambda: rekeys(pairing.sepp))
    assert exchanges(peer, "jweCipherSuiteList")[-1].stream.connection not in earlier
    assert peer.context.their_id != old.their_id
    assert len(peer.n32c_requests(CAPABILITY)) == (initiator == "sepp")
    assert_traffic_flows(pairing)
    assert peer.last.envelope.block["metaData"]["n32fContextId"] == peer.context.our_id
    assert peer.exchange(late).status == 200
    check_requests(peer)


def test_replaced_keys_expire(make_pairing):
    peer = make_pairing(config={"limits": {"request_timeout": "2s"}}).peer
    old = peer.context
    peer.client = peer.connect()
    assert peer.exchange_ciphers().status == 200
    new, peer.context = peer.context, old
    assert peer.get(PATH).status == 200
    wait_until(lambda: peer.get(PATH).status != 200)
    assert peer.get(PATH).problem == NO_CONTEXT
    peer.context = new
    assert peer.get(PATH).status == 200


def test_refused_rekeying_becomes_a_whole_handshake(pairing):
    peer = pairing.peer
    peer.script[PARAMS] = lambda sent: peer.answer(sent) if peer.n32c_requests(CAPABILITY) else problem(400)
    act(pairing.sepp, "renew")
    wait_until(lambda: pairing.sepp.metric("sepp_n32_handshakes_total", outcome="success") == 2)
    assert_traffic_flows(pairing)


def test_context_works_on_while_only_n32c_is_down(pairing):
    pairing.peer.script[PARAMS] = lambda _: problem(503)
    act(pairing.sepp, "renew")
    pairing.peer.wait_for(PARAMS, 3)
    assert link(pairing.sepp)["state"] == "established"
    assert_traffic_flows(pairing)
    pairing.peer.script.clear()
    wait_until(lambda: rekeys(pairing.sepp))
    assert_traffic_flows(pairing)


def test_crossing_rekeyings_go_by_the_fqdn(pairing):
    pairing.peer.script[PARAMS] = stall
    act(pairing.sepp, "renew")
    pairing.peer.wait_for(PARAMS)
    assert pairing.peer.exchange_ciphers().problem == (409, "SECURITY_PARAM_EXCHANGE_COLLISION")
    held = pairing.peer.n32c_requests(PARAMS)[0]
    held.stream.send(pairing.peer.answer(held))
    assert_traffic_flows(pairing)


def test_report_of_expired_keys_renews_them(pairing):
    report = {"n32fMessageId": "1", "n32fErrorType": "ENCRYPTION_KEY_EXPIRED"}
    assert pairing.peer.n32c(ERROR, report).status == 204
    wait_until(lambda: rekeys(pairing.sepp))
    assert_traffic_flows(pairing)
