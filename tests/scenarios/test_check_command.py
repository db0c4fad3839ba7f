"""`sepp check`: what it accepts, and how it names what it does not."""
import re
import subprocess

import pytest
import yaml
from cryptography.x509.oid import ExtendedKeyUsageOID

from harness import BINARY, ROOT, merge, response, run_sepp

SERVER_AUTH, CLIENT_AUTH = ExtendedKeyUsageOID.SERVER_AUTH, ExtendedKeyUsageOID.CLIENT_AUTH
PEER = {"name": "home", "fqdn": "sepp.home.example.org", "plmns": ["001-01"], "ca": "home-ca.crt"}
OTHER = {**PEER, "name": "other", "fqdn": "sepp.other.example.org", "plmns": ["002-02"]}


@pytest.fixture
def folder(tmp_path):
    assert run_sepp("lab", "init", tmp_path).returncode == 0
    return tmp_path


def check(folder, changes=None, **options):
    config = merge(yaml.safe_load((folder / "visited.yaml").read_text()), changes)
    (folder / "sepp.yaml").write_text(yaml.safe_dump(config))
    return run_sepp("check", "-c", folder / "sepp.yaml", **options)


def peer(**changes):
    return {"peers": [merge(dict(PEER), changes)]}


@pytest.mark.parametrize("changes", [
    {},
    {"peers": None, "admin": None, "hosts": None, "state_dir": None, "workers": None},
    {"admin": {"token_file": None}},
    {"admin": {"listen": "0.0.0.0:9", "allow_cleartext": True}},
    {"admin": {"listen": "0.0.0.0:9", "cert": "carrier.crt", "key": "carrier.key"}},
    {"sbi": {"targets": ["10.5.0.0/16", "fd00::/8", "*.core.example.org"], "scp": "http://scp:7777/"}},
    {"store": "postgresql://sepp:secret@db.example.org/sepp"},
    peer(n32f="http://ipx.example.org"),
    peer(intermediary={"id": "ipx.example.org", "key": "carrier.key", "ca": "home-ca.crt"}),
])
def test_a_good_configuration_passes_and_nothing_is_written(folder, changes):
    before = set(folder.iterdir())
    result = check(folder, changes)
    assert (result.returncode, result.stderr) == (0, "") and ": ok" in result.stdout
    assert set(folder.iterdir()) - before == {folder / "sepp.yaml"}


@pytest.mark.parametrize("changes, cause", [
    ({"wrokers": 1}, "unknown key `wrokers`; the nearest known key is `workers`"),
    ({"screening": "enforce"}, "unknown key `screening`; no known key is close (the nearest is `state_dir`); known"),
    ({"fqdn": None}, "`fqdn` is missing"),
    ({"fqdn": "https://sepp"}, "must be a DNS name"),
    ({"plmns": []}, "empty list"),
    ({"plmns": [101]}, "leading zeros"),
    ({"workers": 0}, "from 1 to"),
    ({"state_dir": "admin.token"}, "is not a folder"),
    ({"policies": ["nowhere"]}, "nowhere: No such file"),
    ({"sbi": {"listen": "127.0.0.1"}}, "needs a port"),
    ({"sbi": {"listen": "127.0.0.1:70000"}}, "not an IP address"),
    ({"sbi": {"listen": "0.0.0.0:7701"}}, "collides with `sbi.listen`"),
    ({"sbi": {"targets": ["10.5.0.0/33"]}}, "10.5.0.0/33"),
    ({"sbi": {"cert": "carrier.crt"}}, "`cert` needs `key`"),
    ({"sbi": {"client_ca": "home-ca.crt"}}, "`client_ca` needs `cert`"),
    ({"n32": {"key": "home-sepp.key"}}, "does not match"),
    ({"n32": {"cert": "gone.crt"}}, "gone.crt: No such file"),
    ({"admin": {"listen": "0.0.0.0:9"}}, "cleartext beyond loopback"),
    ({"hosts": {"a.*.org": "127.0.0.1"}}, "neither a DNS name nor a pattern"),
    ({"hosts": {"IPX.example.org.": "127.0.0.1"}}, "listed twice"),
    ({"limits": {"body": "2MB", "flattened": "1MB"}}, "`flattened` must be from 2000000"),
    ({"limits": {"request_timeout": 10}}, "with a unit"),
    ({"peers": [PEER, {**OTHER, "name": "home"}]}, "duplicate peer name"),
    ({"peers": [PEER, {**OTHER, "fqdn": "SEPP.home.example.org."}]}, "duplicate FQDN"),
    ({"peers": [PEER, {**OTHER, "plmns": ["001-001"]}]}, "already belongs to peer `home`"),
    (peer(plmns=["99970"]), "our own"),
    (peer(fqdn="sepp.5gc.mnc070.mcc999.3gppnetwork.org"), "our own FQDN"),
    (peer(plmns=[{"mcc": "001", "mnc": "01", "nid": "000007ed9d5"}]), "SNPNs are not supported"),
    (peer(purposes=["SNPN_INTERCONNECT"]), "SNPNs are not supported"),
    (peer(ca=None), "`ca` is missing"),
    (peer(ca="admin.token"), "PEM certificates"),
    (peer(crl="home-ca.crt"), "revocation lists"),
    (peer(n32c="http://sepp.home.example.org"), "must be an https URL"),
    (peer(n32f="http://sepp.home.example.org", security="tls"), "carries only PRINS"),
    (peer(security=["prins", "none"]), "`security` must be prins or tls, not `none`"),
    (peer(security=["tls", "TLS"]), "twice"),
    (peer(instances=[{"fqdn": "a.example.org"}]), "stands in for"),
    (peer(fqdn=None, instances=[]), "empty list"),
    (peer(intermediary={"id": "ipx.example.org", "key": "admin.token"}), "no signature key"),
    ({"state_dir": "${SEPP_NOT_SET}"}, "SEPP_NOT_SET is not set"),
    ({"state_dir": "${OPEN"}, "write ${NAME}"),
])
def test_an_error_gives_the_line_and_the_cause(folder, changes, cause):
    result = check(folder, changes)
    assert result.returncode == 1 and not result.stdout
    assert re.search(r"sepp\.yaml:\d+:\d+: .*" + re.escape(cause), result.stderr)


def test_the_line_is_that_of_the_mistake_in_a_windows_file(folder):
    lines = (folder / "visited.yaml").read_text().splitlines()
    path = folder / "windows.yaml"
    path.write_bytes("\r\n".join(lines).encode("utf-16"))
    assert run_sepp("check", "-c", path).returncode == 0
    path.write_bytes("\r\n".join([*lines, "    screning: off"]).encode("utf-16"))
    assert f"windows.yaml:{len(lines) + 1}:5: unknown key" in run_sepp("check", "-c", path).stderr


@pytest.mark.parametrize("store", ["mysql://u:hunter2@db", "postgresql://u:hunter2%zz@db", "hunter2"])
def test_the_stores_password_is_never_shown(folder, store):
    result = check(folder, {"store": "${STORE}"}, env={"STORE": store})
    assert result.returncode == 1 and "`store`" in result.stderr and "hunter2" not in result.stderr


def test_policy_files_are_checked(folder):
    (folder / "policies").mkdir()
    policy = folder / "policies/trace.yaml"
    policy.write_text("rules:\n- field: header:x-trace\n  protect: ENCRYPT\n")
    assert check(folder, {"policies": "policies"}).returncode == 0
    policy.write_text("rules:\n- field: header:x-trace\n  protect: hide\n")
    result = check(folder, {"policies": "policies"})
    assert result.returncode == 1 and "trace.yaml:3:" in result.stderr


@pytest.mark.parametrize("admin", [{"token_file": "empty"}, {"token_file": None, "read_token_file": "empty"}])
def test_token_files_are_checked(folder, admin):
    (folder / "empty").write_text("\n")
    result = check(folder, {"admin": admin})
    assert result.returncode == 1 and "the token is empty" in result.stderr


def test_a_certificate_that_peers_would_refuse_gets_a_warning(folder, world):
    identity = world.authority("ca").issue("another.example.org", days=-1)
    result = check(folder, {"n32": {"cert": identity.cert, "key": identity.key}})
    assert result.returncode == 0
    assert "lacks the DNS name" in result.stderr and "n32 certificate has expired" in result.stderr


@pytest.mark.parametrize("usages, lacking", [([SERVER_AUTH], ["clientAuth"]), ([CLIENT_AUTH], ["serverAuth"]),
                                             ([SERVER_AUTH, CLIENT_AUTH], []), (None, [])])
def test_a_certificate_for_one_role_only_gets_a_warning(folder, world, usages, lacking):
    identity = world.authority("ca").issue("another.example.org", usages=usages)
    result = check(folder, {"n32": {"cert": identity.cert, "key": identity.key}})
    assert result.returncode == 0 and re.findall(r"lacks the key usage (\w+)", result.stderr) == lacking


def test_the_manuals_example_passes(folder):
    example = re.search(r"```yaml\n(.*?)```", (ROOT / "docs/configuration.md").read_text(), re.S).group(1)
    (folder / "sepp.yaml").write_text(example)
    assert run_sepp("check", "-c", folder / "sepp.yaml").returncode == 0


def test_bad_usage_differs_from_a_bad_file(tmp_path):
    assert run_sepp("check").returncode == 2
    assert run_sepp("check", "-c", tmp_path / "absent.yaml").returncode == 1
    assert run_sepp("check", "-c", tmp_path).returncode == 1


def test_the_limits_that_follow_from_body_leave_room_for_a_largest_body(make_lab):
    lab = make_lab(carrier=False, config={"limits": {"body": "1MB"}}, peer={"screening": "off"})
    lab.producer.handler = lambda request: response(200, {"content-type": "application/json"}, request.body)
    record = b'{"supi":"imsi-001010000000001"}'
    body = b"[" + b",".join([record] * (999999 // (len(record) + 1))) + b"]"
    answer = lab.visited.post("/nudm-sdm/v2/bulk", body=body, headers={"content-type": "application/json"})
    assert (answer.status, answer.body == body) == (200, True)


def test_the_manuals_first_link_passes_without_a_warning(tmp_path):
    certificates, configurations, _ = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/first-link.md").read_text(), re.S)
    (tmp_path / "sepp").symlink_to(BINARY)
    result = subprocess.run(["bash", "-ec", f'PATH="$PWD:$PATH"\n{certificates}{configurations}'], cwd=tmp_path,
                            capture_output=True, text=True, timeout=120)
    assert result.returncode == 0 and result.stdout.count(": ok (") == 2 and "warning" not in result.stderr
