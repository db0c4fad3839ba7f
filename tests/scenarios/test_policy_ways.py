"""Each way in which a policy reaches a SEPP hides a new API while traffic flows, and loses no request."""
import base64
import contextlib
import json

import pytest

from harness import profile, response, wait_until
from harness.nrf import DISCOVERY
from widgets import ALL, HIDDEN, POLICY, RULES, SERVICE, WIDGETS, learned, order, readable, serve, widget_lab

HEADER = "sepp-protection-policy"


@contextlib.contextmanager
def going_from_readable_to_hidden(lab, headers=None):
    with lab.world.load(lambda number: order(lab.visited, number, headers=headers), pause=0.02) as load:
        load.advance()
        assert readable(lab, headers=headers) == ALL
        yield
        wait_until(lambda: readable(lab, headers=headers) == HIDDEN, "the new API to be hidden")
        load.advance()
        assert readable(lab, headers=headers) == HIDDEN
    assert not load.failures
    assert all(reply.json["receipt"] == f"receipt-{number}-x" for number, reply in load.outcomes.items())


def without_exchange(lab):
    for network in lab.networks:
        network.peer_entry()["prins"] = {"exchange_policy": False}
    return lab.start()


def test_by_the_admin_api(make_lab):
    lab = without_exchange(widget_lab(make_lab, nrfs=(), start=False))
    with going_from_readable_to_hidden(lab):
        lab.put_policy("widgets", *RULES, match=POLICY["match"])


def test_by_a_file(make_lab, tmp_path):
    lab = without_exchange(widget_lab(make_lab, nrfs=(), start=False))
    with going_from_readable_to_hidden(lab):
        (tmp_path / "widgets.json").write_text(json.dumps(POLICY))
        for network in lab.networks:
            network.config["policies"] = [tmp_path / "widgets.json"]
            assert "reloaded" in network.sepp.reload()


def test_in_the_message(make_lab):
    lab, headers = widget_lab(make_lab, nrfs=()), {HEADER: None}
    with going_from_readable_to_hidden(lab, headers):
        headers[HEADER] = json.dumps(POLICY)
    assert HEADER in lab.carrier.readable_text() and "pointer" not in lab.carrier.readable_text()
    assert all(request.header(HEADER) is None for request in lab.producer.requests)
    assert readable(lab) == ALL


def test_from_the_peer(make_lab):
    lab = widget_lab(make_lab, nrfs=())
    with going_from_readable_to_hidden(lab):
        lab.home.sepp.put_policy("widgets", *RULES, match={"path": f"^/{SERVICE}/v1/orders$", "method": "POST"})


def test_asked_of_the_nrf(make_lab):
    lab = widget_lab(make_lab, profiles=[profile(SERVICE)], subscribe=False)
    lab.home.nrf.validity = 1
    with going_from_readable_to_hidden(lab):
        lab.home.nrf.profiles = [WIDGETS]
    assert not lab.home.nrf.subscriptions


def test_pushed_by_the_nrf(make_lab):
    lab = widget_lab(make_lab, profiles=[profile(SERVICE)])
    with going_from_readable_to_hidden(lab):
        wait_until(lambda: all(learned(network)["subscribed"] for network in lab.networks))
        lab.home.nrf.profiles = [WIDGETS]
        assert [answer.status for answer in lab.home.nrf.notify()] == [204, 204]


@pytest.mark.parametrize("nrfs", [(), ("visited", "home")], ids=["no-nrf", "nrf"])
def test_from_a_discovery_result_that_passes(make_lab, nrfs):
    lab = widget_lab(make_lab, nrfs)
    with going_from_readable_to_hidden(lab):
        lab.home.nrf.profiles = [WIDGETS]
        result = lab.visited.get(DISCOVERY + "?target-nf-type=WIDGET", target=lab.home.api_root("nrf"))
        assert result.json["nfInstances"] == [WIDGETS]
        assert readable(lab) == HIDDEN  # at once: the consumer may use what it has discovered


def encoded(value):
    return base64.urlsafe_b64encode(json.dumps(value).encode()).decode()


def test_the_header_takes_each_form(make_lab):
    lab, halves = widget_lab(make_lab, nrfs=()), [{"rules": [rule]} for rule in RULES]
    for value in encoded(POLICY), encoded(POLICY).rstrip("="), json.dumps(halves), encoded(halves):
        assert readable(lab, headers={HEADER: value}) == HIDDEN
        assert value not in lab.carrier.readable_text()


def test_a_producer_sends_a_policy_with_its_response(make_lab):
    lab = widget_lab(make_lab, nrfs=())
    lab.producer.handler = lambda request: response(200, {HEADER: json.dumps(POLICY)}, json=serve(request).json)
    assert readable(lab) == ALL - {"receipt"}
    assert order(lab.visited, 1).header(HEADER) is None
    lab.producer.handler = lambda request: response(200, {HEADER: "{"}, json=serve(request).json)
    assert order(lab.visited, 2).problem == (502, "INVALID_MSG_FORMAT")
    assert "receipt-2-x" not in lab.carrier.readable_text()


def test_a_policy_in_a_message_takes_no_protection_away(lab):
    weak = {"rules": [{"field": "body", "protect": "integrity"}, {"field": "body", "protect": "modifiable"}]}
    reply = lab.visited.post("/nwidget-orders/v1/x", json={"supi": "imsi-001010000000001"},
                             headers={HEADER: json.dumps(weak)})
    assert reply.status == 200 and "001010000000001" not in lab.carrier.readable_text()


def test_the_header_is_checked_and_stripped_in_either_mode(any_lab):
    broken = ["", "{", "[", "[1]", "not base64!", encoded("text"), '{"rules":[{"field":"body"}]}',
              json.dumps([POLICY] * 17),
              json.dumps({"rules": [{"field": "path", "regex": "(", "protect": "encrypt"}]}),
              json.dumps({"rules": [{"field": "path", "regex": "a" * 513, "protect": "encrypt"}]})]
    for headers in [{HEADER: value} for value in broken] + [[(HEADER, encoded(POLICY))] * 2]:
        reply = order(any_lab.visited, 1, headers=headers)
        assert reply.problem == (400, "INVALID_MSG_FORMAT") and HEADER in reply.detail, headers
    assert not any_lab.carrier.requests
    assert order(any_lab.visited, 1, headers={HEADER: encoded(POLICY)}).status == 200
    assert any_lab.producer.last.header(HEADER) is None


@pytest.mark.parametrize("security", ["prins", "tls"])
def test_a_partners_broken_header_stops_its_message(make_pairing, security):
    pairing = make_pairing(security)
    assert order(pairing.peer, 1, headers={HEADER: "{"}).problem == (400, "INVALID_MSG_FORMAT")
    assert not pairing.producer.requests
