"""What stands between two SEPPs on N32-f: it records all, and can change, hold or repeat any message."""
import collections
import gzip

from .envelope import PROCESS, Envelope
from .message import problem
from .tls import Tls

IPX = "ipx.example.org"

Crossing = collections.namedtuple("Crossing", "request response destination")


class Carrier:
    """Under PRINS it is an intermediary with a certificate of its own, `identity`, which also signs patches.

    In TLS mode, where nobody may stand in between, it is a tap that holds both SEPPs' keys.

    `on_request` and `on_response` are called with a copy of each message, and may change it, take their time,
    or return another. What `on_request` returns is not forwarded but is the answer.
    `crossings` holds each request and response as its sender made it.
    """

    def __init__(self, world):
        self.world = world
        self.ca = world.authority("ipx-ca")
        self.identity = self.ca.issue(IPX)
        self.on_request = self.on_response = None
        self.crossings, self.requests = [], []
        self.servers, self.clients = {}, {}

    def connect(self, source, destination, is_tap):
        """Puts the carrier on the way from one Network to another."""
        shown, signed_in = (destination.identity, source.identity) if is_tap else (self.identity,
                                                                                   self.identity)
        self.clients[destination] = self.world.client(
            destination.sepp.address("n32"), tls=Tls(signed_in, [destination.ca], destination.fqdn))
        self.servers[destination] = server = self.world.server(
            lambda request: self._relay(request, destination, is_tap), tls=Tls(shown, [source.ca]))
        entry = source.peer_entry(destination.name)
        entry["n32f"] = f"https://{shown.name}:{server.port}"
        if not is_tap:
            entry["intermediary"] = {"id": IPX, "key": self.identity.public_key, "ca": self.ca.cert}
            source.config["hosts"][IPX] = "127.0.0.1"

    def _relay(self, request, destination, is_tap):
        self.requests.append(request)
        onward = request.copy()
        if not is_tap:
            onward.authority = None
        early_answer = self.on_request and self.on_request(onward)
        if early_answer:
            return early_answer
        try:
            response = self.clients[destination].send(onward).response()
        except ConnectionError as error:
            return problem(504, "TARGET_PLMN_NOT_REACHABLE", f"the carrier says: {error}")
        self.crossings.append(Crossing(request, response, destination))
        back = response.copy()
        return (self.on_response and self.on_response(back)) or back

    def alter(self, change, kind="request"):
        """From now on calls `change(envelope)` on each PRINS "request" or "response" on its way."""
        def hook(message):
            if message.status in (None, 200):
                envelope = Envelope(message)
                change(envelope)
                message.json = envelope.document
        setattr(self, "on_" + kind, hook)

    def patch(self, operations, kind="request", signer=None, **options):
        """From now on signs `operations`, or what `operations(envelope)` returns, into each message."""
        self.alter(lambda envelope: envelope.sign(
            signer or self.identity, operations(envelope) if callable(operations) else operations,
            **options), kind)

    def replay(self, crossing=None):
        """Sends a recorded request once more, by default the last, and returns the outer response."""
        crossing = crossing or self.last
        again = crossing.request.copy()
        again.authority = None
        return self.clients[crossing.destination].send(again).response()

    @property
    def last(self):
        assert self.crossings, "nothing has crossed"
        return self.crossings[-1]

    @property
    def last_request(self):
        return Envelope(self.requests[-1])

    @property
    def last_response(self):
        return Envelope(self.last.response)

    def forget(self):
        self.crossings.clear()
        self.requests.clear()

    def readable_text(self):
        """All that can be read without N32 keys. Fails if nothing was seen: that would prove nothing."""
        assert self.requests, "nothing has crossed"
        messages = [(request, request.path == PROCESS) for request in self.requests]
        messages += [(response, request.path == PROCESS and response.status == 200)
                     for request, response, _ in self.crossings]
        return "\n".join(_readable(*entry) for entry in messages)


def _readable(message, is_prins):
    message = message.copy()
    if message.header("content-encoding") == "gzip":
        message.body = gzip.decompress(message.body)
    head = [f"{name.decode()}: {value.decode(errors='replace')}" for name, value in message.to_wire()]
    return "\n".join([*head, Envelope(message).readable_text() if is_prins else message.text])
