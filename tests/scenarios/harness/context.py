"""One end's PRINS keys (TS 33.501 13.2.4.4.1), and the JWEs made and opened with them."""
import itertools
import json

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.kdf.hkdf import HKDFExpand
from jwcrypto import jwe, jwk

from .envelope import Envelope, decode, encode

EXPORTER_LABEL = b"EXPORTER_3GPP_N32_MASTER"
KEY_SIZES = {"A128GCM": 16, "A256GCM": 32}


def derive(master, context_id, label, size):
    return HKDFExpand(hashes.SHA256(), size, f"N32{context_id}{label}".encode()).derive(master)


class Context:
    """`kdf_id` says which id enters the derivation: recipient, responder or both."""

    def __init__(self, master, suite, our_id, their_id, is_initiator, kdf_id="recipient"):
        self.master, self.suite, self.our_id, self.their_id = master, suite, our_id, their_id
        self.is_initiator, self.kdf_id = is_initiator, kdf_id
        self._sequences = {"request": itertools.count(), "response": itertools.count()}

    def key_and_salt(self, kind, sending):
        """For a "request" or a "response" that this end sends or receives."""
        ids = (self.our_id, self.their_id) if self.is_initiator else (self.their_id, self.our_id)
        context_id = {"recipient": self.their_id if sending else self.our_id, "responder": ids[1],
                      "both": "-".join(ids)}[self.kdf_id]
        we_asked = sending == (kind == "request")
        label = f"{'parallel' if we_asked == self.is_initiator else 'reverse'}_{kind}"
        return (derive(self.master, context_id, label + "_key", KEY_SIZES[self.suite]),
                derive(self.master, context_id, label + "_iv_salt", 8))

    def seal(self, kind, block, secrets, sequence=None, header=None, plaintext=None):
        """jwcrypto would choose its own IV, so this is plain AES-GCM. `block` may be bytes."""
        key, salt = self.key_and_salt(kind, sending=True)
        nonce = salt + (next(self._sequences[kind]) if sequence is None else sequence).to_bytes(4, "big")
        protected, aad = encode(header or {"alg": "dir", "enc": self.suite}), encode(block)
        if plaintext is None:
            plaintext = json.dumps({"dataToEncrypt": secrets}).encode() if secrets else b""
        sealed = AESGCM(key).encrypt(nonce, plaintext, f"{protected}.{aad}".encode())
        return Envelope({"reformattedData": {"protected": protected, "aad": aad, "iv": encode(nonce),
                                             "ciphertext": encode(sealed[:-16]),
                                             "tag": encode(sealed[-16:])}})

    def open(self, kind, envelope):
        """Returns the secrets, as jwcrypto decrypts them."""
        key, salt = self.key_and_salt(kind, sending=False)
        assert decode(envelope.jwe["iv"])[:8] == salt, "the IV does not start with the salt"
        token = jwe.JWE(algs=["dir", self.suite])
        try:
            token.deserialize(json.dumps(envelope.jwe), jwk.JWK(kty="oct", k=encode(key)))
        except jwe.InvalidJWEData:
            # jwcrypto 1.1 takes an authentic but empty plaintext for a failure.
            if token.decryptlog != ["Success"]:
                raise
        return json.loads(token.plaintext)["dataToEncrypt"] if token.plaintext else []
