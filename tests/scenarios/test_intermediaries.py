"""Carriers change only what a policy marks modifiable, and only by a signed patch (TS 33.501 13.2.4.5-7)."""
import pytest

from harness import IPX, NSSAI, SUPI, Tls, openapi, request
from harness.ipx import MODIFIABLE, SUBSCRIPTION, announce, replace, subscription, with_intermediaries

THROTTLE = replace("/ambr/downlink", "1 Mbps")
THROTTLED = {**SUBSCRIPTION, "ambr": {"downlink": "1 Mbps"}}


@pytest.fixture
def ipx(make_pairing):
    return with_intermediaries(make_pairing(start=False))


def assert_refused(ipx, envelope, error_type, culprit):
    assert ipx.peer.exchange(envelope).problem == (403, "UNSPECIFIED")
    report = ipx.peer.wait_for("n32f-error")
    assert (report["n32fMessageId"], report["n32fErrorType"]) == (envelope.message_id, error_type)
    assert report["failedModificationList"] == [{"ipxId": culprit.name, "n32fErrorType": error_type}]
    assert not ipx.producer.requests


@pytest.mark.parametrize("kind", ["request", "response"])
def test_the_carrier_may_change_a_modifiable_value(lab, kind):
    lab.put_policy("ambr", MODIFIABLE)
    lab.carrier.patch(THROTTLE, kind)
    assert lab.visited.post("/nx/v1/x", json=SUBSCRIPTION).json == THROTTLED
    assert lab.producer.last.json == (THROTTLED if kind == "request" else SUBSCRIPTION)
    assert lab.carrier.last_request.block["metaData"]["authorizedIpxId"] == IPX
    assert sum(network.sepp.metric("sepp_modified_messages_total") for network in lab.networks) == 1


@pytest.mark.parametrize("kind, status", [("request", 403), ("response", 502)])
def test_the_carrier_may_change_nothing_else(lab, kind, status):
    lab.put_policy("ambr", MODIFIABLE)
    lab.carrier.patch(replace("/dnn", "free"), kind)
    assert lab.visited.post("/nx/v1/x", json=SUBSCRIPTION).problem[0] == status
    assert all(sent.json == SUBSCRIPTION for sent in lab.producer.requests)


def test_the_carrier_may_sign_without_changing_anything(lab):
    lab.carrier.patch(None)
    assert lab.visited.post("/nx/v1/x", json=SUBSCRIPTION).json == SUBSCRIPTION


def test_the_carrier_may_change_a_modifiable_header(lab):
    lab.put_policy("route", {"field": "header:x-route", "protect": "modifiable"})
    lab.carrier.patch([{"op": "replace", "path": "/headers/0/value", "value": "b"}])
    assert lab.visited.get(NSSAI, headers={"x-route": "a"}).status == 200
    assert lab.producer.last.header("x-route") == "b"


def test_our_intermediarys_key_is_sent_on_n32c(ipx):
    [ours] = announce(ipx.peer, ipx.theirs).json["ipxProviderSecInfoList"]
    assert ours["ipxProviderId"] == ipx.ours.name
    assert ours["rawPublicKeyList"][0].split() == ipx.ours.public_pem.split()


def test_two_patches_apply_in_order(ipx):
    envelope = subscription(ipx.peer)
    where = envelope.pointer_to("/ambr/downlink")
    envelope.sign(ipx.theirs, [{"op": "replace", "path": where, "value": "5 Mbps"}])
    envelope.sign(ipx.ours, [{"op": "test", "path": where, "value": "5 Mbps"}, *THROTTLE(envelope)])
    assert ipx.peer.exchange(envelope).json == THROTTLED
    if openapi.FOLDER.is_dir():
        openapi.validate_n32f(request("POST", "/", json=envelope.document))


def test_a_third_patch_is_refused(ipx):
    envelope = subscription(ipx.peer).sign(ipx.theirs).sign(ipx.ours).sign(ipx.ours)
    assert ipx.peer.exchange(envelope).problem[0] == 403 and not ipx.producer.requests


FORBIDDEN = {
    "other_value": lambda at: {"op": "replace", "path": at("/dnn"), "value": "free"},
    "ie_path": lambda at: {"op": "replace", "path": at("/ambr/downlink", "iePath"), "value": "/ambr/uplink"},
    "remove_other": lambda at: {"op": "remove", "path": "/payload/1"},
    "add_other": lambda at: {"op": "add", "path": "/payload/-",
                             "value": {"iePath": "/x", "ieValueLocation": "BODY", "value": 1}},
    "path": lambda at: {"op": "replace", "path": "/requestLine/path", "value": "/other"},
    "metadata": lambda at: {"op": "replace", "path": "/metaData/messageId", "value": "FF"},
    "whole_block": lambda at: {"op": "replace", "path": "", "value": {}},
    "copy_index": lambda at: {"op": "copy", "from": at("/supi"), "path": at("/ambr/downlink")},
    "move_index": lambda at: {"op": "move", "from": at("/supi"), "path": at("/ambr/downlink")},
    "index_in_text": lambda at: {"op": "replace", "path": at("/ambr/downlink"),
                                 "value": '{"encBlockIndex":0}'},
    "replace_secret": lambda at: {"op": "replace", "path": at("/supi"), "value": "imsi-001019999999999"},
    "failed_test": lambda at: {"op": "test", "path": at("/ambr/downlink"), "value": "other"},
    "nowhere": lambda at: {"op": "replace", "path": "/payload/99/value", "value": 1},
}


@pytest.mark.parametrize("name", FORBIDDEN)
def test_a_forbidden_operation_is_refused_and_reported(ipx, name):
    envelope = subscription(ipx.peer)
    envelope.sign(ipx.theirs, [*THROTTLE(envelope), FORBIDDEN[name](envelope.pointer_to)])
    assert_refused(ipx, envelope, "MODIFICATIONS_INSTRUCTIONS_FAILED", ipx.theirs)


def test_a_patch_signed_for_another_message_is_refused(ipx):
    first, second = subscription(ipx.peer), subscription(ipx.peer)
    second.document["modificationsBlock"] = first.sign(ipx.theirs,
                                                       THROTTLE(first)).document["modificationsBlock"]
    assert_refused(ipx, second, "INTEGRITY_CHECK_ON_MODIFICATIONS_FAILED", ipx.theirs)


def test_an_intermediary_that_the_sender_did_not_authorise_may_not_patch(ipx):
    ipx.peer.ipx_id = "NULL"
    envelope = subscription(ipx.peer)
    assert ipx.peer.exchange(envelope.sign(ipx.theirs, THROTTLE(envelope))).problem[0] == 403


def test_the_peers_exchanged_policy_binds_its_own_intermediary(ipx):
    mapping = {"apiSignature": "{apiRoot}/nx/v1/subscriptions", "apiMethod": "POST", "IeList": [
        {"ieLoc": "BODY", "ieType": "NONSENSITIVE", "reqIe": "/ambr/downlink", "isModifiable": False}]}
    assert ipx.peer.exchange_params(protectionPolicyInfo={"apiIeMappingList": [mapping]}).status == 200
    envelope = subscription(ipx.peer)
    envelope.sign(ipx.theirs, THROTTLE(envelope))
    assert_refused(ipx, envelope, "MODIFICATIONS_INSTRUCTIONS_FAILED", ipx.theirs)
    envelope = subscription(ipx.peer).sign(ipx.theirs)
    assert ipx.peer.exchange(envelope.sign(ipx.ours, THROTTLE(envelope))).json == THROTTLED


def test_an_intermediary_carries_prins_and_nothing_else(make_lab):
    lab = make_lab("tls", carrier=False, start=False)
    ca = lab.world.authority("ipx-ca")
    identity = ca.issue(IPX)
    lab.home.peer_entry().update(security=["tls", "prins"],
                                 intermediary={"id": IPX, "key": identity.public_key, "ca": ca.cert})
    lab.start()
    client = lab.world.client(lab.home.sepp.address("n32"), tls=Tls(identity, [lab.home.ca]))
    assert client.get(f"/nudm-sdm/v2/{SUPI}", authority=lab.home.host("udm")).problem[0] == 403
    assert not lab.producer.requests
