"""A producer's policy goes through `sepp registry`, past an NRF that drops it, to SEPPs that ask for it."""
import pytest

from harness import merge, wait_until
from registry_support import PROFILES, UDM as PRODUCER, Registry, profile
from widgets import ALL, HIDDEN, POLICY, SERVICE, learned, readable, widget_lab


def trust(network, registry):
    merge(network.config, {
        "hosts": {registry.fqdn: f"127.0.0.1:{registry.port}"},
        "sbi": {"ca": network.ca.cert, "client_cert": network.identity.cert, "client_key": network.identity.key}})


def registry_lab(make_lab, askers=("visited", "home")):
    """At home, the registry is what everyone knows as the NRF."""
    lab = widget_lab(make_lab, askers, start=False)
    home = lab.home
    lab.registry = registry = Registry(lab.world, home).start()
    trust(home, registry)
    if "home" in askers:
        home.config["nrf"]["uri"] = registry.url
    return lab


def publish(lab, policy):
    widgets = profile(PRODUCER, "WIDGET", SERVICE, customInfo={"protectionPolicy": policy})
    assert lab.registry.udm.put(PROFILES + PRODUCER, json=widgets).status == 201
    assert "customInfo" not in lab.registry.nrf.profiles[PRODUCER]


def test_the_producers_sepp_learns_from_the_registry(make_lab):
    lab = registry_lab(make_lab, ["home"])
    publish(lab, POLICY)
    lab.start()
    assert readable(lab) == ALL - {"receipt"}
    wait_until(lambda: "SEPP" in [each["nfType"] for each in list(lab.registry.nrf.profiles.values())])


@pytest.mark.parametrize("vouches", [False, True])
def test_both_sepps_hide_an_unknown_api_and_follow_a_change(make_lab, vouches):
    lab = registry_lab(make_lab)
    registry = lab.registry
    if vouches:
        lab.home.config["tokens"] = {"registry": registry.url}
    lab.visited.nrf.partner_root = registry.url
    registry.nrf.validity = 1
    publish(lab, POLICY)
    lab.start()
    assert readable(lab) == HIDDEN
    assert [learned(network)["failure"] for network in lab.networks] == [None, None]
    publish(lab, [POLICY, {"rules": [{"field": "body", "pointer": "/colour", "protect": "encrypt"}]}])
    wait_until(lambda: readable(lab) == {"shelf"})


def test_the_policy_crosses_a_registry_in_each_network(world, make_lab):
    lab = registry_lab(make_lab)
    visited = lab.visited
    publish(lab, POLICY)
    lab.home.config["tokens"] = {"registry": lab.registry.url}
    registry = Registry(world, visited, sepp={"url": "http://" + visited.config["sbi"]["listen"]}).start()
    trust(visited, registry)
    visited.config["nrf"]["uri"] = registry.url
    lab.start()
    assert readable(lab) == HIDDEN
    assert learned(visited)["failure"] is None
