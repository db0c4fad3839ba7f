"""`sepp lab`, and the demo that is built on it."""
import json
import re
import signal
import socket
import subprocess

import pytest
from harness import BINARY, ROOT, SUPI, TARGET, TIMEOUT, run_sepp, wait_until
from harness.process import environment
from home_core import answer_challenge
from lab_support import HOME_DOMAIN, VISITED_DOMAIN, BuiltInLab

AM_DATA = f"/nudm-sdm/v2/{SUPI}/am-data"


def is_listening(address):
    with socket.socket() as probe:
        return probe.connect_ex(address) == 0


@pytest.fixture
def make(world):
    labs = []
    yield lambda *options: labs.append(BuiltInLab(world, *options)) or labs[-1]
    for lab in labs:
        lab.close()


def test_init_keeps_keys_private_and_replaces_nothing_unasked(tmp_path):
    assert run_sepp("lab", "init", tmp_path, "--port-base", 4000).returncode == 0
    assert "127.0.0.1:4000" in (tmp_path / "visited.yaml").read_text()
    secrets = {path: path.read_bytes() for path in [*tmp_path.glob("*.key"), tmp_path / "admin.token",
                                                    tmp_path / "probe.yaml", tmp_path / "home-core.yaml"]}
    assert len(secrets) == 14 and all(path.stat().st_mode & 0o077 == 0 for path in secrets)
    again = run_sepp("lab", "init", tmp_path)
    assert again.returncode == 1 and "--force" in again.stderr
    assert all(path.read_bytes() == secret for path, secret in secrets.items())
    assert run_sepp("lab", "init", tmp_path, "--force").returncode == 0
    assert all(path.read_bytes() != secret for path, secret in secrets.items())


@pytest.mark.parametrize("option", ["--port-base=0", "--port-base=65530", "--home=somewhere"])
def test_init_refuses_bad_options(tmp_path, option):
    assert run_sepp("lab", "init", tmp_path, option).returncode == 2
    assert not list(tmp_path.iterdir())


def test_up_without_a_lab_says_how_to_make_one(tmp_path):
    result = run_sepp("lab", "up", tmp_path)
    assert result.returncode == 1 and "sepp lab init" in result.stderr


def test_a_roamer_is_served_and_the_carrier_learns_no_secret(make):
    lab = make()
    process = lab.up()
    assert [peer["state"] for peer in lab.admin("home").get("/v1/peers").json["peers"]] == ["established"]
    challenge = lab.ask_home("ausf", "POST", "/nausf-auth/v1/ue-authentications", json={
        "supiOrSuci": "suci-0-001-01-0000-0-0-0000000001",
        "servingNetworkName": "5G:mnc070.mcc999.3gppnetwork.org"})
    assert challenge.status == 201
    confirmation = challenge.json["_links"]["5g-aka"]["href"].split(HOME_DOMAIN)[1]
    res_star, key = answer_challenge(lab.read("probe")["sim"], challenge.json["5gAuthData"])
    assert lab.ask_home("ausf", "PUT", confirmation, json={"resStar": res_star}).json["kseaf"] == key
    assert lab.ask_home("ausf", "PUT", confirmation, json={"resStar": res_star}).status == 404
    assert lab.ask_home("udm", "GET", AM_DATA).json["gpsis"] == ["msisdn-15555550100"]
    assert lab.ask_home("udm", "GET", "/nudm-sdm/v2/imsi-001010000000001/sms-data").status == 404
    callback = lab.home.post(f"/namf-callback/v1/{SUPI}/dereg-notify",
                             json={"deregReason": "UE_INITIAL_REGISTRATION"},
                             headers={TARGET: f"http://amf.{VISITED_DOMAIN}",
                                      "3gpp-sbi-callback": "Nudm_UECM_DeregistrationNotification"})
    assert callback.status == 204

    assert AM_DATA in [record.get("path") for record in lab.seen("home")]
    readable = json.dumps(lab.seen("carrier"))
    assert "1 Gbps" in readable and "dereg-notify" in readable
    for secret in "0000000001", "15555550100", key, challenge.json["5gAuthData"]["autn"]:
        assert secret not in readable
    process.send_signal(signal.SIGINT)
    assert process.wait(TIMEOUT) == 0, lab.output
    assert not is_listening(lab.address("home", "sbi"))


def test_the_ausf_refuses_a_wrong_answer_and_a_suci_that_it_cannot_reveal(make):
    lab = make()
    lab.up()

    def authenticate(subscriber, **more):
        return lab.ask_home("ausf", "POST", "/nausf-auth/v1/ue-authentications", json={
            "supiOrSuci": subscriber, "servingNetworkName": "5G:mnc070.mcc999.3gppnetwork.org", **more})

    for subscriber in SUPI, "imsi-001019999999999":
        confirmation = authenticate(subscriber).json["_links"]["5g-aka"]["href"].split(HOME_DOMAIN)[1]
        reply = lab.ask_home("ausf", "PUT", confirmation, json={"resStar": "ab" * 16})
        assert reply.json == {"authResult": "AUTHENTICATION_FAILURE"}
    assert "MAC is wrong" in authenticate("suci-0-001-01-0-1-1-" + "ab" * 45).detail
    assert "no key" in authenticate("suci-0-001-01-0-1-2-" + "ab" * 45).detail
    assert "AUTS" in authenticate(SUPI, resynchronizationInfo={"rand": "00" * 16, "auts": "00" * 14}).detail


def test_the_carrier_patches_only_what_is_modifiable(make):
    lab = make()
    (lab.folder / "speed.yaml").write_text(
        "rules: [{field: body, pointer: /subscribedUeAmbr/downlink, protect: modifiable}]")
    for name in "visited", "home":
        with (lab.folder / f"{name}.yaml").open("a") as config:
            config.write("policies: speed.yaml\n")
    lab.up()

    def patched(member):
        order = {"pointer": f"/subscribedUeAmbr/{member}", "value": "5 Mbps"}
        assert lab.observer.post("/patch", json=order).status == 204
        return lab.ask_home("udm", "GET", AM_DATA)

    assert patched("downlink").json["subscribedUeAmbr"] == {"uplink": "100 Mbps", "downlink": "5 Mbps"}
    assert "modif" in patched("uplink").detail
    assert lab.ask_home("udm", "GET", AM_DATA).json["subscribedUeAmbr"]["downlink"] == "1 Gbps"
    assert lab.observer.post("/patch", json={"pointer": 1}).status == 400


def test_the_sepps_end_when_the_lab_is_killed(make):
    lab = make()
    lab.up().kill()
    for name in "visited", "home":
        wait_until(lambda: not is_listening(lab.address(name, "admin")), f"the {name} SEPP to end")


def test_a_sepp_that_cannot_start_ends_the_lab_with_the_cause(make):
    lab = make()
    with socket.create_server(lab.address("home", "n32")):
        assert lab.spawn("lab", "up", lab.folder).wait(TIMEOUT) == 1
    assert "The home SEPP ended" in lab.output and "in use" in lab.output
    assert not is_listening(lab.address("visited", "sbi"))


def test_the_pieces_run_apart_on_addresses_of_their_own(make):
    lab = make("--visited", "127.0.0.2", "--home", "127.0.0.3", "--stand-ins", "127.0.0.4")
    for name in "visited", "home":
        lab.spawn("run", "-c", lab.folder / f"{name}.yaml")
    lab.up("--stand-ins-only")
    assert lab.address("home", "n32")[0] == "127.0.0.3"
    assert lab.ask_home("udm", "GET", AM_DATA).status == 200
    assert run_sepp("probe", "-c", lab.folder / "probe.yaml").stdout.count("ok  ") == 6


def test_the_demo_shows_every_step_and_cleans_up(tmp_path):
    result = subprocess.run([ROOT / "deploy/demo.sh"], capture_output=True, text=True, timeout=4 * TIMEOUT,
                            env=environment({"SEPP": str(BINARY), "TMPDIR": str(tmp_path)}))
    assert result.returncode == 0, result.stdout + result.stderr
    carrier = "".join(re.findall(r"^  the carrier read .*\n(?: {4,}.*\n)*", result.stdout, re.M))
    assert "[hidden]" in carrier and "0000000001" not in carrier and SUPI in result.stdout
    assert "Allowed" in result.stdout and "Refused" in result.stdout
    assert len(re.findall(r"^  ok ", result.stdout, re.M)) == 6
    assert not list(tmp_path.iterdir())
