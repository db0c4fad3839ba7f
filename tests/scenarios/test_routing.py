"""How a request finds its peer and its NF, and what it may not reach (TS 29.500 6.1.4, 6.10)."""
import pytest

from harness import HANDSHAKE, NSSAI, PROCESS, TARGET, Network, response, stall


def test_target_api_root_gives_scheme_authority_and_prefix(any_lab):
    lab = any_lab
    assert lab.visited.get(NSSAI + "?a=1",
                           target=f"http://{lab.home.host('udm')}:81/deploy/one").status == 200
    arrived = lab.producer.last
    assert (arrived.scheme, arrived.authority) == ("http", lab.home.host("udm") + ":81")
    assert arrived.path == f"/deploy/one{NSSAI}?a=1" and arrived.header(TARGET) is None


def test_a_policy_matches_the_path_without_the_prefix(lab):
    lab.put_policy("things", {"field": "path", "regex": "^/nx/v1/things/(.+)$", "protect": "encrypt"})
    lab.producer.answer(json={"note": "about thing-one"})
    assert lab.visited.get("/nx/v1/things/thing-one", target=lab.home.api_root() + "/prefix").status == 200
    assert "thing-one" not in lab.carrier.readable_text()


def test_authority_names_the_target_when_there_is_no_header(any_lab):
    authority = any_lab.home.host("UDM").upper()
    assert any_lab.visited.get(NSSAI, target=None, authority=authority).status == 200
    assert any_lab.producer.last.authority == authority


def test_the_last_hop_removes_the_cache_key(any_lab):
    any_lab.visited.get("/nx/v1/x?ack=1&ck=abc&b=2")
    assert any_lab.producer.last.path == "/nx/v1/x?ack=1&b=2"


@pytest.mark.parametrize("target, status, named", [
    (None, 400, "3gpp-Sbi-Target-apiRoot"),
    ("udm.example.org", 400, "3gpp-Sbi-Target-apiRoot"),
    ("http://udm.example.org", 400, "3gppnetwork.org"),
    ("http://udm.5gc.mnc001.mcc001.3gppnetwork.org.example.org", 400, "3gppnetwork.org"),
    ("http://udm.5gc.mnc093.mcc208.3gppnetwork.org", 504, "208-93"),
    ("http://udm.5gc.mnc000.mcc208.3gppnetwork.org", 504, "208-00"),
    ("http://udm.5gc.nid000007ed9d5.mnc001.mcc001.3gppnetwork.org", 501, "SNPN"),
])
def test_an_unroutable_request_is_told_why(lab, target, status, named):
    reply = lab.visited.get(NSSAI, target=target)
    assert reply.problem[0] == status and named in reply.detail
    assert reply.header("server") == f"SEPP-{lab.visited.fqdn}" and not lab.carrier.requests


def test_each_plmn_goes_to_its_own_peer(make_lab):
    lab = make_lab(start=False)
    third = Network(lab.world, "third", "310-410")
    third.add_partner(lab.visited, lab.visited.n32_port, initiate=False, security=["tls"])
    lab.visited.add_partner(third, third.n32_port)
    third.sepp.start()
    lab.start()
    for network in lab.home, third:
        assert lab.visited.get(f"/nx/v1/{network.name}", target=network.api_root()).status == 200
        assert [sent.path for sent in network.producer.requests] == [f"/nx/v1/{network.name}"]


def test_a_request_waits_for_the_handshake(make_lab):
    lab = make_lab(start=False)
    lab.visited.sepp.start()
    early = lab.visited.start("GET", NSSAI)
    lab.home.sepp.start()
    assert early.response().status == 200


def test_partners_reach_only_our_own_nfs(make_pairing, security):
    pairing = make_pairing(security, peer={"screening": "off"}, start=False)
    stranger = pairing.world.server()
    names = ["intranet.example.org", pairing.visited.host("amf"), pairing.home.domain + ".example.org"]
    pairing.home.config["hosts"].update(dict.fromkeys(names, "127.0.0.1"))
    pairing.start()
    for host in *names, "127.0.0.1":
        reply = pairing.peer.get(NSSAI, authority=f"{host}:{stranger.port}")
        assert reply.problem == (403, "TARGET_NOT_ALLOWED"), host
    assert not stranger.connections


def test_sbi_targets_opens_further_names_and_ranges(make_pairing):
    pairing = make_pairing(config={"sbi": {"targets": ["*.core.example.org", "127.0.0.2/32"]}})
    near, ranged = pairing.world.server(), pairing.world.server(host="127.0.0.2")
    pairing.world.dns.records.update({"udm.core.example.org": ["127.0.0.1"], "in.example.org": ["127.0.0.2"],
                                      "out.example.org": ["127.0.0.1"]})
    for host, server, status in [("udm.core.example.org", near, 200), ("127.0.0.2", ranged, 200),
                                 ("in.example.org", ranged, 200), ("out.example.org", near, 403),
                                 ("127.0.0.1", near, 403)]:
        assert pairing.peer.get(NSSAI, authority=f"{host}:{server.port}").status == status, host
    assert (len(near.requests), len(ranged.requests)) == (1, 2)


def test_partners_never_reach_our_own_listeners(make_pairing, security):
    pairing = make_pairing(security, config={"sbi": {"targets": ["127.0.0.0/8"]}}, start=False)
    alias = pairing.home.host("alias")
    pairing.home.config["hosts"][alias] = "127.0.0.1"
    pairing.start()
    for section in "sbi", "n32", "admin":
        for host in alias, pairing.home.fqdn, "127.0.0.1", "[::ffff:127.0.0.1]":
            reply = pairing.peer.get("/metrics", authority=f"{host}:{pairing.sepp.address(section)[1]}")
            assert reply.problem == (403, "TARGET_NOT_ALLOWED"), (section, host)


def test_an_nf_cannot_speak_n32_under_its_sepps_certificate(make_pairing):
    pairing = make_pairing("tls")
    teardown = {"sender": pairing.home.fqdn, "supportedSecCapabilityList": ["NONE"]}
    replies = [pairing.home.post(HANDSHAKE + "exchange-capability", json=teardown),
               pairing.home.post("/v1/exchange-capability", json=teardown,
                                 target=pairing.visited.api_root() + "/n32c-handshake"),
               pairing.home.post(PROCESS, json={})]
    assert not [sent for sent in pairing.peer.server.requests if sent.path.startswith(("/n32c-", "/n32f-"))]
    assert replies[0].status == replies[2].status == 403


def test_delivery_through_an_scp(make_lab, security):
    lab = make_lab(security, start=False)
    scp = lab.world.server()
    lab.home.config["sbi"]["scp"] = f"http://127.0.0.1:{scp.port}/scp"
    lab.start()
    assert lab.visited.get(NSSAI + "?ck=1").status == 200 and not lab.producer.requests
    assert (scp.last.authority, scp.last.path) == (f"127.0.0.1:{scp.port}", f"/scp{NSSAI}?ck=1")
    assert scp.last.values(TARGET) == [lab.home.api_root()]


def test_a_request_under_way_outlives_the_removal_of_its_peer(make_lab, security):
    lab = make_lab(security, carrier=False)
    lab.producer.handler = stall
    stream = lab.visited.start("GET", NSSAI)
    held = lab.producer.wait_for(1)
    lab.home.config["peers"][0]["name"] = "renamed"
    lab.home.sepp.reload()
    held.stream.send(response(204))
    assert stream.response().status == 204
