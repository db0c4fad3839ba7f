"""Policies that producers publish in their profiles: asking for them, and what holds when that fails."""
import base64
import json
import threading

import jsonschema
import pytest
import yaml

from harness import NSSAI, ROOT, Nrf, problem, profile, response, wait_until
from harness.nrf import DISCOVERY, SUBSCRIPTIONS
from widgets import ALL, HIDDEN, NOTHING, PATH, POLICY, RULES, SERVICE, WIDGETS, learned, order, readable, widget_lab


def rule(pointer):
    return {"field": "body", "pointer": pointer, "protect": "encrypt"}


def hold_discovery(nrf):
    """Returns the event that lets it go on."""
    release = threading.Event()
    nrf.intercept = lambda request: request.path.startswith(DISCOVERY) and not release.wait(30)
    return release


def test_concurrent_misses_make_one_query_at_each_sepp(make_lab):
    lab = widget_lab(make_lab, profiles=[WIDGETS])
    release = hold_discovery(lab.home.nrf)
    headers = {"3gpp-sbi-target-apiroot": lab.home.api_root()}
    clients = [lab.world.client(lab.visited.sepp.address("sbi")) for _ in range(4)]
    with lab.world.load(lambda n: order(clients[n % 4], n, headers=headers), threads=16, count=16) as load:
        wait_until(lambda: lab.home.nrf.queries)
        assert not load.outcomes and not lab.producer.requests
        release.set()
        load.join()
    assert len(load.outcomes) == 16 and not load.failures
    assert "buyer-" not in lab.carrier.readable_text() and "receipt-" not in lab.carrier.readable_text()
    [query] = lab.visited.nrf.queries
    assert (query["target-nf-type"], query["service-names"]) == ("WIDGET", SERVICE)
    assert json.loads(query["target-plmn-list"]) == [{"mcc": "001", "mnc": "01"}]
    assert json.loads(query["requester-plmn-list"]) == [{"mcc": "999", "mnc": "70"}]
    relayed, own = lab.home.nrf.queries
    assert relayed == query and "target-plmn-list" not in own


def test_the_producers_sepp_asks_its_own_nrf(make_lab):
    lab = widget_lab(make_lab, ["home"], [WIDGETS])
    assert readable(lab) == readable(lab) == ALL - {"receipt"}
    [query] = lab.home.nrf.queries
    assert "target-plmn-list" not in query and not lab.visited.nrf.server.requests


def test_an_absent_policy_is_cached(make_lab):
    lab = widget_lab(make_lab)
    assert [readable(lab) for _ in range(4)] == [ALL] * 4
    assert (len(lab.visited.nrf.queries), len(lab.home.nrf.queries)) == (1, 2)
    assert learned(lab.visited)["state"] == "none"


def test_tls_mode_asks_for_no_policy(make_lab):
    lab = widget_lab(make_lab, profiles=[WIDGETS], security="tls")
    assert order(lab.visited, 1).status == 200
    assert not lab.visited.nrf.queries and not lab.home.nrf.queries


def test_a_message_waits_no_longer_than_its_deadline(make_lab):
    lab = widget_lab(make_lab, profiles=[WIDGETS])
    release = hold_discovery(lab.visited.nrf)
    assert order(lab.visited, 1, headers={"3gpp-sbi-max-rsp-time": 200}).problem == (504, "NRF_NOT_REACHABLE")
    assert not lab.producer.requests
    release.set()
    assert readable(lab) == HIDDEN


def test_waiting_messages_outlast_a_reload_that_removes_the_nrf(make_lab):
    lab = widget_lab(make_lab, ["home"])
    release = hold_discovery(lab.home.nrf)
    stream = lab.visited.start("POST", PATH, json={"colour": "colour-1-x"})
    wait_until(lambda: lab.home.nrf.queries)
    del lab.home.config["nrf"]
    assert "reloaded" in lab.home.sepp.reload()
    assert stream.response().status == 200
    release.set()


@pytest.mark.parametrize("trouble", ["closed", "silent", "500", "404", "no-result"])
def test_with_no_answer_all_is_encrypted_until_there_is_one(make_lab, trouble):
    lab = widget_lab(make_lab, profiles=[WIDGETS], timeout="1s")
    nrf = lab.home.nrf
    if trouble == "closed":
        nrf.server.close()
    elif trouble == "silent":
        release = hold_discovery(nrf)
    else:
        nrf.intercept = lambda _: response(json=[]) if trouble == "no-result" else problem(int(trouble))
    assert readable(lab) == NOTHING
    for network in lab.networks:
        assert learned(network)["state"] == "unknown" and learned(network)["failure"]
        assert "NRF query failed" in network.sepp.log
        assert network.sepp.metric("sepp_nrf_requests_total", operation="discover", outcome="failure") >= 1
    nrf.intercept = None
    if trouble == "closed":
        nrf.server.start()
    elif trouble == "silent":
        release.set()
    wait_until(lambda: readable(lab) == HIDDEN)


def test_the_other_remedies(make_lab):
    lab = widget_lab(make_lab, ["visited"], on_failure="proceed")
    lab.visited.nrf.server.close()
    assert readable(lab) == ALL
    lab.visited.config["nrf"]["on_failure"] = "refuse"
    lab.visited.sepp.reload()
    assert order(lab.visited, 1).problem == (504, "NRF_NOT_REACHABLE")


def test_the_last_policy_outlasts_its_nrf(make_lab):
    lab = widget_lab(make_lab, profiles=[WIDGETS], on_failure="refuse")
    lab.home.nrf.validity = 1
    assert readable(lab) == HIDDEN
    lab.home.nrf.server.close()

    def both_have_failed():
        assert readable(lab) == HIDDEN
        return all(learned(network)["failure"] for network in lab.networks)
    wait_until(both_have_failed)
    assert readable(lab) == HIDDEN


@pytest.mark.parametrize("nrfs", [(), ("visited", "home")], ids=["no-nrf", "nrf"])
def test_a_withdrawn_policy_goes_when_its_validity_ends(make_lab, nrfs):
    lab = widget_lab(make_lab, nrfs, [WIDGETS])
    lab.home.nrf.validity = 1

    def discover_and_order():
        lab.visited.get(DISCOVERY + "?target-nf-type=WIDGET", target=lab.home.api_root("nrf"))
        return readable(lab)
    assert discover_and_order() == HIDDEN
    lab.home.nrf.profiles = [profile(SERVICE)]
    wait_until(lambda: discover_and_order() == ALL)


UNUSABLE = {
    "regex": {"rules": [{"field": "path", "regex": "(", "protect": "encrypt"}]},
    "number": 7,
    "empty": "",
    "size": {"description": "x" * 600000, "rules": RULES},
    "count": [{"rules": [rule(f"/a{n}")]} for n in range(17)],
}


@pytest.mark.parametrize("kind", UNUSABLE)
def test_an_unusable_policy_hides_all_of_its_service(make_lab, kind):
    lab = widget_lab(make_lab, profiles=[profile(SERVICE, UNUSABLE[kind])], on_failure="proceed")
    assert readable(lab) == NOTHING
    assert readable(lab, path="/nwidget-stock/v1/orders") == ALL
    assert learned(lab.visited)["state"] == "unusable" and learned(lab.visited)["defect"]
    assert lab.visited.sepp.metric("sepp_nrf_services", state="unusable") >= 1


def test_the_policies_of_all_producers_of_a_service_apply(make_lab):
    text = json.dumps({"rules": RULES[1:]})
    lab = widget_lab(make_lab, profiles=[
        profile(SERVICE, {"rules": RULES[:1]}), profile(SERVICE, instance=2), profile(SERVICE, text, instance=3),
        profile(SERVICE, [base64.urlsafe_b64encode(json.dumps({"rules": [rule("/shelf")]}).encode()).decode()])])
    assert readable(lab) == {"colour"}


def test_a_result_that_shows_one_producer_does_not_stand_for_the_others(make_lab):
    first, second = profile(SERVICE, {"rules": RULES[:1]}), profile(SERVICE, {"rules": RULES[1:]}, instance=2)
    lab = widget_lab(make_lab, profiles=[first], subscribe=False)
    assert lab.visited.get(DISCOVERY + "?target-nf-type=WIDGET&limit=1", target=lab.home.api_root("nrf")).status == 200
    lab.home.nrf.profiles = [first, second]
    assert readable(lab) == HIDDEN


def test_a_learned_policy_only_adds_and_only_to_its_own_service_and_network(make_lab):
    rules = RULES + [{"field": "body", "pointer": "/colour", "protect": "integrity"}]
    lab = widget_lab(make_lab, profiles=[profile(SERVICE, {"rules": rules})])
    assert readable(lab) == HIDDEN
    assert readable(lab, path="/nwidget-stock/v1/orders") == ALL
    assert readable(lab, lab.home) == ALL
    lab.put_policy("colours", rule("/colour"))
    assert readable(lab) == {"shelf"}


def test_a_producer_has_a_policy_for_each_plmn(make_lab):
    lab = widget_lab(make_lab, profiles=[profile(SERVICE, [
        {"peers": ["999-70"], "rules": RULES}, {"peers": ["208-93"], "rules": [rule("/colour"), rule("/shelf")]}])])
    assert readable(lab) == HIDDEN


def test_a_producers_policy_covers_its_callbacks(make_lab):
    lab = widget_lab(make_lab, profiles=[profile(SERVICE, {"rules": RULES})])
    headers = {"3gpp-sbi-callback": "Nwidget_Orders_Shipped; apiversion=1"}
    assert readable(lab, lab.home, path="/shipped", headers=headers) == HIDDEN
    assert readable(lab, lab.visited, path="/shipped", headers=headers) == ALL


def test_the_nf_type_comes_from_the_name_or_the_configuration(make_lab):
    lab = widget_lab(make_lab, ["home"], nf_types={"acme-orders": "af"})
    for service in "acme-orders", "n5g-eir-eic", "3gpp-monitoring-event", "imsi-001010000000001":
        assert order(lab.visited, 1, f"/prefix/{service}/v1/x").status == 200
    assert [query["target-nf-type"] for query in lab.home.nrf.queries] == ["AF", "5G_EIR", "NEF"]


def test_made_up_services_do_not_push_out_a_policy(make_lab):
    lab = widget_lab(make_lab, ["home"], [WIDGETS], subscribe=False)
    assert "receipt" not in readable(lab)
    streams = [lab.visited.start("POST", f"/nmade-up{n}/v1/x", json={"colour": "colour-1-x"}) for n in range(300)]
    assert {stream.response().status for stream in streams} == {200}
    assert lab.home.sepp.metric("sepp_nrf_services") == 256
    assert learned(lab.home)["state"] == "policy"


def test_a_network_has_a_budget_for_its_policies(make_lab):
    services = [f"nwidget-s{n}" for n in range(9)]
    lab = widget_lab(make_lab, ["home"], [profile(name, {"description": name + "x" * 500000, "rules": RULES})
                                          for name in services])
    assert ["shelf" in readable(lab, path=f"/{name}/v1/x") for name in services] == [True] * 8 + [False]


def test_a_notification_is_never_believed(make_lab):
    lab = widget_lab(make_lab, profiles=[WIDGETS])
    assert readable(lab) == HIDDEN
    wait_until(lambda: learned(lab.visited)["subscribed"] and learned(lab.home)["subscribed"])
    answered = lab.visited.sepp.metric("sepp_nrf_requests_total", operation="discover", outcome="success")
    assert {answer.status for answer in lab.home.nrf.notify(
        {"event": "NF_DEREGISTERED", "nfProfile": profile(SERVICE), "nfInstanceUri": "http://nrf/1"})} == {204}
    wait_until(lambda: lab.visited.sepp.metric("sepp_nrf_requests_total", operation="discover",
                                               outcome="success") > answered)
    assert readable(lab) == HIDDEN


def test_a_notification_needs_its_token_and_its_network(make_lab):
    lab = widget_lab(make_lab, ["home"], [WIDGETS])
    readable(lab)
    [subscription] = wait_until(lambda: list(lab.home.nrf.subscriptions.values()))
    path = "/" + subscription["nfStatusNotificationUri"].split("/", 3)[3]
    assert lab.home.post(path[:-1], target=None).status == 404
    assert lab.home.get(path, target=None).status == 405
    assert lab.visited.post(path, target=f"http://{lab.home.fqdn}").status == 404
    assert lab.home.sepp.metric("sepp_nrf_notifications_total") == 0
    assert lab.home.post(path, target=None).status == 204
    wait_until(lambda: lab.home.sepp.metric("sepp_nrf_notifications_total") == 1)


def test_a_subscription_is_renewed_and_made_again_when_lost(make_lab):
    lab = widget_lab(make_lab, ["home"])
    nrf = lab.home.nrf
    nrf.subscription_seconds = 2
    assert readable(lab) == ALL
    wait_until(lambda: len(nrf.requests("PATCH", SUBSCRIPTIONS)) >= 2)
    assert list(nrf.subscriptions) == ["1"]
    nrf.profiles = [WIDGETS]
    nrf.subscriptions.clear()
    wait_until(lambda: "receipt" not in readable(lab), "the change that no notification told of")
    lab.home.sepp.stop()
    assert not nrf.subscriptions


def test_the_operator_sees_what_was_learned(make_lab):
    lab = widget_lab(make_lab, profiles=[WIDGETS])
    assert readable(lab) == HIDDEN
    description = yaml.safe_load((ROOT / "proxy/admin/openapi.yaml").read_text())
    for network, whose in (lab.visited, ("home", "001-01")), (lab.home, (None, None)):
        entry = learned(network)
        jsonschema.validate(entry, description["components"]["schemas"]["LearnedService"])
        assert (entry["peer"], entry["plmn"], entry["state"]) == (*whose, "policy") and entry["valid_for"] > 3000
        assert entry["policies"] == [{"matches": 1, "policy": {"id": "nrf", **POLICY}}]


def test_a_request_that_screening_refuses_asks_nothing(make_pairing):
    pairing = make_pairing("prins", peer={"screening": "enforce"}, start=False)
    nrf = Nrf(pairing.world, pairing.home)
    pairing.start()
    assert order(pairing.peer, 1).status == 403 and not nrf.queries
    assert pairing.peer.get(NSSAI).status == 200 and len(nrf.queries) == 1
