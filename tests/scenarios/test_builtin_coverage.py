"""`builtin` hides every place that `sepp policy generate` finds in the roaming APIs."""
import json
import re

import pytest
import yaml
from harness import SHARED, openapi, run_sepp

pytestmark = openapi.required

# What crosses N32, in either direction: those that the default allow-list names, and their neighbours.
ROAMING_APIS = [
    "TS29502_Nsmf_PDUSession", "TS29503_Nudm_SDM", "TS29503_Nudm_UECM", "TS29503_Nudm_UEAU", "TS29503_Nudm_RSDS",
    "TS29503_Nudm_EE", "TS29503_Nudm_MT", "TS29507_Npcf_AMPolicyControl", "TS29509_Nausf_UEAuthentication",
    "TS29509_Nausf_SoRProtection", "TS29509_Nausf_UPUProtection", "TS29510_Nnrf_AccessToken",
    "TS29510_Nnrf_NFDiscovery", "TS29510_Nnrf_NFManagement", "TS29511_N5g-eir_EquipmentIdentityCheck",
    "TS29515_Ngmlc_Location", "TS29518_Namf_Communication", "TS29518_Namf_EventExposure", "TS29518_Namf_Location",
    "TS29518_Namf_MT", "TS29525_Npcf_UEPolicyControl", "TS29526_Nnssaaf_NSSAA", "TS29531_Nnssf_NSSelection",
    "TS29536_Nnsacf_NSAC", "TS29540_Nsmsf_SMService", "TS29577_Nipsmgw_SMService", "TS29577_Nrouter_SMService",
    "TS29579_Niwmsc_SMService", "TS32291_Nchf_ConvergedCharging",
]
# It has no shape that a rule could know, so only its place can give it away.
PROBE = "qzq"


def path_for(regex):
    path = re.sub(r"\(\?![^)]*\)", "", regex).replace("([^/]+)", PROBE).replace("[^/]+", "1").replace(r"\d+", "1")
    return path.strip("^$").replace("\\", "") if regex.startswith("^") else "/any" + path.strip("$")


def value_at(pointer):
    value = PROBE
    for token in reversed(pointer.split("/")[1:]):
        value = [value] if token == "*" else {"any" if token == "**" else token: value}
    return value


def sample_for(rule, pointer):
    match = rule.get("match", {})
    request = {"method": match.get("method", "GET"), "path": path_for(rule.get("regex", match.get("path", "")))}
    message = request if rule["message"] == "request" else request.setdefault("response", {})
    kind, _, name = rule["field"].partition(":")
    text = json.dumps(value_at(pointer), separators=(",", ":")) if pointer else PROBE
    if kind == "query":
        request["path"] += f"?{name}={text}"
    elif kind == "header":
        message["headers"] = {name: text}
    elif kind == "body":
        message["body"] = json.dumps(value_at(pointer))
    elif kind == "part":
        message["headers"] = {"content-type": "multipart/related; boundary=b"}
        message["body"] = ("--b\r\ncontent-type: application/json\r\n\r\n{}\r\n"
                           f"--b\r\ncontent-type: application/vnd.3gpp.ngap\r\n\r\n{PROBE}\r\n--b--\r\n")
    return request


def readable_places(rules, *options):
    places = [(rule, pointer) for rule in rules for pointer in rule.get("pointer", [""])]
    result = run_sepp("policy", "explain", "--json", *options, timeout=300,
                      input="\n".join(json.dumps(sample_for(*place)) for place in places))
    assert result.returncode == 0, result.stderr
    return sorted({f"{rule['description']} {rule['field']} {pointer}"
                   for (rule, pointer), line in zip(places, result.stdout.splitlines(), strict=True)
                   if not any(PROBE in portion["text"] for portion in json.loads(line)[rule["message"]]["portions"])})


def generate(*paths):
    result = run_sepp("policy", "generate", *paths, timeout=300)
    assert result.returncode == 0, result.stderr
    return result.stdout, yaml.load(result.stdout, yaml.CSafeLoader)["rules"]


@pytest.mark.parametrize("api", ROAMING_APIS)
def test_builtin_covers_a_roaming_api(api):
    _, rules = generate(SHARED / "openapi" / f"{api}.yaml")
    assert rules and readable_places(rules) == []


def test_beyond_roaming_a_generated_policy_hides_what_builtin_does_not(tmp_path):
    text, rules = generate(SHARED / "openapi" / "TS29520_Nnwdaf_AnalyticsInfo.yaml")
    (tmp_path / "analytics.yaml").write_text(text)
    assert readable_places(rules)
    assert readable_places(rules, "-p", tmp_path / "analytics.yaml") == []
