"""A partner with several SEPPs: priority, weight and failover."""
from harness import NSSAI, VISITED, Network, Peer, Site, wait_until
from harness.lab import HOME


def partner_with(world, security, *instances):
    """Our network, and a scriptable SEPP for each `(priority, weight)`, once each carries traffic."""
    home, ca = Network(world, "home", HOME), world.authority("visited-ca")
    sites = [Site(world, "visited", VISITED, f"sepp{number}", ca) for number in range(len(instances))]
    peers = [Peer(world, site, home, [security]) for site in sites]
    home.add_partner(sites[0], 0, fqdn=None, n32c=None, security=[security], instances=[
        {"fqdn": peer.fqdn, "n32c": f"https://{peer.fqdn}:{peer.server.port}", "priority": priority,
         "weight": weight}
        for peer, (priority, weight) in zip(peers, instances)])
    home.config["hosts"].update({peer.fqdn: "127.0.0.1" for peer in peers})
    home.sepp.start()
    wait_until(lambda: home.sepp.metric("sepp_n32_handshakes_total", outcome="success") == len(peers))
    return home, peers


def shares(home, peers, count):
    before = [len(peer.received) for peer in peers]
    assert {home.get(NSSAI).status for _ in range(count)} == {200}
    return [len(peer.received) - earlier for peer, earlier in zip(peers, before)]


def test_the_best_priority_shares_the_traffic_by_weight(world, security):
    home, peers = partner_with(world, security, (1, 3), (1, 1), (2, 100))
    assert shares(home, peers, 40) == [30, 10, 0]


def test_every_instance_may_send(world, security):
    home, peers = partner_with(world, security, (1, 1), (2, 1))
    assert [peer.get(NSSAI).status for peer in peers] == [200, 200]


def test_traffic_fails_over_and_comes_back(world, security):
    home, peers = partner_with(world, security, (1, 1), (2, 1))
    peers[0].server.close()
    assert shares(home, peers, 10) == [0, 10]
    peers[0].server.start()
    wait_until(lambda: shares(home, peers, 1) == [1, 0], "traffic to return")


def test_a_request_that_may_have_arrived_is_not_sent_to_another_instance(world, security):
    home, peers = partner_with(world, security, (1, 1), (2, 1))
    peers[0].handler = lambda _: peers[0].server.drop_connections()
    assert home.post(NSSAI, json={}).problem == (504, "TARGET_PLMN_NOT_REACHABLE")
    assert [len(peer.received) for peer in peers] == [1, 0]


def test_with_every_instance_down_the_nf_is_told(world):
    home, peers = partner_with(world, "prins", (1, 1), (1, 1))
    for peer in peers:
        peer.server.close()
    assert home.get(NSSAI).problem == (504, "TARGET_PLMN_NOT_REACHABLE")
