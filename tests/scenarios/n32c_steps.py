"""What the N32-c scenarios share."""
from harness import HANDSHAKE, openapi, wait_until

CAPABILITY, PARAMS = "exchange-capability", "exchange-params"
TERMINATE, ERROR = "n32f-terminate", "n32f-error"
EXTENSION = "vendorSpecific-032473"
NO_CONTEXT = 403, "CONTEXT_NOT_FOUND"
NOT_ALLOWED = 403, "NEGOTIATION_NOT_ALLOWED"
MISMATCH = 409, "REQUESTED_PARAM_MISMATCH"
INCORRECT = 400, "MANDATORY_IE_INCORRECT"
PATH = "/nudm-sdm/v2/shared-data"


def plmn(text):
    return dict(zip(("mcc", "mnc"), text.split("-")))


def conforming(operation, message):
    """The message, held against the OpenAPI file if that is there."""
    if openapi.FOLDER.is_dir():
        openapi.validate_n32c(operation, message)
    return message


def check_requests(peer):
    """Holds all that the peer's N32-c has received against the OpenAPI file."""
    for sent in peer.server.requests:
        if sent.path.startswith(HANDSHAKE):
            conforming(sent.path[len(HANDSHAKE):], sent)


def exchanges(peer, member):
    """The exchange-params requests with that member that the peer has received."""
    return [sent for sent in peer.n32c_requests(PARAMS) if member in sent.json]


def link(sepp, name="visited"):
    return sepp.peers()[name]


def wait_for_state(sepp, state, name="visited"):
    wait_until(lambda: link(sepp, name)["state"] == state, f"{name} to be {state}")
    return link(sepp, name)


def act(sepp, action, name="visited"):
    assert sepp.admin.post(f"/v1/peers/{name}/{action}").status // 100 == 2


def assert_traffic_flows(pairing):
    assert pairing.peer.get(PATH).status == 200
    assert pairing.home.get(PATH).status == 200


def wait_for_traffic(network):
    wait_until(lambda: network.get(PATH).status == 200, "a request to cross")
