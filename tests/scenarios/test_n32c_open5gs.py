"""The messages and habits of Open5GS 2.8.0's SEPP, played by the scriptable peer."""
import pytest

from harness import HANDSHAKE, HANDSHAKE_ID, TARGET, response
from n32c_steps import CAPABILITY, NO_CONTEXT, PATH, check_requests, conforming, plmn, wait_for_state


def introduction(peer, features="1"):
    return {"sender": peer.fqdn, "3GppSbiTargetApiRootSupported": True, "plmnIdList": [plmn("999-70")],
            "supportedFeatures": features}


def offer(peer, mode="TLS", features="1"):
    """On the connection that also carries its N32-f, and with no User-Agent."""
    document = {**introduction(peer, features), "supportedSecCapabilityList": [mode]}
    return conforming(CAPABILITY, peer.client.post(HANDSHAKE + CAPABILITY, json=document))


def select(peer, sent):
    for mode in "TLS", "NONE":
        if mode in sent.json["supportedSecCapabilityList"]:
            return response(json={**introduction(peer), "selectedSecCapability": mode})
    return response(400, {"content-type": "application/problem+json"}, json={"status": 400})


@pytest.fixture
def make_open5gs(make_pairing):
    def make(security, initiator):
        pairing = make_pairing(security, initiator, start=False)
        pairing.peer.mode = "TLS"
        pairing.peer.script[CAPABILITY] = lambda sent: select(pairing.peer, sent)
        return pairing.start(established=False)
    return make


def assert_forwarding(pairing):
    body = b'{ "supiOrSuci" : "suci-0-999-70-0000-0-0-0000000001" }'
    path, headers = "/nausf-auth/v1/ue-authentications", {"content-type": "application/json"}
    assert pairing.peer.post(path, body=body, headers=headers).body == body
    assert pairing.home.post(path, body=body, headers=headers).body == body
    arrived = pairing.peer.last.message
    assert arrived.header(TARGET) == pairing.visited.api_root() and arrived.header(HANDSHAKE_ID) is None


@pytest.mark.parametrize("features", ["1", ""])
def test_open5gs_initiates_forwards_and_tears_down_on_one_connection(make_open5gs, features):
    pairing = make_open5gs(["prins", "tls"], "peer")
    answer = offer(pairing.peer, features=features).json
    assert (answer["sender"], answer["selectedSecCapability"]) == (pairing.home.fqdn, "TLS")
    assert answer["plmnIdList"] == [plmn("001-01")] and answer["3GppSbiTargetApiRootSupported"]
    assert "n32HandshakeId" not in answer
    assert_forwarding(pairing)
    assert offer(pairing.peer, "NONE").json["selectedSecCapability"] == "NONE"
    assert pairing.peer.get(PATH).problem == NO_CONTEXT
    assert len(pairing.peer.client.connections) == 1


def test_open5gs_responds_and_selects_tls(make_open5gs):
    pairing = make_open5gs(["prins", "tls"], "sepp")
    assert wait_for_state(pairing.sepp, "established")["security"] == "tls"
    assert_forwarding(pairing)
    check_requests(pairing.peer)


def test_open5gs_refuses_a_prins_only_offer(make_open5gs):
    pairing = make_open5gs("prins", "sepp")
    assert "400" in wait_for_state(pairing.sepp, "failed")["last_failure"]


def test_open5gs_repeats_its_handshake_and_no_request_is_lost(make_open5gs, world):
    pairing = make_open5gs("tls", "sepp")
    pairing.sepp.wait_established()
    with world.load(lambda number: (pairing.peer, pairing.home)[number % 2].get(PATH)) as load:
        for _ in range(12):
            assert offer(pairing.peer).status == 200
            load.advance(10)
    assert not load.failures
    assert len(pairing.peer.client.connections) == 1
