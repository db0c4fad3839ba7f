"""`sepp policy check` and `sepp policy explain`."""
import json
import os
import pty
import subprocess

import pytest
from harness import BINARY, NSSAI, SUPI, TIMEOUT, run_sepp

POLICY = """\
rules:
  - {field: body, pointer: /note, protect: encrypt, type: OTHER}
  - {field: body, pointer: /rate, protect: modifiable}
"""
SAMPLE = {"method": "PUT", "path": NSSAI, "headers": {"x-a": "plain"}, "body": {"note": "a private note", "rate": 5},
          "response": {"status": 200, "body": {"echo": "was a private note"}}}


@pytest.fixture
def policy(tmp_path):
    (tmp_path / "notes.yaml").write_text(POLICY)
    return tmp_path / "notes.yaml"


def explain(*options, sample=SAMPLE):
    return run_sepp("policy", "explain", *options, input=json.dumps(sample, indent=2))


def test_check_judges_every_file_of_a_folder(policy):
    assert run_sepp("policy", "check", policy).stdout == f"{policy}: ok (notes, 2 rules)\n"
    (policy.parent / "bad.yaml").write_text("rules:\n  - {field: path, regex: '(', protect: encrypt}\n")
    result = run_sepp("policy", "check", policy.parent)
    assert result.returncode == 1 and "notes.yaml: ok" in result.stdout
    assert "bad.yaml:2:" in result.stderr and "rule 1: invalid regex" in result.stderr
    verdicts = run_sepp("policy", "check", "--json", policy.parent).stdout.splitlines()
    assert [json.loads(line)["ok"] for line in verdicts] == [False, True]


def test_check_reads_standard_input_and_never_passes_on_nothing(tmp_path):
    assert run_sepp("policy", "check", "-", input=POLICY).returncode == 0
    for nothing in ("-", tmp_path, tmp_path / "absent.yaml"):
        assert run_sepp("policy", "check", nothing).returncode == 1
    assert run_sepp("policy", "check").returncode == 2


def test_a_configuration_gives_the_peers_and_their_policies(tmp_path, policy):
    lab = tmp_path / "lab"
    run_sepp("lab", "init", lab)
    config = lab / "visited.yaml"
    policy.write_text("peers: [elsewhere]\n" + POLICY)
    assert run_sepp("policy", "check", policy).returncode == 0
    assert "no peer is called `elsewhere`" in run_sepp("policy", "check", "-c", config, policy).stderr
    policy.write_text("peers: [001-01]\n" + POLICY)
    config.write_text(config.read_text() + f"policies: [{policy}]\n")
    assert "notes.yaml: ok" in run_sepp("policy", "check", "-c", config).stdout
    assert "notes rule 1" in explain("-c", config, "--peer", "home").stdout
    assert "has no peer other" in explain("-c", config, "--peer", "other").stderr


def test_explain_marks_each_portion_and_names_its_rule(policy):
    text = explain("-p", policy).stdout
    assert f"PUT /nudm-sdm/v2/«{SUPI}»[1]/nssai\nx-a: plain\n" in text
    assert '"note": «"a private note"»[2]' in text and '"rate": ‹5›[3]' in text
    assert "[2] encrypt body /note: notes rule 1 (line 2, OTHER)\n" in text
    assert "[3] modifiable body /rate: notes rule 2 (line 3)\n" in text
    assert '"was «a private note»[1]"' in text and "[1] encrypt body /echo: repeated secret\n" in text
    assert "«a private" not in explain().stdout and "\x1b" not in text


def test_explain_answers_as_the_admin_api_does(lab, policy):
    assert lab.visited.sepp.admin.put("/v1/policies/notes", body=POLICY.encode()).status == 201
    text = json.dumps(SAMPLE)
    served = lab.visited.sepp.admin.post("/v1/explain", body=text.encode()).json
    printed = json.loads(run_sepp("policy", "explain", "--json", "-p", policy, input=text).stdout)
    assert printed["request"]["portions"] and printed == {**served, "peer": None}


@pytest.mark.parametrize("variables, coloured", [({}, True), ({"NO_COLOR": "1"}, False)])
def test_explain_is_in_colour_on_a_terminal(variables, coloured):
    ours, theirs = pty.openpty()
    subprocess.run([BINARY, "policy", "explain", "--path", NSSAI], stdout=theirs, env={"TERM": "xterm", **variables},
                   check=True, timeout=TIMEOUT)
    text = os.read(ours, 4096).decode()
    os.close(ours)
    os.close(theirs)
    assert SUPI in text and (f"\x1b[1;31m«{SUPI}»\x1b[0m" in text) == coloured


def test_explain_takes_a_request_from_options_and_keeps_its_bytes_off_the_terminal():
    text = run_sepp("policy", "explain", "--path", "/a?supi=x", "-H", "X-Odd: \x1b[2J\x9b", "-H",
                    "Content-Type: text/plain", "-d", "hello").stdout
    assert "POST /a?supi=«x»[1]\nx-odd: \\x1b[2J\\xc2\\x9b\n" in text
    assert "«hello»[2]" in text and "neither JSON nor multipart" in text


@pytest.mark.parametrize("text, cause", [("", "no message"), ("{}", "stdin:1: the sample has no `path`"),
                                         ("GET /a", "expected a JSON object")])
def test_explain_names_what_is_wrong_with_a_sample(text, cause):
    result = run_sepp("policy", "explain", input=text)
    assert result.returncode == 1 and cause in result.stderr
