"""Telescopic FQDNs: the mapping API, routing and rewriting (TS 29.573 5.4, TS 29.500 6.1.4.3)."""
import re

import pytest

from harness import NSSAI, openapi

MAPPING = "/nsepp-telescopic/v1/mapping"


def telescopic(network, foreign):
    mapping = network.consumer.get(f"{MAPPING}?foreign-fqdn={foreign}").json
    return "{telescopicLabel}.{seppDomain}".format(**mapping)


@pytest.mark.parametrize("nf", ["udm", "udm-1.set--2.region", "a" * 60 + "." + "b" * 60])
def test_a_foreign_name_maps_to_one_label_and_back(lab, nf):
    foreign = lab.home.host(nf)
    mapping = lab.visited.consumer.get(f"{MAPPING}?foreign-fqdn={foreign}").json
    label = mapping["telescopicLabel"]
    assert re.fullmatch("[a-z0-9][a-z0-9-]{0,61}[a-z0-9]",
                        label) and mapping["seppDomain"] == lab.visited.fqdn
    assert lab.visited.consumer.get(f"{MAPPING}?telescopic-label={label}").json == {"foreignFqdn": foreign}
    assert lab.visited.get(NSSAI, authority=f"{label}.{lab.visited.fqdn}", target=None).status == 200
    assert lab.producer.last.authority == foreign
    if openapi.FOLDER.is_dir():
        openapi.validate(mapping, "TelescopicMapping", openapi.TELESCOPIC)


def test_bad_mapping_requests(lab):
    for query, status in [("", 400), (f"foreign-fqdn={lab.home.fqdn}&telescopic-label=a", 400),
                          ("telescopic-label=unknown", 404), ("foreign-fqdn=example.org", 404)]:
        assert lab.visited.consumer.get(f"{MAPPING}?{query}").problem[0] == status, query
    assert lab.visited.get(NSSAI, authority="unknown." + lab.visited.fqdn).problem[0] == 400


def test_the_mapping_is_not_served_to_partners(pairing):
    assert pairing.peer.client.get(f"{MAPPING}?foreign-fqdn={pairing.peer.fqdn}").status == 403


def discovery_result(host):
    return {"nfInstances": [{"fqdn": host, "nfServices": [{"fqdn": host, "scheme": "http"}]}],
            "dnn": "internet.mnc001.mcc001.gprs"}


def test_discovery_results_are_rewritten_unless_the_consumer_used_the_header(make_lab, security):
    lab = make_lab(security, config={"sbi": {"telescopic": True}})
    ausf, search = lab.home.host("ausf"), "/nnrf-disc/v1/nf-instances?target-nf-type=AUSF"
    lab.producer.answer(json=discovery_result(ausf))
    found = lab.visited.get(search, authority=telescopic(lab.visited, lab.home.host("nrf")), target=None)
    assert found.json == discovery_result(telescopic(lab.visited, ausf))
    assert lab.visited.get(search).json == discovery_result(ausf)


def test_a_callback_comes_back_by_its_rewritten_uri(make_lab, security):
    lab = make_lab(security, config={"sbi": {"telescopic": True}})
    amf = lab.visited.host("amf")
    lab.visited.post("/nudm-sdm/v2/x/sdm-subscriptions", json={"callbackReference": f"http://{amf}/notify/1"})
    authority = telescopic(lab.home, amf)
    assert lab.producer.last.json == {"callbackReference": f"http://{authority}/notify/1"}
    assert lab.home.post("/notify/1", authority=authority, target=None, json={}).status == 200
    assert lab.visited.producer.last.authority == amf


def test_nothing_is_rewritten_by_default(lab):
    lab.producer.answer(json=discovery_result(lab.home.host("ausf")))
    found = lab.visited.get("/nnrf-disc/v1/nf-instances", authority=lab.home.host("nrf"), target=None)
    assert found.json == discovery_result(lab.home.host("ausf"))
