"""`sepp policy audit`: it finds what the policies miss, and nothing else."""
import base64
import json

import pytest
from harness import SHARED, SUPI, run_sepp, traffic

KEY = "9f86d081884c7d659a2feaa0c55ad015"
PATH = "/nnew-api/v1/things"
# Every value here is hidden, and so makes known what must not be readable elsewhere.
SOURCE = {"path": "/nudm-sdm/v2/imsi-214071234567890/am-data",
          "body": {"rand": "00112233445566778899aabbccddeeff", "gpsi": "msisdn-491725670014", "kseaf": "p4ssKEY-x1y2"}}


def encoded(data):
    return base64.b64encode(data).decode()


def audit(*records, options=(), text=None):
    result = run_sepp("policy", "audit", "--json", *options, "-", input=text or "\n".join(map(json.dumps, records)))
    report = json.loads(result.stdout)
    assert result.returncode == bool(report["leaks"] or report["unreadable"])
    return report


def places(report):
    return [(leak["field"], leak.get("pointer"), leak["type"], leak["evidence"]) for leak in report["leaks"]]


@pytest.mark.parametrize("members, place", [
    ({"body": {"a": [{"old_kseaf": "abcdef12"}]}}, ("body", "/a/*/old_kseaf", "KEY_MATERIAL", "name")),
    ({"body": {"servingCellIds": ["0a1"]}}, ("body", "/servingCellIds/*", "LOCATION", "name")),
    ({"body": [{"op": "add", "path": "/x/kausf", "value": "abcd1234"}]}, ("body", "/*/value", "KEY_MATERIAL", "name")),
    ({"body": {"note": "lastTac=00a1;x"}}, ("body", "/note", "LOCATION", "name")),
    ({"headers": {"X-Api-Key": "opensesame"}}, ("header:x-api-key", None, "AUTHORIZATION_TOKEN", "name")),
    ({"path": PATH + "?caller-msisdn=4917000"}, ("query:caller-msisdn", None, "UEID", "name")),
    ({"path": PATH + "?f=%7B%22homeTac%22:%220001%22%7D"}, ("query:f", "/homeTac", "LOCATION", "name")),
    ({"body": {"contact": "call +4915112345678"}}, ("body", "/contact", "UEID", "shape")),
    ({"body": {"material": KEY}}, ("body", "/material", "KEY_MATERIAL", "shape")),
    ({"body": {"signingKey": KEY}}, ("body", "/signingKey", "KEY_MATERIAL", "shape")),
    ({"body": {"consumerMaterial": KEY}}, ("body", "/consumerMaterial", "KEY_MATERIAL", "shape")),
    ({"body": {"shared_seed": KEY}}, ("body", "/shared_seed", "KEY_MATERIAL", "shape")),
    ({"body": {"blob": encoded(SUPI.encode())}}, ("body", "/blob", "UEID", "shape")),
    ({"path": f"{PATH}/{SUPI.encode().hex()}"}, ("path", None, "UEID", "shape")),
    ({"body": {"who": "1234567890"}}, ("body", "/who", "UEID", "repetition")),
    ({"body": {"map": {"491725670014": 1}}}, ("body", "/map", "UEID", "repetition")),
    ({"headers": {"x-note": "P4SSkey%2Dx1y2"}}, ("header:x-note", None, "KEY_MATERIAL", "repetition")),
    ({"body": {"packet": encoded(b"\1\2" + bytes.fromhex(SOURCE["body"]["rand"]))}},
     ("body", "/packet", "AUTHENTICATION_MATERIAL", "repetition")),
])
def test_a_secret_that_builtin_misses_is_found(members, place):
    report = audit({"path": PATH, **members}, SOURCE)
    assert places(report) == [place] and report["leaks"][0]["line"] == 1


def test_what_only_resembles_a_secret_is_no_leak():
    report = audit(SOURCE, {"path": PATH, "headers": {"etag": KEY, "x-b3-traceid": KEY}, "body": {
        "groupId": "udm-group-1", "supiInd": True, "needsSupi": "NOT_NEEDED", "contact": "nobody", "sessionId": KEY,
        "nfInstanceId": "6f3b1c52-8a0e-4c1d-9b57-261000070034", "timeZone": "+09:00", "volume": 912345678901,
        "opc": {"algorithm": 0}, "hnPublicKey": KEY, "keyHash": KEY, "bodySHA256": KEY, "checksum": KEY}})
    assert report["leaks"] == [] and report["hidden"] == 4


def test_a_policy_mends_a_leak_and_its_idle_rules_are_listed(tmp_path):
    record = {"path": PATH, "response": {"body": {"material": KEY}}}
    policy = tmp_path / "mend.yaml"
    policy.write_text("rules:\n- {field: body, pointer: /material, bytes: [[0, 8]], protect: encrypt}\n")
    assert audit(record, options=["-p", policy])["leaks"][0]["message"] == "response"
    policy.write_text("match: {path: ^/nnew-api/}\nrules:\n- {field: body, pointer: /material, protect: encrypt}\n"
                      "- {description: Mistyped, field: body, pointer: [/materiel, /b], protect: encrypt}\n")
    report = audit(record, {**record, "path": "/prefix" + PATH}, options=["-p", policy])
    assert report["leaks"] == []
    assert [rule for rule in report["unused_rules"] if rule["policy"] == "mend"] == [
        {"policy": "mend", "rule": 2, "line": 4, "description": "Mistyped"}]


def test_the_table_can_be_extended_both_ways(tmp_path):
    (tmp_path / "types.yaml").write_text("names: {badge: ueid, material: NONSENSITIVE}")
    report = audit({"path": PATH, "body": {"material": KEY, "ownerBadge": "b-77"}},
                   options=["--types", tmp_path / "types.yaml"])
    assert places(report) == [("body", "/ownerBadge", "UEID", "name")]


@pytest.mark.parametrize("form", [[], ["--json"]])
def test_a_report_quotes_no_secret_unless_asked(form):
    text = json.dumps({"path": f"/nnew/v1/{SUPI}/nai-alice@example.org", "body": {"491725670014": {"material": KEY}}})
    text += json.dumps(SOURCE)
    report = run_sepp("policy", "audit", *form, "-", input=text).stdout
    assert "/nnew/v1/*/*" in report and "/*/material" in report
    assert not [secret for secret in (KEY[:8], SUPI[5:], "alice", "4917256") if secret in report]
    assert KEY in run_sepp("policy", "audit", *form, "--show-values", "-", input=text).stdout


HAR = {"log": {"version": "1.2", "pages": [{"id": "entries"}], "entries": [
    {"request": {"method": "POST", "url": f"https://nf.example.org{PATH}?a=1", "headers": [],
                 "postData": {"mimeType": "application/json", "text": json.dumps({"material": KEY})}},
     "response": {"status": 0, "content": {"mimeType": "x-unknown"}}},
    {"request": {"method": "GET", "url": f"https://nf.example.org{PATH}"},
     "response": {"status": 200, "headers": [{"name": "Content-Encoding", "value": "gzip"}],
                  "content": {"encoding": "base64", "text": encoded(b'{"oldKseaf": "abcdef12"}')}}},
]}}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_har_files_are_found_below_a_folder(tmp_path, encoding):
    (tmp_path / "monday").mkdir()
    (tmp_path / "monday" / "a.har").write_text(json.dumps(HAR, indent=1).replace("\n", "\r\n"), encoding)
    (tmp_path / "README.md").write_text("no recording")
    report = json.loads(run_sepp("policy", "audit", "--json", tmp_path).stdout)
    assert [(leak["operation"], leak["pointer"]) for leak in report["leaks"]] == [
        (f"POST {PATH}", "/material"), (f"GET {PATH}", "/oldKseaf")]


def test_a_broken_record_fails_the_audit_but_does_not_end_it():
    good = json.dumps(SOURCE)
    text = "\n".join([good, good[:30], "", '{"path": 1}', "nonsense", good])
    report = audit(text=text)
    assert (report["exchanges"], report["unreadable"], report["leaks"]) == (2, 3, [])
    assert "stdin:4: `path` is a string" in run_sepp("policy", "audit", "-", input=text).stderr


def test_an_empty_recording_does_not_pass(tmp_path):
    for operand in ("-", tmp_path, tmp_path / "absent.jsonl"):
        assert run_sepp("policy", "audit", operand).returncode == 1


@traffic.required
def test_builtin_leaves_nothing_in_the_captures():
    result = run_sepp("policy", "audit", "--json", SHARED / "traffic")
    report = json.loads(result.stdout)
    assert report["leaks"] == [] and result.returncode == 0
    assert report["exchanges"] == len(list(traffic.exchanges())) < report["hidden"]
