"""Peers as the admin API and `sepp status` show them."""
import json

from admin_support import lone_sepp
from harness import NSSAI, run_sepp, wait_until


def context_of(sepp):
    return sepp.admin.get("/v1/peers/home").json["instances"][0].get("context")


def test_an_established_peer_is_shown_with_its_mode(any_lab, security):
    sepp = any_lab.visited.sepp
    peer = sepp.peers()["home"]
    assert (peer["state"], peer["security"], peer["plmns"]) == ("established", security, ["001-01"])
    titles, row = run_sepp("status", "-c", sepp.config_path).stdout.splitlines()
    assert row.split()[:5] == ["home", "001-01", any_lab.home.fqdn, "established", security]
    assert titles.index("STATE") == row.index("established")
    assert json.loads(run_sepp("status", "-c", sepp.config_path, "--json").stdout) == {"peers": [peer]}


def test_a_peer_that_has_died_is_no_longer_established(make_lab):
    lab = make_lab(carrier=False, config={"limits": {"request_timeout": "1s"}})
    lab.home.sepp.kill()
    assert lab.visited.get(NSSAI).status == 504
    wait_until(lambda: lab.visited.sepp.peers()["home"]["state"] == "failed")
    assert lab.visited.sepp.peers()["home"]["last_failure"]


def test_a_context_can_be_renewed_and_ended(any_lab):
    sepp = any_lab.visited.sepp
    for action in "renew", "terminate":
        before = context_of(sepp)
        assert sepp.admin.post(f"/v1/peers/home/{action}").status == 202
        wait_until(lambda: context_of(sepp) != before)
        wait_until(lambda: any_lab.visited.get(NSSAI).status == 200)
        assert sepp.admin.post(f"/v1/peers/nobody/{action}").problem[0] == 404


def test_status_says_what_is_wrong(world):
    sepp = lone_sepp(world).start()
    url = "--url", "http://" + sepp.config["admin"]["listen"]
    assert "waiting" in run_sepp("status", *url, "--token-file", sepp.folder / "admin.token").stdout
    assert run_sepp("status", *url, "--ready").stdout == "ready\n"
    assert run_sepp("status", *url).returncode == 2
    refused = run_sepp("status", *url, "--token-file", "-", input="wrong")
    assert refused.returncode == 1 and "token is not valid" in refused.stderr
    sepp.stop()
    down = run_sepp("status", "-c", sepp.config_path, "--ready")
    assert down.returncode == 1 and "refused" in down.stderr
