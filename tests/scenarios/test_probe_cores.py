"""`sepp probe` against a home core that is not ours."""
import pytest
import yaml
from harness import SUPI, problem, response, run_sepp, stall
from home_core import HomeCore
from lab_support import failure, passed, probe

PEI = "imei-490154203237518"
STANDARD_STEPS = ["discover", "authenticate", "subscription"]


class Link:
    def __init__(self, lab, dialect):
        self.lab, self.core = lab, HomeCore(dialect)
        lab.producer.handler = self.core
        self.sim = {"supi": SUPI, "k": self.core.k.hex(), "op": self.core.op.hex()}
        self.settings = {"sepp": "http://%s:%d" % lab.visited.sepp.address("sbi"), "visited_plmn": "999-70",
                         "home_plmn": "001-01", "sim": self.sim, "devices": [{"pei": PEI, "secret": "ab" * 32}]}

    def probe(self, *options):
        return probe(self.lab.world.folder, self.settings, *options)

    def alter(self, ending, change):
        """`change` gets the core's answers to paths with that ending."""
        self.lab.producer.handler = lambda request: (
            change(self.core(request)) if request.path.split("?")[0].endswith(ending) else self.core(request))


@pytest.fixture
def connect(make_lab):
    return lambda dialect="open5gs", **options: Link(make_lab(peer={"screening": "enforce"}, **options), dialect)


@pytest.mark.parametrize("dialect", ["open5gs", "free5gc", "oai", "standard"])
def test_the_standard_steps_pass_and_the_others_are_skipped(connect, dialect):
    link = connect(dialect)
    steps = link.probe()
    assert passed(steps) == STANDARD_STEPS and link.core.resynchronisations == 0
    assert steps["subscription"]["detail"] == "slices 1-010203 (default), 2"
    assert ("wrong half" in steps["authenticate"]["detail"]) == (dialect == "oai")

    del link.sim["op"]
    link.sim.update(opc=link.core.opc.hex().upper(), home_key=link.core.public_key, sqn="00000000ff00")
    assert passed(link.probe()) == STANDARD_STEPS and link.core.sqn == 0xff01
    readable = link.lab.carrier.readable_text().lower()
    assert not [secret for secret in [SUPI[5:], "-" + SUPI[-10:], *link.core.secrets] if secret in readable]


def test_a_forced_resynchronisation_leaves_the_network_s_count_in_order(connect):
    link = connect(security="tls", carrier=False)
    link.sim["resynchronise"] = True
    assert "resynchronised" in link.probe()["authenticate"]["detail"]
    assert (link.core.resynchronisations, link.core.sqn) == (1, 66)


def test_the_probe_reaches_its_sepp_over_mutual_tls(connect):
    link = connect(start=False)
    visited = link.lab.visited
    server, client = visited.ca.issue("localhost"), visited.ca.issue("amf")
    visited.config["sbi"].update(cert=server.cert, key=server.key, client_ca=visited.ca.cert)
    link.lab.start()
    link.settings.update(sepp=link.settings["sepp"].replace("http://127.0.0.1", "https://localhost"),
                         ca=str(visited.ca.cert), cert=str(client.cert), key=str(client.key))
    assert passed(link.probe()) == STANDARD_STEPS
    link.settings["ca"] = str(link.lab.home.ca.cert)
    assert failure(link.probe())[:2] == ("discover", "visited SEPP")


def test_another_credential_server_can_be_built_from_the_manual(connect):
    link = connect()
    link.core.device_secret = bytes.fromhex("ab" * 32)
    assert passed(link.probe()) == ["discover", "authenticate", "bind-device", "capabilities", "subscription"]
    asked = [request.json for request in link.lab.producer.requests if "binding" in request.path]
    assert [(body["supiOrSuci"][:4], body["keepsTempKey"]) for body in asked] == [
        ("imsi", False), ("suci", False), ("imsi", False), ("imsi", True)]
    readable = link.lab.carrier.readable_text()
    assert not [secret for secret in [PEI[5:], *link.core.secrets] if secret in readable]
    link.core.device_secret = bytes(32)
    assert failure(link.probe())[:2] == ("bind-device", "device")


def test_a_failure_names_its_hop(connect):
    link = connect()
    link.sim["supi"] = "imsi-001010000000002"
    assert failure(link.probe()) == ("authenticate", "home AUSF", "404 USER_NOT_FOUND: refused by the scenario")
    link.settings["visited_plmn"] = "208-93"
    assert failure(link.probe())[:2] == ("discover", "home SEPP")
    link.settings["visited_plmn"] = "999-70"
    link.lab.producer.answer(json={"nfInstances": []})
    assert failure(link.probe())[:2] == ("discover", "home NRF")
    link.lab.producer.handler, link.settings["timeout"] = stall, "500ms"
    assert "SEPP" in failure(link.probe())[1]
    del link.settings["timeout"]
    link.lab.producer.close()
    assert failure(link.probe())[:2] == ("discover", "home SEPP")
    link.lab.visited.sepp.stop()
    assert failure(link.probe())[:2] == ("discover", "visited SEPP")


def test_wrong_answers_are_noticed(connect):
    link = connect()
    for ending, members, cause in [
        ("confirmation", {"kseaf": "00" * 32}, "K_SEAF"),
        ("confirmation", {"supi": "imsi-001010000000002"}, "another SUPI"),
        ("confirmation", {"authResult": "AUTHENTICATION_FAILURE"}, "did not accept"),
        ("authentications", {"authType": "EAP_AKA_PRIME"}, "EAP_AKA_PRIME"),
        ("authentications", {"5gAuthData": {"rand": 1}}, "/5gAuthData/rand"),
        ("authentications", {"_links": 7}, "no link"),
        ("am-data", {"nssai": {}}, "no slices"),
    ]:
        link.alter(ending, lambda answer: response(answer.status, json={**answer.json, **members}))
        assert cause in failure(link.probe())[2]
    link.alter("authentications", lambda answer: response(201, json={
        **answer.json, "5gAuthData": {**answer.json["5gAuthData"], "hxresStar": "00" * 16}}))
    assert "HXRES*" in failure(link.probe())[2]
    link.alter("authentications", lambda answer: response(201, body="<html>"))
    assert failure(link.probe())[:2] == ("authenticate", "home AUSF")


def test_a_challenge_that_is_replayed_is_refused(connect):
    link, answers = connect(), []
    link.sim["resynchronise"] = True
    link.alter("authentications", lambda answer: answers.append(answer) or answers[0].copy())
    assert failure(link.probe()) == (
        "authenticate", "SIM", "in resynchronisation: the challenge's sequence number is not fresh")


def test_a_partner_s_text_stays_on_its_line_and_an_idle_fault_is_reported(connect):
    link = connect()
    assert passed(link.probe("--fault", "forged-grant")) == STANDARD_STEPS
    path = link.lab.world.folder / "trial.yaml"
    assert "Nothing caught" in run_sepp("probe", "-c", path, "--fault", "forged-grant").stderr
    link.lab.producer.handler = lambda _: problem(500, detail="a\nok \x1b[2Jb")
    lines = run_sepp("probe", "-c", path).stdout.splitlines()
    assert len(lines) == 1 and lines[0].startswith("FAILED  discover") and lines[0].endswith("NRF: 500: a?ok ?[2Jb")


@pytest.mark.parametrize("change, sim, complaint", [
    ({"sep": 1}, {}, "`sepp`"),
    ({"sepp": "127.0.0.1:1"}, {}, "http[s]://"),
    ({"home_plmn": "001-02"}, {}, "IMSI of `home_plmn`"),
    ({"orders": ["backwards"]}, {}, "combined"),
    ({"devices": [{"pei": PEI}]}, {}, "`secret` and `key`"),
    ({}, {"k": "5ec2e7"}, "32 hexadecimal digits"),
    ({}, {"op": "00" * 16}, "one of `op` and `opc`"),
    ({}, {"home_key": "5ec2e7"}, "public key"),
    ({}, {}, "`other_device`"),
])
def test_a_bad_file_is_explained_without_its_keys(tmp_path, change, sim, complaint):
    (tmp_path / "probe.yaml").write_text(yaml.safe_dump({
        "sepp": "http://127.0.0.1:1", "visited_plmn": "999-70", "home_plmn": "001-01",
        "sim": {"supi": SUPI, "k": "11" * 16, "opc": "22" * 16, **sim}, **change}))
    result = run_sepp("probe", "-c", tmp_path / "probe.yaml", "--fault", "moved-sim")
    assert result.returncode == 1 and complaint in result.stderr and "5ec2e7" not in result.stderr


def test_bad_usage():
    assert run_sepp("probe").returncode == 2
    assert run_sepp("probe", "-c", "probe.yaml", "--fault", "gremlins").returncode == 2
