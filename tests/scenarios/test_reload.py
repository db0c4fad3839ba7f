"""Changes and shutdown with no request lost."""
import signal

import pytest

from harness import NSSAI, response, stall, wait_until


@pytest.mark.threaded
def test_reloads_and_policy_swaps_lose_no_request(any_lab):
    lab = any_lab
    with lab.world.load(lambda n: lab.visited.get(f"{NSSAI}?n={n}")) as load:
        for turn in range(4):
            for network in lab.networks:
                network.config["limits"] = {"header_count": 100 + turn}
                assert "reloaded" in network.sepp.reload()
                load.advance()
            lab.put_policy("swapped", {"field": f"header:x-{turn}", "protect": "encrypt"})
    assert not load.failures
    paths = [request.path for request in lab.producer.requests]
    assert len(paths) == len(set(paths))
    assert lab.home.sepp.metric("sepp_reloads_total", outcome="success") == 4
    assert lab.home.sepp.metric("sepp_n32_handshakes_total", outcome="success") == 1


@pytest.mark.parametrize("spoil, named", [
    (lambda config: config.update(wrokers=1), "workers"),
    (lambda config: config.update(workers=3), "restart"),
    (lambda config: config["n32"].update(key="missing.key"), "missing.key"),
    (lambda config: config.update(policies=["admin.token"]), "admin.token"),
])
def test_a_bad_reload_changes_nothing(lab, spoil, named):
    sepp = lab.visited.sepp
    sepp.config["peers"] = []
    spoil(sepp.config)
    line = sepp.reload()
    assert "failed" in line and named in line
    reply = sepp.admin.post("/v1/reload")
    assert reply.status >= 400 and named in reply.detail
    assert lab.visited.get(NSSAI).status == 200
    assert sepp.metric("sepp_reloads_total", outcome="failure") == 2


def test_a_reload_removes_and_adds_a_peer(any_lab):
    home = any_lab.home.sepp
    assert any_lab.visited.get(NSSAI).status == 200
    peers, home.config["peers"] = home.config["peers"], []
    assert "reloaded" in home.reload()
    assert any_lab.visited.get(NSSAI, headers={"3gpp-sbi-max-rsp-time": 1000}).status >= 400
    assert len(any_lab.producer.requests) == 1
    home.config["peers"] = peers
    assert "reloaded" in home.reload()
    wait_until(lambda: any_lab.visited.get(NSSAI).status == 200, "traffic to flow again")


def test_a_reload_swaps_the_certificate(make_lab):
    lab = make_lab(carrier=False)
    expiry = "sepp_certificate_expiry_timestamp_seconds"
    before = lab.home.sepp.metric(expiry, use="n32")
    renewed = lab.home.ca.issue(lab.home.fqdn, days=3000)
    lab.home.config["n32"].update(cert=renewed.cert, key=renewed.key)
    with lab.world.load(lambda n: lab.visited.get(NSSAI)) as load:
        assert "reloaded" in lab.home.sepp.reload()
        load.advance()
    assert not load.failures
    assert lab.home.sepp.metric(expiry, use="n32") > before


@pytest.mark.parametrize("side", ["visited", "home"])
@pytest.mark.threaded
def test_sigterm_finishes_the_requests_under_way(make_lab, security, side):
    lab = make_lab(security, carrier=False)
    sepp = getattr(lab, side).sepp
    lab.producer.handler = stall
    stream = lab.visited.start("GET", NSSAI)
    lab.producer.wait_for(1)
    sepp.signal(signal.SIGTERM)
    wait_until(lambda: sepp.admin.get("/readyz").status == 503, "the SEPP to be draining")
    lab.producer.last.stream.send(response(json={"late": True}))
    assert stream.response().json == {"late": True}
    sepp.wait()


def test_draining_has_a_deadline(make_lab):
    lab = make_lab(config={"limits": {"drain_timeout": "200ms", "request_timeout": "10m"}})
    lab.producer.handler = stall
    lab.visited.start("GET", NSSAI)
    lab.producer.wait_for(1)
    lab.home.sepp.stop()
    assert "drain_timeout" in lab.home.sepp.log
