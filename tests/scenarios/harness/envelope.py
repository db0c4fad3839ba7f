"""The body of an n32f-process request or response, as anyone on the path can read and change it."""
import base64
import contextlib
import json

from jwcrypto import jwk, jws

from .message import Message

PROCESS = "/n32f-forward/v1/n32f-process"


def encode(data):
    """Unpadded base64url of bytes, or else of compact JSON."""
    if not isinstance(data, bytes):
        data = json.dumps(data, separators=(",", ":")).encode()
    return base64.urlsafe_b64encode(data).rstrip(b"=").decode()


def decode(text):
    return base64.urlsafe_b64decode(text + "=" * (-len(text) % 4))


def strings_of(value):
    """Every member name and simple value of a JSON document, as text."""
    if isinstance(value, dict):
        value = [*value, *value.values()]
    if not isinstance(value, list):
        return [value if isinstance(value, str) else json.dumps(value)]
    return [text for element in value for text in strings_of(element)]


class Envelope:
    """`document` is the whole body, and `jwe` its reformattedData."""

    def __init__(self, source):
        self.document = source.json if isinstance(source, Message) else source
        self.jwe = self.document["reformattedData"]

    @property
    def block(self):
        """A copy of the readable block. Assigning to it breaks the tag."""
        return json.loads(decode(self.jwe["aad"]))

    @block.setter
    def block(self, value):
        self.jwe["aad"] = encode(value)

    @property
    def message_id(self):
        return self.block["metaData"]["messageId"]

    @property
    def headers(self):
        return {entry["header"]: entry["value"] for entry in self.block.get("headers", ())}

    @property
    def payload(self):
        return {entry["iePath"]: entry["value"] for entry in self.block.get("payload", ())}

    def pointer_to(self, ie_path, member="value"):
        """Where a patch finds the payload entry for `ie_path`."""
        return f"/payload/{list(self.payload).index(ie_path)}/{member}"

    def readable_text(self):
        """The block as spelled and as decoded, and its binary parts both raw and in hex."""
        block = self.block
        texts = [decode(self.jwe["aad"]).decode(errors="replace"), *strings_of(block)]
        for entry in block.get("payload", ()):
            if entry["ieValueLocation"] == "MULTIPART_BINARY" and isinstance(entry["value"], str):
                with contextlib.suppress(ValueError):
                    data = base64.b64decode(entry["value"])
                    texts += [data.decode("latin-1"), data.hex()]
        return "\n".join(texts)

    def flip(self, member):
        """Changes one bit of the JWE's iv, ciphertext or tag."""
        data = decode(self.jwe[member])
        self.jwe[member] = encode(data[:-1] + bytes([data[-1] ^ 1]))
        return self

    def sign(self, signer, operations=None, header=None, key=None, **claims):
        """Appends the signed patch (TS 33.501 13.2.4.5) of `signer`, an Identity.

        `claims` replace `identity` or `tag`; `header` and `key`, a JWK, replace ES256 with the signer's key.
        """
        payload = {"identity": signer.name, "tag": self.jwe["tag"], **claims}
        if operations:
            payload["operations"] = operations
        token = jws.JWS(json.dumps(payload).encode())
        token.allowed_algs = [*jws.default_allowed_algs, "none"]
        token.add_signature(key or jwk.JWK.from_pyca(signer.private_key),
                            protected=json.dumps(header or {"alg": "ES256"}))
        self.document.setdefault("modificationsBlock", []).append(json.loads(token.serialize()))
        return self
