"""A pairing in which each side has an intermediary, for scenarios about signed patches."""
SUBSCRIPTION = {"supi": "imsi-001010000000001", "dnn": "internet", "ambr": {"downlink": "1 Gbps"}}
MODIFIABLE = {"field": "body", "pointer": "/ambr/downlink", "protect": "modifiable"}


def replace(ie_path, value):
    """Operations for `Carrier.patch`, or with an envelope for `Envelope.sign`."""
    return lambda envelope: [{"op": "replace", "path": envelope.pointer_to(ie_path), "value": value}]


def announce(peer, intermediary):
    """Makes `intermediary`, an Identity, the peer's own, and sends its key on N32-c."""
    peer.ipx_id = intermediary.name
    answer = peer.exchange_params(ipxProviderSecInfoList=[
        {"ipxProviderId": intermediary.name, "rawPublicKeyList": [intermediary.public_pem]}])
    assert answer.status == 200, answer
    return answer


def with_intermediaries(pairing):
    """Starts it. `ours` is the home network's intermediary, and `theirs` the peer's."""
    ca = pairing.world.authority("ipx-ca")
    pairing.ours, pairing.theirs = ca.issue("home-ipx.example.org"), ca.issue("visited-ipx.example.org")
    pairing.home.peer_entry()["intermediary"] = {"id": pairing.ours.name, "key": pairing.ours.public_key,
                                                 "ca": ca.cert}
    pairing.start().sepp.put_policy("ambr", MODIFIABLE)
    announce(pairing.peer, pairing.theirs)
    return pairing


def subscription(peer):
    return peer.protect(peer.message("POST", "/nx/v1/subscriptions", json=SUBSCRIPTION))
