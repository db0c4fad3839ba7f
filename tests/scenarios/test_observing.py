"""Metrics and the transaction log."""
import json

from admin_support import lone_sepp
from harness import NSSAI, SUPI, problem, wait_until


def transactions(sepp, count):
    def read():
        lines = [json.loads(line) for line in sepp.log.splitlines()]
        found = [line for line in lines if line["event"] == "transaction"]
        return found if len(found) == count else None
    return wait_until(read, f"{count} transactions in the log")


def test_requests_are_counted_by_peer_direction_and_api(any_lab):
    visited, home = any_lab.visited.sepp, any_lab.home.sepp
    for _ in range(3):
        any_lab.visited.get(NSSAI)
    any_lab.visited.get(NSSAI, target="http://udm.5gc.mnc093.mcc208.3gppnetwork.org")
    assert visited.metric("sepp_requests_total", peer="home", direction="outbound", api="nudm-sdm", status="2xx") == 3
    assert home.metric("sepp_request_duration_seconds_bucket", peer="visited", direction="inbound", le="+Inf") == 3
    assert home.metric("sepp_request_duration_seconds_sum") > 0
    assert visited.metric("sepp_refusals_total", reason="no_route") == 1
    assert visited.metric("sepp_n32_context_established", peer="home") == 1


def test_matches_are_counted_for_each_policy(lab):
    lab.visited.sepp.put_policy("traces", {"field": "header:x-trace", "protect": "encrypt"})
    lab.visited.get(NSSAI)
    lab.visited.get(NSSAI, headers={"x-trace": "1"})
    assert lab.visited.sepp.metric("sepp_policy_matches_total", policy="traces") == 1
    assert lab.visited.sepp.metric("sepp_policy_matches_total", policy="builtin") == 2


def test_a_peer_cannot_grow_the_set_of_labels(lab):
    lab.visited.get("/api-0/v1")
    series = len(lab.home.sepp.metrics())
    for number in range(1, 30):
        lab.visited.get(f"/api-{number}/v1")
    assert len(lab.home.sepp.metrics()) == series


def test_the_log_says_which_hop_made_an_error(make_lab, security):
    lab = make_lab(security, config={"log": {"format": "json", "transactions": True}})
    lab.visited.get(NSSAI)
    lab.producer.handler = lambda _: problem(404, "USER_NOT_FOUND")
    lab.visited.get(NSSAI)
    lab.producer.close()
    lab.visited.get(NSSAI)
    lab.visited.get(NSSAI, target="http://udm.5gc.mnc093.mcc208.3gppnetwork.org")
    assert [(line["status"], line.get("error_from")) for line in transactions(lab.visited.sepp, 4)] == [
        (200, None), (404, "producer"), (504, "peer_sepp"), (504, "this_sepp")]


def test_the_log_masks_identifiers_and_keeps_text_as_text(make_lab, security):
    lab = make_lab(security, config={"log": {"format": "json", "transactions": True}})
    lab.put_policy("names", {"field": "path", "regex": "^/people/([^/]+)", "protect": "encrypt"})
    lab.visited.get(f"{NSSAI}?supi={SUPI}", headers={"authorization": "Bearer secret-token"})
    lab.visited.get('/people/alice/"},{%0a/amf-3gpp-access')
    for network in lab.networks:
        assert [line["path"] for line in transactions(network.sepp, 2)] == [
            "/nudm-sdm/v2/*/nssai", "/people/*/*/amf-3gpp-access"]
        assert not any(secret in network.sepp.log for secret in [SUPI[5:], "alice", "secret-token"])


def test_the_log_names_an_error_of_the_carrier_and_of_an_scp(make_lab):
    lab = make_lab(config={"log": {"format": "json", "transactions": True}})
    lab.producer.answer(504, headers={"server": "SCP-scp.example.org"}, json={"cause": "TARGET_NF_NOT_REACHABLE"})
    lab.visited.get(NSSAI)
    lab.producer.answer(404, json={"cause": f"NO_{SUPI[5:]}"})
    lab.visited.get(NSSAI)
    lab.carrier.on_response = lambda _: problem(429, "NF_CONGESTION_RISK")
    lab.visited.get(NSSAI)
    assert [(line["error_from"], line.get("cause")) for line in transactions(lab.visited.sepp, 3)] == [
        ("scp", "TARGET_NF_NOT_REACHABLE"), ("producer", None), ("n32f_path", "NF_CONGESTION_RISK")]


def test_transactions_are_logged_at_any_level_even_if_refused_unread(make_lab):
    lab = make_lab(config={"log": {"format": "json", "level": "error", "transactions": True},
                           "limits": {"body": 4096}})
    assert lab.visited.post("/nausf-auth/v1/ue-authentications", body=b"x" * 5000).status == 413
    [line] = transactions(lab.visited.sepp, 1)
    assert (line["api"], line["error_from"], line["reason"]) == ("nausf-auth", "this_sepp", "too_large")


def test_an_identifier_in_a_refusal_s_detail_is_masked(lab):
    lab.producer.close()
    assert lab.visited.get(NSSAI, target=lab.home.api_root(SUPI)).status == 504
    assert "imsi-*." in lab.home.sepp.wait_for_log("request refused")
    assert SUPI[5:] not in lab.home.sepp.log + lab.visited.sepp.log


def test_a_failure_to_start_is_logged_as_json(world):
    sepp = lone_sepp(world, {"log": {"format": "json"}, "sbi": {"listen": f"127.0.0.1:{world.server().port}"}})
    sepp.start(wait=False).wait(1)
    last = [json.loads(line) for line in sepp.log.splitlines()][-1]
    assert last["level"] == "error" and "sbi.listen" in last["cause"]


def test_a_failed_reload_shows_until_one_succeeds(world):
    sepp = lone_sepp(world).start()
    seen = [sepp.metric("sepp_last_reload_successful")]
    for level in "loud", "info":
        sepp.config["log"] = {"level": level}
        sepp.reload()
        seen.append(sepp.metric("sepp_last_reload_successful"))
    assert seen == [1, 0, 1]
