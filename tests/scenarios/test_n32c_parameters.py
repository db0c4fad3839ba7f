"""exchange-params (TS 29.573 5.2.3): cipher suites and keys, intermediaries, protection policies."""
import json
import pathlib

import pytest

from harness import problem, stall, wait_until
from n32c_steps import (ERROR, EXTENSION, INCORRECT, MISMATCH, NO_CONTEXT, NOT_ALLOWED, PARAMS, PATH,
                        TERMINATE, assert_traffic_flows, check_requests, conforming, exchanges, link,
                        wait_for_state)

OPERATION = "/nudm-sdm/v2/shared-data"
SECRET_PLAN = {"match": {"method": "POST", "path": f"^{OPERATION}$"}, "message": "request", "field": "body",
               "pointer": "/plan", "protect": "encrypt", "type": "OTHER"}


def policy(member):
    """Encrypts one member of OPERATION's request, and access tokens as the built-in policy does."""
    token = {"ieLoc": "HEADER", "ieType": "AUTHORIZATION_TOKEN", "reqIe": "authorization",
             "rspIe": "authorization"}
    return {"dataTypeEncPolicy": ["OTHER", "AUTHORIZATION_TOKEN"], "apiIeMappingList": [{
        "apiSignature": "{apiRoot}" + OPERATION, "apiMethod": "POST",
        "IeList": [token, {"ieLoc": "BODY", "ieType": "OTHER", "reqIe": "/" + member}]}]}


def mismatches(sepp):
    return sepp.metric("sepp_policy_mismatches_total", found_in="exchange")


def with_plan_policy(pairing, world):
    (world.folder / "plan.json").write_text(json.dumps({"rules": [SECRET_PLAN]}))
    pairing.home.config["policies"] = [world.folder / "plan.json"]
    return pairing


def sent_nonce(pairing):
    assert pairing.home.get(PATH).status == 200
    return pairing.peer.last.envelope.jwe["iv"]


@pytest.mark.parametrize("derivation", ["recipient", "responder", "both"])
@pytest.mark.parametrize("initiator, suite", [("peer", "A128GCM"), ("sepp", "A256GCM")])
def test_keys_are_those_that_the_peer_derives(make_pairing, initiator, suite, derivation):
    pairing = make_pairing("prins", initiator, peer={"prins": {"key_derivation": derivation}}, start=False)
    pairing.peer.suites, pairing.peer.kdf_id = [suite], derivation
    assert_traffic_flows(pairing.start())
    assert link(pairing.sepp)["instances"][0]["cipher"] == suite


def test_keys_come_from_the_connection_of_the_cipher_exchange(pairing):
    assert pairing.peer.exchange_capability().status == 200
    pairing.peer.client = pairing.peer.connect(version="1.2")
    assert conforming(PARAMS, pairing.peer.exchange_ciphers(sender=None)).status == 200
    pairing.peer.client = pairing.peer.connect()
    assert conforming(PARAMS, pairing.peer.exchange_params(protectionPolicyInfo=policy("x"))).status == 200
    assert_traffic_flows(pairing)


def test_failed_exchange_leaves_the_context_as_it_was(pairing):
    peer = pairing.peer
    for members, expected, named in [
            ({"jweCipherSuiteList": ["A192GCM"]}, MISMATCH, "JWE"),
            ({"jwsCipherSuiteList": ["RS256"]}, MISMATCH, "ES256"),
            ({"secProfiles": ["standard"]}, MISMATCH, "profiles"),
            ({"n32fContextId": "1234"}, INCORRECT, "n32fContextId"),
            ({"n32fContextId": peer.context.their_id}, MISMATCH, "one of ours"),
            ({"sender": "other.example.org"}, NOT_ALLOWED, "sender"),
            ({"protectionPolicyInfo": []}, INCORRECT, "protectionPolicyInfo"),
            ({"ipxProviderSecInfoList": [{"ipxProviderId": "ipx.example.org", "rawPublicKeyList": ["x"]}]},
             INCORRECT, "rawPublicKeyList")]:
        answer = conforming(PARAMS, peer.exchange_ciphers(**members))
        assert answer.problem == expected and named in answer.detail, members
    assert peer.exchange_params(protectionPolicyInfo={"apiIeMappingList": 1}).status == 400
    unknown = peer.exchange_params(n32fContextId="0" * 16, protectionPolicyInfo=policy("x"))
    assert unknown.problem == NO_CONTEXT
    assert_traffic_flows(pairing)


def test_parameters_need_a_prins_negotiation(make_pairing):
    pairing = make_pairing("tls", start=False).start(established=False)
    assert pairing.peer.exchange_ciphers().problem == NO_CONTEXT
    pairing.peer.handshake()
    assert pairing.peer.exchange_ciphers().problem == NO_CONTEXT


@pytest.mark.parametrize("between", [(), ("exchange_capability",), ("terminate", "exchange_capability"),
                                     ("exchange_ciphers",)])
def test_repeated_exchange_restarts_neither_counters_nor_replay_window(pairing, between):
    peer, first = pairing.peer, pairing.peer.context
    envelope = peer.protect(peer.message("GET", PATH))
    assert peer.exchange(envelope).status == 200
    nonce = sent_nonce(pairing)
    for step in between:
        assert getattr(peer, step)().status == 200
    assert peer.exchange_ciphers(n32fContextId=first.our_id).json["n32fContextId"] == first.their_id
    peer.context = peer.contexts[first.our_id] = first
    assert sent_nonce(pairing) != nonce
    assert peer.exchange(envelope).status == 403
    assert peer.get(PATH).status == 200 and len(pairing.producer.requests) == 2


def test_one_id_gets_no_second_kind_of_keys_on_one_connection(pairing):
    assert pairing.peer.context.suite == "A256GCM"
    again = {"n32fContextId": pairing.peer.context.our_id, "jweCipherSuiteList": ["A128GCM"]}
    assert pairing.peer.exchange_ciphers(**again).problem == MISMATCH
    pairing.peer.client = pairing.peer.connect()
    assert pairing.peer.exchange_ciphers(**again).status == 200
    assert_traffic_flows(pairing)


@pytest.mark.parametrize("ours", [True, False])
def test_extension_is_confirmed_only_if_both_offer_it(make_pairing, ours):
    peer = make_pairing(peer={"prins": {"inner_portions": ours}}).peer
    assert EXTENSION not in peer.exchange_ciphers().json
    offer = {EXTENSION: {"seppInnerPortions": True}}
    assert (EXTENSION in conforming(PARAMS, peer.exchange_ciphers(**offer)).json) == ours


@pytest.mark.parametrize("initiator", ["peer", "sepp"])
def test_intermediary_keys_cross_both_ways_and_outlast_rekeying(make_pairing, world, initiator):
    authority = world.authority("carriers")
    ours, theirs = authority.issue("ours.example.org"), authority.issue("theirs.example.org")
    pairing = make_pairing("prins", initiator, start=False,
                           peer={"intermediary": {"id": ours.name, "key": ours.public_key}})
    peer, peer.ipx_id = pairing.peer, theirs.name
    peer.extra[PARAMS] = {"ipxProviderSecInfoList": [
        {"ipxProviderId": theirs.name, "certificateList": [pathlib.Path(theirs.cert).read_text()]}]}
    pairing.start()
    told = peer.exchange_params() if initiator == "peer" else exchanges(peer, "ipxProviderSecInfoList")[0]
    assert conforming(PARAMS, told).json["ipxProviderSecInfoList"] == [
        {"ipxProviderId": ours.name, "rawPublicKeyList": [pathlib.Path(ours.public_key).read_text()]}]
    peer.extra[PARAMS] = {}
    peer.client = peer.connect()
    assert peer.exchange_ciphers().status == 200
    assert peer.exchange(peer.protect(peer.message("GET", PATH)).sign(theirs)).status == 200
    forged = peer.protect(peer.message("GET", PATH)).sign(authority.issue(theirs.name))
    assert peer.exchange(forged).status == 403
    kind = "INTEGRITY_CHECK_ON_MODIFICATIONS_FAILED"
    assert peer.wait_for(ERROR)["failedModificationList"] == [{"ipxId": theirs.name, "n32fErrorType": kind}]
    check_requests(peer)


@pytest.mark.parametrize("initiator", ["peer", "sepp"])
def test_changed_policy_is_sent_again(make_pairing, initiator):
    pairing = make_pairing("prins", initiator)
    context = pairing.peer.context
    pairing.sepp.put_policy("plan", SECRET_PLAN)
    sent = wait_until(lambda: [sent for sent in exchanges(pairing.peer, "protectionPolicyInfo")
                               if OPERATION in sent.text])
    assert sent[0].json["n32fContextId"] == context.their_id
    assert_traffic_flows(pairing)
    assert pairing.peer.context is context and mismatches(pairing.sepp) == 0
    check_requests(pairing.peer)


def test_peers_policy_protects_after_ours_has_gone(make_pairing):
    pairing = make_pairing("prins", "sepp")
    pairing.sepp.put_policy("plan", SECRET_PLAN)
    server = pairing.peer.server
    wait_until(lambda: OPERATION in server.last.text and server.last.stream.connection.closed)
    pairing.peer.script[PARAMS] = lambda _: problem(400)
    assert pairing.sepp.admin.delete("/v1/policies/plan").status == 204
    assert pairing.home.post(OPERATION, json={"plan": "a"}).status == 200
    assert pairing.peer.last.secrets == ["a"]


def test_policy_exchange_can_be_turned_off(make_pairing, world):
    pairing = make_pairing("prins", "sepp", peer={"prins": {"exchange_policy": False}}, start=False)
    assert_traffic_flows(with_plan_policy(pairing, world).start())
    assert not exchanges(pairing.peer, "protectionPolicyInfo")


def test_mismatch_is_logged_and_the_peers_policy_adds_protection(make_pairing, world):
    pairing = with_plan_policy(make_pairing(start=False), world).start()
    answer = conforming(PARAMS, pairing.peer.exchange_params(protectionPolicyInfo=policy("tariff")))
    assert OPERATION in str(answer.json["selProtectionPolicyInfo"])
    assert mismatches(pairing.sepp) == 1 and "protection policy mismatch" in pairing.sepp.log
    assert pairing.home.post(OPERATION, json={"plan": "a", "tariff": "b", "other": "c"}).status == 200
    assert sorted(pairing.peer.last.secrets) == ["a", "b"]


def refusing(make_pairing, world, initiator):
    return with_plan_policy(make_pairing("prins", initiator, peer={"prins": {"policy_mismatch": "refuse"}},
                                         start=False), world)


def test_refused_mismatch_stops_traffic_as_responder(make_pairing, world):
    pairing = refusing(make_pairing, world, "peer").start()
    peer = pairing.peer
    assert peer.exchange_params(protectionPolicyInfo=policy("tariff")).problem == MISMATCH
    assert peer.get(PATH).problem == NO_CONTEXT
    assert "policies differ" in link(pairing.sepp)["last_failure"]
    assert peer.exchange_capability().status == 200
    assert peer.exchange_ciphers(protectionPolicyInfo=policy("plan")).status == 200
    assert_traffic_flows(pairing)


def on_policy(pairing, handler):
    pairing.peer.script[PARAMS] = lambda sent: (
        handler if "protectionPolicyInfo" in sent.json else pairing.peer.answer)(sent)


@pytest.mark.parametrize("found_by", ["sepp", "peer"])
def test_refused_mismatch_stops_traffic_as_initiator(make_pairing, world, found_by):
    pairing = refusing(make_pairing, world, "sepp")
    if found_by == "sepp":
        pairing.peer.extra[PARAMS] = {"selProtectionPolicyInfo": policy("tariff")}
    else:
        on_policy(pairing, lambda _: problem(*MISMATCH))
    pairing.start(established=False)
    assert pairing.peer.wait_for(TERMINATE)["n32fContextId"] in pairing.peer.contexts
    assert pairing.home.get(PATH, headers={"3gpp-sbi-max-rsp-time": 700}).status == 504
    assert not pairing.peer.received and mismatches(pairing.sepp) > 0
    pairing.peer.extra.clear()
    pairing.peer.script.clear()
    wait_for_state(pairing.sepp, "established")


@pytest.mark.parametrize("status", [400, 409, 500, 501, None])
def test_peer_that_refuses_or_ignores_the_policy_still_gets_traffic(make_pairing, world, status):
    pairing = with_plan_policy(make_pairing("prins", "sepp", start=False), world)
    on_policy(pairing, (lambda _: problem(status)) if status else stall)
    assert_traffic_flows(pairing.start())
    assert exchanges(pairing.peer, "protectionPolicyInfo")
    assert mismatches(pairing.sepp) == (status == 409)
