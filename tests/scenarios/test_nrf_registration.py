"""This SEPP's own profile in the NRF."""
import uuid

import pytest

from harness import HOME, Network, Nrf, Site, Tls, stall, wait_until
from harness.nrf import INSTANCES


@pytest.fixture
def home(world):
    return Network(world, "home", HOME)


def registered(nrf):
    wait_until(lambda: nrf.network.sepp.metric("sepp_nrf_registered") == 1 and nrf.instances, "the registration")
    [profile] = nrf.instances.values()
    return profile


def test_the_sepp_registers_beats_and_deregisters(world, home):
    nrf = Nrf(world, home)
    nrf.heartbeat = 1
    home.sepp.start()
    profile = registered(nrf)
    assert uuid.UUID(profile["nfInstanceId"]).version == 4
    assert profile == {
        "nfInstanceId": profile["nfInstanceId"], "nfType": "SEPP", "nfStatus": "REGISTERED", "fqdn": home.fqdn,
        "plmnList": [{"mcc": "001", "mnc": "01"}],
        "seppInfo": {"seppPorts": {"http": home.sepp.address("sbi")[1]},
                     "remotePlmnList": [{"mcc": "000", "mnc": "00"}]}}
    beat = wait_until(lambda: nrf.requests("PATCH", f"{INSTANCES}/{profile['nfInstanceId']}")[1:])[0]
    assert beat.header("content-type") == "application/json-patch+json"
    assert beat.json == [{"op": "replace", "path": "/nfStatus", "value": "REGISTERED"}]
    home.sepp.stop()
    assert not nrf.instances
    home.sepp.start()
    assert registered(nrf) == profile


def test_the_sepp_registers_when_the_nrf_comes_and_when_it_has_forgotten(world, home):
    nrf = Nrf(world, home)
    nrf.heartbeat = 1
    nrf.server.close()
    home.sepp.start()
    assert str(nrf.server.port) in home.sepp.wait_for_log("NRF registration failed")
    state = home.sepp.admin.get("/v1/nrf").json
    assert state["configured"] and not state["registered"] and state["failure"]
    nrf.server.start()
    registered(nrf)
    nrf.instances.clear()
    registered(nrf)


def test_the_registration_follows_reloads(world, home):
    home.sepp.start()
    assert home.sepp.admin.get("/v1/nrf").json["configured"] is False
    first = Nrf(world, home)
    home.sepp.reload()
    registered(first)
    home.add_partner(Site(world, "visited", "999-70"), world.port(), initiate=False)
    home.config["nrf"]["advertise"] = "https://192.0.2.7"
    home.sepp.reload()
    wait_until(lambda: registered(first)["seppInfo"] == {
        "seppPorts": {"https": 443}, "remotePlmnList": [{"mcc": "999", "mnc": "70"}],
        "n32Purposes": ["ROAMING", "INTER_PLMN_MOBILITY"]})
    assert registered(first)["ipv4Addresses"] == ["192.0.2.7"]

    second, name = world.server(), str(uuid.uuid4())
    home.config["nrf"] = {"uri": f"http://127.0.0.1:{second.port}/prefix/", "instance_id": name.upper()}
    home.sepp.reload()
    assert second.wait_for(1).path == f"/prefix{INSTANCES}/{name}"
    wait_until(lambda: not first.instances)
    home.config["nrf"]["register"] = False
    home.sepp.reload()
    wait_until(lambda: second.last.method == "DELETE")


def test_the_nrf_is_reached_over_mutual_tls_and_must_prove_its_name(world, home):
    nrf = Nrf(world, home, tls=Tls(home.ca.issue(home.host("udm")), [home.ca]))
    home.config["sbi"].update(ca=home.ca.cert, client_cert=home.identity.cert, client_key=home.identity.key)
    home.sepp.start()
    home.sepp.wait_for_log("NRF registration failed")
    assert not nrf.server.requests
    nrf.server.tls = Tls(home.ca.issue(home.host("nrf")), [home.ca])
    registered(nrf)


def test_a_silent_nrf_does_not_hold_up_shutdown(world, home):
    nrf = Nrf(world, home, timeout="1s")
    home.sepp.start()
    registered(nrf)
    nrf.server.handler = stall
    home.sepp.stop()
    assert "NRF deregistration failed" in home.sepp.log


@pytest.mark.parametrize("settings, complaint", [
    ({"uri": None}, "uri"), ({"uri": "nrf:80"}, "must be a URL"), ({"instance_id": "sepp-1"}, "UUID"),
    ({"on_failure": "ignore"}, "encrypt"), ({"advertise": "http://sepp/x"}, "no path"),
    ({"nf_types": ["UDM"]}, "must be a map"), ({"nf_types": {"nudm-sdm": "U&M"}}, "NF type"),
])
def test_bad_settings_are_named(home, settings, complaint):
    home.config["nrf"] = {"uri": "http://nrf.example.org", **settings}
    result = home.sepp.check()
    assert result.returncode == 1 and complaint in result.stderr
