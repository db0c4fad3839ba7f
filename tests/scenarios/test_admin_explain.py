"""POST /v1/explain."""
import pytest

from admin_support import POLICY, SAMPLE, hidden_headers, hiding, listing, lone_sepp
from harness import NSSAI, SHARED, SUPI

TRAFFIC = SHARED / "traffic/exchanges.jsonl"


@pytest.fixture
def sepp(world):
    return lone_sepp(world).start()


def test_each_portion_comes_with_its_protection_and_rule(sepp):
    sepp.put_policy("rates", {"field": "path", "literal": "absent", "protect": "encrypt"},
                    {"field": "body", "pointer": "/rate", "protect": "modifiable"})
    told = sepp.admin.post("/v1/explain", json={"path": NSSAI, "response": {"body": {"rate": 5}}}).json

    def outline(message):
        return [(each["text"], each["protection"], each["policy"]) for each in told[message]["portions"]]

    assert outline("request") == [(SUPI, "encrypt", "builtin")]
    assert outline("response") == [("5", "modifiable", "rates")]
    assert told["response"]["portions"][0]["rule"] == 2


def test_a_draft_applies_without_being_stored(sepp):
    sepp.admin.put("/v1/policies/notes", json=hiding("x-other"))
    assert hidden_headers(sepp, policy=POLICY) == {"x-note", "x-other"}
    assert hidden_headers(sepp, policy=POLICY, policy_id="notes") == {"x-note"}
    assert hidden_headers(sepp, policy=hiding("x-note", id="notes")) == {"x-note"}
    assert hidden_headers(sepp) == {"x-other"}
    assert list(listing(sepp)) == ["builtin", "notes"]


def test_a_bad_sample_peer_or_draft_is_refused(sepp):
    for body in {}, [], {**SAMPLE, "peer": "nobody"}, {**SAMPLE, "policy": "rules: ["}:
        assert sepp.admin.post("/v1/explain", json=body).problem[0] == 400
    assert sepp.admin.post("/v1/explain", body="{").problem[0] == 400


@pytest.mark.skipif(not TRAFFIC.exists(), reason="no captured traffic")
def test_recorded_exchanges_are_taken_as_they_are(sepp):
    answers = [sepp.admin.post("/v1/explain", body=line) for line in TRAFFIC.read_text().splitlines()]
    assert [answer for answer in answers if answer.status != 200] == []
    assert any(answer.json["response"]["portions"] for answer in answers)
