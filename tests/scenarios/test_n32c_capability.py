"""exchange-capability (TS 29.573 5.2.2), with the SEPP in either role."""
import pytest

from harness import HANDSHAKE, HANDSHAKE_ID, Peer, Site, Tls, response, wait_until
from n32c_steps import (CAPABILITY, INCORRECT, NO_CONTEXT, NOT_ALLOWED, PATH, assert_traffic_flows,
                        check_requests, conforming, link, plmn, wait_for_state)


def purposes(*names):
    return [{"usagePurpose": name} for name in names]


@pytest.fixture
def waiting(make_pairing):
    return make_pairing(["prins", "tls"], start=False).start(established=False)


@pytest.mark.parametrize("initiator", ["peer", "sepp"])
def test_traffic_flows_both_ways_after_the_handshake(make_pairing, security, initiator):
    pairing = make_pairing(security, initiator)
    assert_traffic_flows(pairing)
    assert link(pairing.sepp)["security"] == security
    assert pairing.sepp.metric("sepp_n32_handshakes_total", outcome="success") == 1
    assert bool(pairing.peer.n32c_requests(CAPABILITY)) == (initiator == "sepp")
    check_requests(pairing.peer)


def test_request_says_what_is_configured(make_pairing):
    pairing = make_pairing(["tls", "prins"], "sepp", peer={"purposes": ["ROAMING", "SMS_INTERCONNECT"]},
                           config={"n32": {"n32f_fqdn": "n32f.example.org", "n32f_port": 8444},
                                   "limits": {"idle_timeout": "300s"}})
    sent = pairing.peer.wait_for(CAPABILITY)
    assert len(sent.pop("n32HandshakeId")) == 16
    assert sent == {
        "sender": pairing.home.fqdn, "supportedSecCapabilityList": ["TLS", "PRINS"],
        "3GppSbiTargetApiRootSupported": True, "plmnIdList": [plmn("001-01")], "targetPlmnId": plmn("999-70"),
        "intendedUsagePurpose": purposes("ROAMING", "SMS_INTERCONNECT"), "supportedFeatures": "1D",
        "senderN32fFqdn": "n32f.example.org", "senderN32fPortList": [8444, 8444], "n32KeepaliveTimer": 300}
    check_requests(pairing.peer)


def test_responder_selects_by_its_own_order(waiting):
    for offer, selected in (["TLS", "PRINS"], "PRINS"), (["QUANTUM", "NONE", "TLS"], "TLS"):
        answer = conforming(CAPABILITY, waiting.peer.exchange_capability(supportedSecCapabilityList=offer))
        assert answer.json["selectedSecCapability"] == selected


def test_mode_outside_the_list_is_not_selected(pairing):
    answer = pairing.peer.exchange_capability(supportedSecCapabilityList=["TLS"])
    assert conforming(CAPABILITY, answer).problem == NOT_ALLOWED and "PRINS" in answer.detail
    assert_traffic_flows(pairing)


@pytest.mark.parametrize("members, named", [
    ({"selectedSecCapability": "TLS"}, "PRINS"), ({"selectedSecCapability": "NONE"}, "PRINS"),
    ({"sender": "other.example.org"}, "sender"), ({"plmnIdList": [plmn("262-01")]}, "plmnIdList"),
    ({"allowedUsagePurpose": purposes("DISASTER_ROAMING")}, "purposes")])
def test_unacceptable_answer_makes_no_context(make_pairing, members, named):
    pairing = make_pairing("prins", "sepp", start=False)
    pairing.peer.extra[CAPABILITY] = members
    pairing.start(established=False)
    assert named in wait_for_state(pairing.sepp, "failed")["last_failure"]
    pairing.peer.extra[CAPABILITY] = {}
    assert wait_for_state(pairing.sepp, "established")["security"] == "prins"


def test_bad_requests_are_refused_by_name(waiting):
    snpn = {**plmn("999-70"), "nid": "000007ed9d5"}
    for members, expected, named in [
            ({"sender": "other.example.org"}, NOT_ALLOWED, "sender"),
            ({"sender": None}, (400, "MANDATORY_IE_MISSING"), "sender"),
            ({"sender": ""}, INCORRECT, "sender"),
            ({"sender": waiting.peer.fqdn + "\0x"}, NOT_ALLOWED, "sender"),
            ({"supportedSecCapabilityList": []}, INCORRECT, "supportedSecCapabilityList"),
            ({"supportedSecCapabilityList": "TLS"}, INCORRECT, "supportedSecCapabilityList"),
            ({"plmnIdList": [plmn("262-01")]}, NOT_ALLOWED, "plmnIdList"),
            ({"plmnIdList": [{"mcc": 999, "mnc": "70"}]}, INCORRECT, "plmnIdList"),
            ({"targetPlmnId": plmn("262-01")}, NOT_ALLOWED, "262-01"),
            ({"snpnIdList": [snpn]}, NOT_ALLOWED, "SNPN"),
            ({"targetSnpnId": snpn}, NOT_ALLOWED, "SNPN"),
            ({"intendedUsagePurpose": purposes("NEW")}, (403, "REQUESTED_PURPOSE_NOT_ALLOWED"), "purposes"),
            ({"n32HandshakeId": "12"}, INCORRECT, "n32HandshakeId"),
            ({"supportedFeatures": "xyz"}, INCORRECT, "supportedFeatures"),
            ({"senderN32fFqdn": "a/b"}, INCORRECT, "senderN32fFqdn"),
            ({"senderN32fPortList": [65536]}, INCORRECT, "senderN32fPortList"),
            ({"n32KeepaliveTimer": -1}, INCORRECT, "n32KeepaliveTimer")]:
        answer = conforming(CAPABILITY, waiting.peer.exchange_capability(**members))
        assert answer.problem == expected and named in answer.detail, members
    assert link(waiting.sepp)["state"] != "established"


def test_what_is_no_handshake_request_is_refused(waiting):
    client, path = waiting.peer.client, HANDSHAKE + CAPABILITY
    for body in b"", b"[]", b"{", b'{"sender":"a","sender":"b"}', b"{}x", b'{"sender":"\xff"}':
        assert client.post(path, body=body).problem == (400, "INVALID_MSG_FORMAT")
    assert client.post(path, json={"padding": "x" * 300000}).status == 413
    assert client.post(path, body="a=b", headers={"content-type": "text/plain"}).status == 415
    assert client.get(path).status == 405
    assert client.post(HANDSHAKE + "other", json={}).status == 404


def test_sparse_and_unusual_requests_are_accepted(waiting):
    for members in [{"plmnIdList": None, "supportedFeatures": None, "3GppSbiTargetApiRootSupported": None},
                    {"supportedFeatures": ""}, {"sender": waiting.peer.fqdn.upper() + "."},
                    {"targetPlmnId": plmn("001-01"), "future": {"member": [1]}}]:
        assert conforming(CAPABILITY, waiting.peer.exchange_capability(**members)).status == 200, members


def test_features_and_purposes_are_those_in_common(make_pairing):
    pairing = make_pairing("tls", config={"n32": {"n32f_fqdn": "n32f.example.org", "n32f_port": 8444}})
    assert "senderN32fFqdn" not in pairing.peer.exchange_capability().json
    answer = conforming(CAPABILITY, pairing.peer.exchange_capability(
        supportedFeatures="ff00000000000000000b",
        intendedUsagePurpose=purposes("ROAMING", "DISASTER_ROAMING")))
    assert answer.json["supportedFeatures"] == "9"
    assert (answer.json["senderN32fFqdn"], answer.json["senderN32fPort"]) == ("n32f.example.org", 8444)
    assert answer.json["allowedUsagePurpose"] == purposes("ROAMING")
    assert answer.json["rejectedUsagePurpose"] == purposes("DISASTER_ROAMING")
    refused = pairing.home.get(PATH, headers={"3gpp-sbi-interplmn-purpose": "INTER_PLMN_MOBILITY: x"})
    assert refused.problem == (403, "REQUESTED_PURPOSE_NOT_ALLOWED")


def test_plmn_list_narrows_and_never_widens(make_pairing):
    pairing = make_pairing("tls", peer={"plmns": ["999-70", "999-71"]})
    assert pairing.peer.exchange_capability(plmnIdList=[plmn("999-70"), plmn("999-72")]).status == 200
    statuses = [pairing.home.get(PATH, target=f"http://udm.5gc.mnc0{mnc}.mcc999.3gppnetwork.org").status
                for mnc in (70, 71, 72)]
    assert statuses == [200, 504, 504]


@pytest.mark.parametrize("initiator", ["peer", "sepp"])
def test_each_side_sends_the_handshake_id_that_the_other_gave(make_pairing, initiator):
    pairing = make_pairing("tls", initiator, start=False)
    pairing.peer.extra[CAPABILITY] = {"n32HandshakeId": "00112233445566aa"}
    pairing.start()
    assert pairing.peer.handshake_id
    assert_traffic_flows(pairing)
    assert pairing.peer.last.message.header(HANDSHAKE_ID) == "00112233445566aa"
    pairing.peer.handshake_id = "00112233445566aa"
    assert pairing.peer.get(PATH).problem == NO_CONTEXT


@pytest.mark.parametrize("configured", [False, True])
@pytest.mark.parametrize("initiator", ["peer", "sepp"])
def test_n32f_goes_where_announced_unless_configured(make_pairing, world, initiator, configured):
    pairing = make_pairing("tls", initiator, start=False)
    name = pairing.visited.host("n32f")
    announced = world.server(tls=Tls(pairing.visited.ca.issue(name), [pairing.home.ca]))
    pairing.home.config["hosts"][name] = "127.0.0.1"
    port = {"sepp": {"senderN32fPort": announced.port}, "peer": {"senderN32fPortList": [announced.port]}}
    pairing.peer.extra[CAPABILITY] = {"supportedFeatures": "D", "senderN32fFqdn": name, **port[initiator]}
    if configured:
        pairing.home.peer_entry()["n32f"] = pairing.home.peer_entry()["n32c"]
    pairing.start()
    assert pairing.home.get(PATH).status == 200
    assert (len(pairing.peer.received), len(announced.requests)) == ((1, 0) if configured else (0, 1))
    pairing.peer.client = pairing.peer.connect(announced.tls.identity)
    assert pairing.peer.get(PATH).status == 200


def test_peer_cannot_announce_the_n32f_name_of_another(make_pairing):
    pairing = make_pairing("tls", start=False)
    other = pairing.add_peer("other", "262-01", "tls")
    pairing.peer.extra[CAPABILITY] = {"senderN32fFqdn": "n32f.example.org"}
    pairing.start()
    for name in pairing.peer.fqdn, pairing.visited.host("spare"), "N32F.example.org":
        assert other.exchange_capability(senderN32fFqdn=name).problem == NOT_ALLOWED
    assert other.exchange_capability(senderN32fFqdn="n32f.example.net").status == 200


def redirect(location, **document):
    return lambda _: response(307, {"location": location}, json={"cause": "SEPP_REDIRECTION", **document})


def test_redirect_is_followed_for_the_whole_context(make_pairing, world):
    pairing = make_pairing("prins", "sepp", start=False)
    moved = Peer(world, pairing.visited, pairing.home, ["prins"])
    location = f"https://{moved.fqdn}:{moved.server.port}{HANDSHAKE}{CAPABILITY}"
    pairing.peer.script[CAPABILITY] = redirect(location)
    pairing.start()
    assert pairing.home.get(PATH).status == 200
    assert len(moved.received) == 1 and len(pairing.peer.server.requests) == 1


def test_redirect_to_another_instance_leaves_the_traffic_to_it(make_pairing, world):
    pairing = make_pairing("prins", "sepp", start=False)
    site = Site(world, "visited", "999-70", "sepp2", pairing.visited.ca)
    sibling = Peer(world, site, pairing.home, ["prins"])
    entry, root = pairing.home.peer_entry(), f"https://{sibling.fqdn}:{sibling.server.port}"
    entry["instances"] = [{"fqdn": entry.pop("fqdn"), "n32c": entry.pop("n32c"), "priority": 1},
                          {"fqdn": sibling.fqdn, "n32c": root, "priority": 2}]
    pairing.home.config["hosts"][sibling.fqdn] = "127.0.0.1"
    pairing.peer.script[CAPABILITY] = redirect(root + HANDSHAKE + CAPABILITY)
    pairing.start().sepp.wait_for_log("redirected to the instance")
    assert pairing.home.get(PATH).status == 200
    assert len(sibling.received) == len(sibling.n32c_requests(CAPABILITY)) == 1


def test_bad_redirects_fail_with_their_cause(make_pairing, world):
    pairing = make_pairing("tls", "sepp", start=False)
    site = Site(world, "stranger", "999-70", "stranger", pairing.visited.ca)
    stranger = Peer(world, site, pairing.home, ["tls"])
    pairing.home.config["hosts"][stranger.fqdn] = "127.0.0.1"
    here = pairing.home.peer_entry()["n32c"] + HANDSHAKE + CAPABILITY
    cases = [(redirect(here), "redirects"), (redirect(here.replace("https", "http")), "Location"),
             (redirect(here, cause="SEPP_REDIRECTION_WITH_DISCOVERY"), "NAPTR"),
             (redirect(f"https://{stranger.fqdn}:{stranger.server.port}"), "hostname mismatch")]
    pairing.peer.script[CAPABILITY] = cases[0][0]
    pairing.start(established=False)
    for pairing.peer.script[CAPABILITY], cause in cases:
        wait_until(lambda: cause in (link(pairing.sepp).get("last_failure") or ""), cause)
    assert not stranger.server.requests
