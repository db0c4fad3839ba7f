"""`sepp probe` in the lab, whose SEPPs enforce screening."""
import datetime
import json

import pytest
import yaml
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from harness import TIMEOUT, run_sepp, wait_until
from lab_support import HOME_DOMAIN, STEPS, BuiltInLab, failure, passed, probe


@pytest.fixture
def lab(world):
    lab = BuiltInLab(world)
    yield lab
    lab.close()


def run(lab, *options, **changes):
    return probe(lab.folder, {**lab.read("probe"), **changes}, *options)


def test_every_step_passes_again_and_after_a_restart(lab):
    process = lab.up()
    assert passed(run(lab)) == STEPS
    result = run_sepp("probe", "-c", lab.folder / "probe.yaml")
    assert [line.split()[:2] for line in result.stdout.splitlines()] == [["ok", name] for name in STEPS]
    assert "proved the session key" in result.stdout and "resynchronised" in result.stdout
    process.terminate()
    assert process.wait(TIMEOUT) == 0
    lab.up()
    assert passed(run(lab)) == STEPS


def test_the_carrier_reads_no_secret(lab):
    lab.up()
    run(lab)
    secrets = set()

    def collect(value, is_secret=False):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            hidden = is_secret or key in ("5gAuthData", "resynchronizationInfo", "resStar", "kseaf", "pei", "supi",
                                          "supiOrSuci", "deviceTempKey", "sealedTempKey", "keySetId")
            if isinstance(item, (dict, list)):
                collect(item, hidden)
            elif hidden:
                secrets.add(item)

    for record in lab.seen("home"):
        collect(json.loads(record["body"] or "{}"))
        secrets.update(value.split()[-1] for name, value in record["headers"] if "grant" in name or "auth" in name)
    readable = json.dumps(lab.seen("carrier"))
    assert "nnrf-disc" in readable and "ndevice-binding" in readable and len(secrets) > 100
    assert not [secret for secret in secrets if secret in readable] and "0000000001/" not in readable
    keys = [item["value"] for record in lab.seen("carrier") for item in record["readable"].get("payload", [])
            if item["iePath"].endswith(("sessionKey", "changeKey", "grant"))]
    assert keys and all("encBlockIndex" in json.dumps(value) for value in keys)


def test_each_fault_is_caught_at_its_step(lab):
    lab.up()
    for fault, step, hop, cause in [
        ("forged-grant", "grant", "home UDM", "401 ACCESS_TOKEN_INVALID"),
        ("wrong-sim-key", "authenticate", "SIM", "MAC in the AUTN"),
        ("moved-sim", "bind-device", "home credential server", "may not use this device"),
        ("altered-capabilities", "capabilities", "visited AMF", "altered on the air"),
    ]:
        caught = failure(run(lab, "--fault", fault))
        assert caught[:2] == (step, hop) and cause in caught[2]
    for order in "after-aka", "combined", "upgrade":
        assert failure(run(lab, "--fault", "moved-sim", orders=[order]))[0] == "bind-device"
    for variant, hop in ("base-station", "base station"), ("hash", "visited AMF"), ("fetch", "visited AMF"):
        steps = run(lab, "--fault", "altered-capabilities", variants=[variant], orders=["combined"])
        assert failure(steps)[:2] == ("capabilities", hop)
    assert passed(run(lab)) == STEPS


def test_profile_b_and_a_plain_grant(lab):
    core, registry, sim = lab.read("home-core"), lab.read("registry"), lab.read("probe")["sim"]
    key = (lab.folder / "carrier.key").read_text()
    core["home_keys"].append({"id": 7, "private": key})
    del registry["grants"]["producers"]
    for name, content in ("home-core", core), ("registry", registry):
        (lab.folder / f"{name}.yaml").write_text(yaml.safe_dump(content))
    lab.up()
    steps = run(lab, sim={**sim, "home_key": key, "home_key_id": 7, "routing_indicator": "12"})
    assert passed(steps) == STEPS and "no session key" in steps["grant"]["detail"]
    assert "suci-0-001-01-12-2-7-" in json.dumps(lab.seen("home"))
    assert failure(run(lab, "--fault", "forged-grant"))[:2] == ("grant", "home UDM")


def test_a_device_that_borrows_a_permitted_name_lacks_its_key(lab):
    lab.up()
    settings = lab.read("probe")
    for device in settings["devices"]:
        for credential in {"secret": settings["other_device"]["secret"]}, {"key": "carrier.key"}:
            assert failure(run(lab, devices=[{"pei": device["pei"], **credential}]))[:2] == ("bind-device", "device")


def test_revoked_devices_are_refused(lab):
    core = lab.read("home-core")
    core["devices"][0]["revoked"] = True
    (lab.folder / "home-core.yaml").write_text(yaml.safe_dump(core))
    device = x509.load_pem_x509_certificate((lab.folder / "device.crt").read_bytes())
    key = serialization.load_pem_private_key((lab.folder / "device-ca.key").read_bytes(), None)
    entry = x509.RevokedCertificateBuilder(device.serial_number, device.not_valid_before).build()
    revoked = x509.CertificateRevocationListBuilder(
        device.issuer, device.not_valid_before, device.not_valid_before + datetime.timedelta(days=9),
        revoked_certificates=[entry]).sign(key, hashes.SHA256())
    (lab.folder / "device-ca.crl").write_bytes(revoked.public_bytes(serialization.Encoding.PEM))
    lab.up()
    for device, cause in zip(lab.read("probe")["devices"], ["device is revoked", "certificate revoked"]):
        assert cause in failure(run(lab, devices=[device]))[2]


def test_a_withdrawn_grant_is_refused_by_the_stand_in(lab):
    lab.up()
    run(lab)
    record = lab.seen("home")[-2]
    headers = {name: value for name, value in record["headers"] if name in ("authorization", "sepp-grant-proof")}
    headers["3gpp-sbi-target-apiroot"] = "http://udm." + HOME_DOMAIN
    assert "withdrawn" not in lab.visited.get(record["path"], headers=headers).detail
    port = lab.read("lab")["registry"].split(":")[1]
    result = run_sepp("grant", "withdraw", "--key", "issuer.key", "--consumer-plmn", "999-70", "--consumer", "*",
                      "--producer", "*", "--registry", f"https://registry.{HOME_DOMAIN}:{port}", "--connect",
                      "127.0.0.1", "--ca", "home-ca.crt", "--cert", "home-nfs.crt", "--cert-key", "home-nfs.key",
                      "nudm-sdm", cwd=lab.folder)
    assert result.returncode == 0, result.stderr
    wait_until(lambda: "withdrawn" in lab.visited.get(record["path"], headers=headers).detail, "the withdrawal")
    assert "grant" not in passed(run(lab))
