"""The alert rules, the dashboard and the manual agree with the metrics that a SEPP really has."""
import json
import re
import shutil
import subprocess

import pytest
import yaml

from harness import NSSAI, ROOT, TIMEOUT

FOLDER = ROOT / "deploy/monitoring"
PAGE = (ROOT / "docs/monitoring.md").read_text()
RULES = [rule for group in yaml.safe_load((FOLDER / "alerts.yaml").read_text())["groups"] for rule in group["rules"]]
DASHBOARD = json.loads((FOLDER / "dashboard.json").read_text())
QUERIES = [target["expr"] for panel in DASHBOARD["panels"] for target in panel["targets"]]
EXPRESSIONS = QUERIES + [rule["expr"] for rule in RULES] + [each["query"] for each in DASHBOARD["templating"]["list"]]


def promtool(*arguments, text=""):
    if not shutil.which("promtool"):
        pytest.skip("promtool is not on the PATH; `deploy/packages.sh monitoring` installs it")
    result = subprocess.run(["promtool", *arguments], input=text, capture_output=True, text=True, timeout=4 * TIMEOUT)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.fixture
def busy(lab):
    """A SEPP that has relayed, refused and found fault, and so has the series that start at first use."""
    lab.visited.get(NSSAI)
    lab.visited.get("/not-allowed/v1")
    lab.home.get(NSSAI, target=None)
    return lab.home.sepp


def labels_by_metric(sepp):
    found = {}
    for name, labels, _ in sepp.metrics():
        found.setdefault(name, set()).update(labels)
    return found


def test_the_metrics_pass_promtool(busy):
    promtool("check", "metrics", text=busy.admin.get("/metrics").text)
    series = [(name, *labels.items()) for name, labels, _ in busy.metrics()]
    assert len(set(series)) == len(series) and all(name.startswith("sepp_") for name, *_ in series)


def test_every_alert_is_tested_and_in_the_manual():
    cases = yaml.safe_load((FOLDER / "alerts_test.yaml").read_text())["tests"]
    fired = {check["alertname"] for case in cases for check in case["alert_rule_test"] if check.get("exp_alerts")}
    assert {rule["alert"] for rule in RULES} == fired == set(re.findall(r"^\| `(Sepp\w+)`", PAGE, re.M))


def test_the_alerts_pass_promtool():
    promtool("check", "rules", "--lint-fatal", FOLDER / "alerts.yaml")
    promtool("test", "rules", FOLDER / "alerts_test.yaml")


def test_the_dashboard_s_queries_are_valid(tmp_path):
    rules = [{"record": f"query_{number}", "expr": query.replace("$__rate_interval", "1m")}
             for number, query in enumerate(QUERIES)]
    (tmp_path / "rules.yaml").write_text(json.dumps({"groups": [{"name": "dashboard", "rules": rules}]}))
    promtool("check", "rules", tmp_path / "rules.yaml")


def test_alerts_and_dashboard_use_only_metrics_labels_and_reasons_that_exist(busy):
    known = labels_by_metric(busy)
    reasons = re.findall(r'^REASON\(\w+, "(\w+)"', (ROOT / "policy/base/reasons.def").read_text(), re.M)
    for expression in EXPRESSIONS:
        names = set(re.findall(r"\bsepp_\w+", expression))
        assert names <= set(known), expression
        labels = re.findall(r'(\w+)=~?"', expression)
        for grouping in re.findall(r"\b(?:by|without|on|ignoring) \((.*?)\)", expression):
            labels += grouping.split(", ")
        assert set(labels) <= {"job", "instance"}.union(*(known[name] for name in names)), expression
        for choices in re.findall(r'reason=~?"(.*?)"', expression):
            assert set(choices.split("|")) <= set(reasons), expression


def test_the_manual_lists_every_metric_with_its_type_and_labels(busy):
    rows = {name: (kind, set(re.findall(r"`(\w+)`", labels)))
            for name, kind, labels in re.findall(r"^\| `(sepp_\w+)` \| (\w+) \|(.*?)\|", PAGE, re.M)}
    types = dict(re.findall(r"^# TYPE (\w+) (\w+)", busy.admin.get("/metrics").text, re.M))
    assert types.items() <= {name: kind for name, (kind, _) in rows.items()}.items()
    # Some exist only where a feature is configured, so the sources have the last word.
    sources = "".join(file.read_text() for file in (ROOT / "proxy").rglob("*.c"))
    assert set(rows) == {re.sub("_(bucket|sum|count)$", "", name) for name in re.findall(r'"(sepp_\w+)"', sources)}
    for name, labels in labels_by_metric(busy).items():
        assert rows[re.sub("_(bucket|sum|count)$", "", name)][1] == labels - {"le"}, name
