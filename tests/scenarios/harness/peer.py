"""Another vendor's SEPP, written from the standards alone, whose every step a scenario can take over."""
import collections
import itertools
import secrets as entropy

from . import reformat
from .context import EXPORTER_LABEL, Context
from .envelope import PROCESS, Envelope
from .message import Verbs, problem, request, response
from .server import echo
from .tls import Tls
from .waiting import wait_until

HANDSHAKE = "/n32c-handshake/v1/"
HANDSHAKE_ID = "3gpp-sbi-n32-handshake-id"
TARGET = "3gpp-sbi-target-apiroot"

Received = collections.namedtuple("Received", "message envelope secrets")


def _without_none(document):
    return {name: value for name, value in document.items() if value is not None}


class Peer(Verbs):
    """Speaks for `site` to the SEPP of `partner`, a Network.

    `script` maps an N32-c operation, or "n32f", to a handler that replaces the usual one, `answer(request)`.
    `extra` maps an operation to members that are added to what we send for it; None removes a member.
    `handler` plays our network's producers. `received` holds what they got.
    """

    def __init__(self, world, site, partner, security):
        self.world, self.site, self.partner = world, site, partner
        self.fqdn, self.identity = site.fqdn, site.identity
        self.security = [mode.upper() for mode in security]
        self.suites = ["A128GCM", "A256GCM"]
        self.kdf_id, self.index_base, self.ipx_id = "recipient", 0, "NULL"
        self.is_secret = reformat.usual_secrets
        self.target_api_root = True
        self.script, self.extra = {}, collections.defaultdict(dict)
        self.handler = echo
        self.mode = self.context = self.handshake_id = None
        self.contexts, self.received = {}, []
        self._message_ids = itertools.count(1)
        self.server = world.server(self._serve, tls=Tls(self.identity, [partner.ca]))
        self.client = self.connect()

    def connect(self, identity=None, address=None, **tls):
        """A new client of the partner's N32 listener. Assign it to `client` to use it from now on."""
        settings = Tls(identity or self.identity, [self.partner.ca], self.partner.fqdn, **tls)
        return self.world.client(address or self.partner.sepp.address("n32"), tls=settings)

    # N32-c as the initiator

    def n32c(self, operation, document, **options):
        document = _without_none({**self.extra[operation], **document})
        return self.client.post(HANDSHAKE + operation, json=document, **options)

    def exchange_capability(self, **members):
        answer = self.n32c("exchange-capability", {
            **self._capabilities(), "supportedSecCapabilityList": self.security,
            **self.extra["exchange-capability"], **members})
        if answer.status == 200:
            self.mode = answer.json["selectedSecCapability"]
            self.handshake_id = answer.json.get("n32HandshakeId")
        return answer

    def exchange_ciphers(self, **members):
        """Makes a new context from the keys of the client's connection."""
        offer = {"n32fContextId": entropy.token_hex(8).upper(), "sender": self.fqdn,
                 "jweCipherSuiteList": self.suites, "jwsCipherSuiteList": ["ES256"], **members}
        answer = self.n32c("exchange-params", offer)
        if answer.status == 200:
            self._add_context(answer, answer.json["selectedJweCipherSuite"], offer["n32fContextId"],
                              answer.json["n32fContextId"], is_initiator=True)
        return answer

    def exchange_params(self, **members):
        """A further exchange for the current context, of policies or intermediaries' keys."""
        return self.n32c("exchange-params",
                         {"n32fContextId": self.context.our_id, "sender": self.fqdn, **members})

    def terminate(self):
        return self.n32c("n32f-terminate", {"n32fContextId": self.context.their_id})

    def handshake(self):
        """All of it, on a new connection."""
        self.client = self.connect()
        answer = self.exchange_capability()
        if answer.status == 200 and self.mode == "PRINS":
            answer = self.exchange_ciphers()
        assert answer.status == 200, answer

    def _capabilities(self):
        mcc, mnc = self.site.plmn.split("-")
        return {"sender": self.fqdn, "3GppSbiTargetApiRootSupported": self.target_api_root,
                "plmnIdList": [{"mcc": mcc, "mnc": mnc}], "supportedFeatures": "5"}

    def _add_context(self, carried_by, suite, our_id, their_id, is_initiator):
        connection = carried_by.stream.connection
        with connection.lock:
            master = connection.tls.export(EXPORTER_LABEL, 64)
        self.context = self.contexts[our_id] = Context(master, suite, our_id, their_id, is_initiator,
                                                       self.kdf_id)

    # N32-c as the responder

    def n32c_requests(self, operation):
        return [sent for sent in self.server.requests if sent.path == HANDSHAKE + operation]

    def wait_for(self, operation, count=1):
        """The body of request number `count` for that operation, such as "n32f-error"."""
        return wait_until(lambda: self.n32c_requests(operation)[count - 1:], operation)[0].json

    def _serve(self, sent):
        operation = sent.path[len(HANDSHAKE):] if sent.path.startswith(HANDSHAKE) else "n32f"
        return self.script.get(operation, self.answer)(sent)

    def answer(self, sent):
        if not sent.path.startswith(HANDSHAKE):
            return self._answer_n32f(sent)
        operation = sent.path[len(HANDSHAKE):]
        if operation == "n32f-error":
            return response(204)
        document = {"exchange-capability": self._select_capability, "exchange-params": self._select_params,
                    "n32f-terminate": self._terminated}[operation](sent)
        if document is None:
            return problem(403, "NEGOTIATION_NOT_ALLOWED"
                           if "capability" in operation else "CONTEXT_NOT_FOUND")
        return response(json=_without_none({**document, **self.extra[operation]}))

    def _select_capability(self, sent):
        offered = sent.json["supportedSecCapabilityList"]
        self.mode = next((mode for mode in [*self.security, "NONE"] if mode in offered), None)
        self.handshake_id = sent.json.get("n32HandshakeId") if self.extra["exchange-capability"].get(
            "n32HandshakeId") else None
        return self.mode and {**self._capabilities(), "selectedSecCapability": self.mode}

    def _select_params(self, sent):
        offer, document = sent.json, {"sender": self.fqdn}
        if "jweCipherSuiteList" in offer:
            suite = next(suite for suite in self.suites if suite in offer["jweCipherSuiteList"])
            self._add_context(sent, suite, entropy.token_hex(8).upper(), offer["n32fContextId"],
                              is_initiator=False)
            document.update(selectedJweCipherSuite=suite, selectedJwsCipherSuite="ES256")
        if "protectionPolicyInfo" in offer:
            document["selProtectionPolicyInfo"] = offer["protectionPolicyInfo"]
        known = [context for context in self.contexts.values() if context.their_id == offer["n32fContextId"]]
        return {**document, "n32fContextId": known[-1].our_id} if known else None

    def _terminated(self, sent):
        context = self.contexts.get(sent.json["n32fContextId"])
        return context and {"n32fContextId": context.their_id}

    # N32-f

    def message(self, method, path, **options):
        """A request for an NF of the partner."""
        return request(method, path, **{"scheme": "http", "authority": self.partner.host("udm"), **options})

    def flatten(self, message, message_id=None, context=None):
        """The readable block and the secrets, for `context.seal`."""
        block, secrets = reformat.flatten(message, self.is_secret, self.index_base)
        meta = {"n32fContextId": (context or self.context).their_id, "authorizedIpxId": self.ipx_id,
                "messageId": message_id or f"{next(self._message_ids):X}"}
        return {"metaData": meta, **block}, secrets

    def protect(self, message, **options):
        return self.context.seal("request", *self.flatten(message), **options)

    def process(self, envelope, **options):
        """Posts an envelope, and returns the outer response."""
        return self.client.post(PROCESS, json=envelope.document, **options)

    def open(self, kind, outer):
        envelope = Envelope(outer)
        secrets = self.contexts[envelope.block["metaData"]["n32fContextId"]].open(kind, envelope)
        return Received(reformat.rebuild(envelope.block, secrets), envelope, secrets)

    def exchange(self, envelope):
        """Posts an envelope, and returns the response inside, or else the outer error."""
        outer = self.process(envelope)
        if outer.status != 200:
            return outer
        opened = self.open("response", outer)
        assert opened.envelope.message_id == envelope.message_id
        return opened.message

    def request(self, method, path, **options):
        """Sends to an NF of the partner, in the negotiated mode."""
        return self.send(self.message(method, path, **options))

    def send(self, message):
        if self.mode == "PRINS":
            return self.exchange(self.protect(message))
        message = message.copy()
        message.set_header(HANDSHAKE_ID, self.handshake_id)
        if self.target_api_root:
            message.set_header(TARGET, f"{message.scheme}://{message.authority}")
            message.scheme = message.authority = None
        return self.client.send(message).response()

    @property
    def last(self):
        """The latest request for our producers: its `message`, and under PRINS `envelope` and `secrets`."""
        return self.received[-1]

    def _answer_n32f(self, sent):
        if sent.path != PROCESS:
            self.received.append(Received(sent, None, None))
            return self.handler(sent)
        context = self.contexts.get(Envelope(sent).block["metaData"]["n32fContextId"])
        if context is None:
            return problem(403, "CONTEXT_NOT_FOUND")
        opened = self.open("request", sent)
        self.received.append(opened)
        answer = self.handler(opened.message)
        return answer and response(json=context.seal(
            "response", *self.flatten(answer, opened.envelope.message_id, context)).document)
