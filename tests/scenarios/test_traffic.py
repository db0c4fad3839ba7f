"""Captured traffic crosses intact, with its secrets hidden and the rest readable."""
import urllib.parse

import pytest

from harness import openapi, traffic
from harness.intact import assert_intact, meaning, spelling

pytestmark = traffic.required


def cross(source, destination, request, response, form):
    destination.producer.handler = lambda _: response
    reply = source.send(request).response()
    assert_intact(response, reply, form, destination.api_root())
    assert_intact(request, destination.producer.last, form)


def readable_secrets(secrets, text):
    text = (text + urllib.parse.unquote(text)).lower()
    return {secret for secret in secrets if secret in text}


@pytest.mark.parametrize("inner_portions", [True, False], ids=["with_extension", "standard"])
def test_captures_cross_prins_intact_with_only_their_secrets_hidden(make_lab, inner_portions):
    lab = make_lab(peer={"prins": {"inner_portions": inner_portions}})
    exchanges = list(traffic.exchanges())
    # One exchange may show bare a secret that only another names.
    everywhere = {secret for pair in exchanges for secret in traffic.secrets_of(*pair) if len(secret) >= 14}
    leaks, others, readable = {}, 0, 0
    for number, (request, response) in enumerate(exchanges):
        lab.carrier.forget()
        cross(lab.visited, lab.home, request, response, spelling)
        text = lab.carrier.readable_text()
        leaks[number, request.path] = readable_secrets(everywhere | traffic.secrets_of(request, response),
                                                       text)
        values = [value for name, value in traffic.leaves_of(request) + traffic.leaves_of(response)
                  if name not in traffic.SECRET_MEMBERS]
        others += len(values)
        readable += sum(f"\n{value}\n" in text + "\n" for value in values)
    assert {where: found for where, found in leaks.items() if found} == {}
    assert everywhere and readable > 0.8 * others
    for network in lab.networks:
        assert not readable_secrets(everywhere, network.sepp.log + network.sepp.admin.get("/metrics").text)


def test_captures_cross_tls_mode_byte_for_byte(make_lab):
    lab = make_lab("tls")
    for request, response in traffic.exchanges():
        cross(lab.visited, lab.home, request, response, form=None)
    # The oracle does find secrets where nothing hides them.
    assert readable_secrets(traffic.secrets_of(*lab.carrier.requests), lab.carrier.readable_text())


def test_captures_cross_from_the_responder_to_the_initiator(make_lab):
    lab = make_lab(carrier=False)
    for request, response in traffic.exchanges():
        cross(lab.home, lab.visited, request, response, spelling)


def test_another_implementation_rebuilds_what_we_protect(pairing):
    for request, response in traffic.exchanges():
        pairing.peer.handler = lambda _: response
        assert_intact(response, pairing.home.send(request).response(), meaning, pairing.visited.api_root())
        assert_intact(request, pairing.peer.last.message, meaning)


def test_we_rebuild_what_another_implementation_protects(pairing):
    for request, response in traffic.exchanges():
        request.scheme, request.authority = "http", pairing.home.host("udm")
        pairing.producer.handler = lambda _: response
        assert_intact(response, pairing.peer.send(request), meaning, pairing.home.api_root())
        assert_intact(request, pairing.producer.last, meaning)


@openapi.required
def test_protected_captures_follow_the_openapi_files(make_lab):
    lab = make_lab(peer={"prins": {"inner_portions": False}})
    for request, response in traffic.exchanges():
        cross(lab.visited, lab.home, request, response, spelling)
        openapi.validate_n32f(lab.carrier.last.request)
        openapi.validate_n32f(lab.carrier.last.response)
