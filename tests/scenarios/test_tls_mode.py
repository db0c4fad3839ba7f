"""N32-f in TLS mode (TS 29.573 5.3.3)."""
import gzip

import pytest

from harness import NSSAI, TARGET, request
from harness.intact import assert_intact

ODD_BODIES = [b'{ "a" :\t1.50, "a": "\\u0041" }\n', b'["encBlockIndex"]', b"\0\xff{", gzip.compress(b"{}")]


@pytest.mark.parametrize("target_api_root", [True, False])
def test_bodies_cross_byte_for_byte_in_both_directions(make_lab, target_api_root):
    lab = make_lab("tls", peer={"target_api_root": target_api_root})
    for source, destination in lab.networks, lab.networks[::-1]:
        for body in ODD_BODIES:
            sent = request("POST", "/nx/v1/a%2Fb?q=%7b&&x", [("x-a", "1"), ("x-b", ""), ("x-a", "2")], body)
            assert source.send(sent).response().body == body
            assert_intact(sent, destination.producer.last, form=None)
            assert destination.producer.last.authority == destination.host("udm")


def test_an_nf_may_not_supply_an_index_in_tls_mode_either(make_lab):
    lab = make_lab("tls")
    plain = b'{"a":{"encBlockIndex":0}}'
    for headers, body in [({}, plain), ({}, b'[{"encBlock\\u0049ndex":0}]'),
                          ({"content-encoding": "gzip"}, gzip.compress(plain))]:
        reply = lab.visited.post("/nx/v1/x", headers={"content-type": "application/json", **headers}, body=body)
        assert reply.problem == (400, "MANDATORY_IE_INCORRECT") and reply.json["invalidParams"]
    assert not lab.producer.requests


def test_a_peer_that_supports_the_header_is_addressed_itself(make_pairing):
    pairing = make_pairing("tls")
    pairing.home.get(NSSAI, target=pairing.visited.api_root() + "/prefix")
    sent = pairing.peer.last.message
    assert (sent.scheme, sent.authority) == ("https", f"{pairing.peer.fqdn}:{pairing.peer.server.port}")
    assert (sent.path, sent.values(TARGET)) == (NSSAI, [pairing.visited.api_root() + "/prefix"])


def test_a_peer_without_the_header_gets_the_target_in_the_uri(make_pairing):
    pairing = make_pairing("tls", start=False)
    pairing.peer.target_api_root = False
    pairing.start().home.get(NSSAI, target=pairing.visited.api_root() + "/prefix")
    sent = pairing.peer.last.message
    assert (sent.authority, sent.path, sent.header(TARGET)) == (pairing.visited.host("udm"),
                                                                "/prefix" + NSSAI, None)
    assert pairing.peer.get(NSSAI).status == 200


def plain_request(pairing, client):
    return client.get(NSSAI, headers={TARGET: pairing.home.api_root()})


def test_no_context_no_delivery(make_pairing):
    pairing = make_pairing("tls", start=False)
    other = pairing.add_peer("other", "214-05", "tls")
    pairing.start(established=False)
    other.handshake()
    assert plain_request(pairing, pairing.peer.client).problem == (403, "CONTEXT_NOT_FOUND")
    pairing.peer.handshake()
    assert plain_request(pairing, pairing.peer.client).status == 200
    pairing.peer.exchange_capability(supportedSecCapabilityList=["NONE"])
    assert plain_request(pairing, pairing.peer.connect()).problem == (403, "CONTEXT_NOT_FOUND")
    assert len(pairing.producer.requests) == 1


def test_a_prins_context_admits_no_plain_request(make_pairing):
    pairing = make_pairing(["prins", "tls"])
    assert plain_request(pairing, pairing.peer.client).problem == (403, "CONTEXT_NOT_FOUND")
    assert not pairing.producer.requests


def test_a_peer_cannot_talk_us_into_tls_mode(make_pairing):
    pairing = make_pairing("prins", initiator="sepp", start=False)
    pairing.peer.extra["exchange-capability"]["selectedSecCapability"] = "TLS"
    pairing.start(established=False).peer.wait_for("exchange-capability")
    assert pairing.home.get(NSSAI, headers={"3gpp-sbi-max-rsp-time": 500}).status == 504
    assert not pairing.peer.received
