"""A home core that shares no code with the product, and speaks the dialects of open-source cores."""
import hashlib
import hmac
import os
from urllib.parse import parse_qs, urlsplit

from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import x25519
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from cryptography.hazmat.primitives.kdf.x963kdf import X963KDF
from harness import SUPI, problem, response
from jwcrypto import common, jwe, jwk

SERVING_NETWORK = b"5G:mnc070.mcc999.3gppnetwork.org"
DOMAIN = "5gc.mnc001.mcc001.3gppnetwork.org"
SLICES = {"defaultSingleNssais": [{"sst": 1, "sd": "010203"}], "singleNssais": [{"sst": 2}]}
AUTHENTICATIONS = "/nausf-auth/v1/ue-authentications"


def xor(a, b):
    return bytes(x ^ y for x, y in zip(a, b))


def aes(key, block):
    return Cipher(algorithms.AES(key), modes.ECB()).encryptor().update(block)


def kdf(key, code, *parameters):
    return hmac.digest(key, bytes([code]) + b"".join(p + len(p).to_bytes(2, "big") for p in parameters), "sha256")


class Milenage:
    def __init__(self, k, opc, rand):
        self.k, self.opc, self.rand, self.temp = k, opc, rand, aes(k, xor(rand, opc))

    def out(self, n):
        block = xor(self.temp, self.opc)
        shift = {2: 0, 3: 4, 4: 8, 5: 12}[n]
        return xor(aes(self.k, xor(block[shift:] + block[:shift], (1 << n - 2).to_bytes(16, "big"))), self.opc)

    def macs(self, sqn, amf):
        block = xor((sqn + amf) * 2, self.opc)
        return xor(aes(self.k, xor(self.temp, block[8:] + block[:8])), self.opc)

    def keys(self, masked_sqn, network=SERVING_NETWORK):
        """RES* and K_SEAF."""
        key = self.out(3) + self.out(4)
        return (kdf(key, 0x6b, network, self.rand, self.out(2)[8:])[16:],
                kdf(kdf(key, 0x6a, network, masked_sqn), 0x6c, network))


def answer_challenge(sim, challenge):
    k, opc, rand, autn = map(bytes.fromhex, (sim["k"], sim["opc"], challenge["rand"], challenge["autn"]))
    milenage = Milenage(k, opc, rand)
    assert milenage.macs(xor(autn[:6], milenage.out(2)), autn[6:8])[:8] == autn[8:]
    return [value.hex() for value in milenage.keys(autn[:6])]


class HomeCore:
    """A handler for a Server. `dialect` is open5gs, free5gc, oai or standard; the last needs access tokens."""

    def __init__(self, dialect):
        self.dialect, self.k, self.op = dialect, os.urandom(16), os.urandom(16)
        self.opc, self.sqn, self.resynchronisations = xor(aes(self.k, self.op), self.op), 64, 0
        self.home_key = x25519.X25519PrivateKey.generate()
        self.device_secret, self.secrets = None, []
        self.hex = (lambda data: data.hex().upper()) if dialect == "standard" else bytes.hex
        self.version = "v2" if dialect in ("open5gs", "standard") else "v1"
        self.prefix = "/core" if dialect == "standard" else ""

    @property
    def public_key(self):
        return self.home_key.public_key().public_bytes(serialization.Encoding.Raw, serialization.PublicFormat.Raw).hex()

    def __call__(self, request):
        url = urlsplit(request.path)
        if url.path == "/nnrf-disc/v1/nf-instances":
            return self.discover(parse_qs(url.query)["target-nf-type"][0])
        if url.path == "/oauth2/token":
            return response(json={"access_token": "for-" + parse_qs(request.text)["scope"][0], "token_type": "Bearer"})
        assert url.path.startswith(self.prefix + "/n")
        path = url.path.removeprefix(self.prefix)
        if self.dialect == "standard":
            assert request.authority.startswith("edge-") and request.authority.endswith(":8080")
            if request.header("authorization") != "Bearer for-" + path.split("/")[1]:
                return problem(401)
        if path == AUTHENTICATIONS:
            return self.challenge(request.json)
        if path == AUTHENTICATIONS + "/1/5g-aka-confirmation":
            return self.confirm(bytes.fromhex(request.json["resStar"]))
        if path == "/ndevice-binding/v1/authorizations":
            return self.authorise(request.json)
        if path == f"/nudm-sdm/{self.version}/{SUPI}/nssai" and self.dialect != "open5gs":
            return response(json=SLICES)
        return response(json={"nssai": SLICES}) if path.endswith(SUPI + "/am-data") else problem(400)

    def discover(self, kind):
        name = {"AUSF": "nausf-auth", "UDM": "nudm-sdm", "5G_EIR": self.device_secret and "ndevice-binding"}[kind]
        if not name:
            return problem(400) if self.dialect == "free5gc" else response(json={"nfInstances": None})
        service = {"serviceName": name, "scheme": "http", "nfServiceStatus": "REGISTERED",
                   "versions": [{"apiVersionInUri": self.version if kind == "UDM" else "v1"}],
                   "ipEndPoints": [{"ipv4Address": "127.0.0.9", "port": 8080}]}
        profile = {"nfInstanceId": "d0fc0f6d-e0a9-4661-837c-13f666fc8015", "nfType": kind, "nfStatus": "REGISTERED"}
        if self.dialect == "standard":
            service["apiPrefix"] = self.prefix
            decoys = [{**profile, "fqdn": "down." + DOMAIN, "nfStatus": "SUSPENDED", "nfServices": [service]},
                      {**profile, "fqdn": "spare." + DOMAIN, "priority": 9, "nfServices": [service]}]
            profile.update(fqdn="inner." + DOMAIN, interPlmnFqdn="edge-1." + DOMAIN, priority=1,
                           nfServiceList={"a": {**service, "serviceName": "other"}, "b": service})
            return response(json={"nfInstances": [*decoys, profile]})
        if self.dialect == "open5gs":
            service["fqdn"] = f"{kind[-3:].lower()}1.{DOMAIN}"
        elif self.dialect == "free5gc":
            service["apiPrefix"] = "http://127.0.0.9:8080"
        else:
            profile["fqdn"] = "oai-" + kind.lower()
        return response(json={"validityPeriod": 30, "nfInstances": [{**profile, "nfServices": [service]}]})

    def reveal(self, suci):
        _, _, mcc, mnc, _, scheme, _, output = suci.split("-")
        if scheme == "1":
            output = bytes.fromhex(output)
            secret = self.home_key.exchange(x25519.X25519PublicKey.from_public_bytes(output[:32]))
            keys = X963KDF(hashes.SHA256(), 64, output[:32]).derive(secret)
            assert hmac.digest(keys[32:], output[32:-8], "sha256")[:8] == output[-8:]
            packed = Cipher(algorithms.AES(keys[:16]), modes.CTR(keys[16:32])).decryptor().update(output[32:-8])
            output = packed[::-1].hex()[::-1].rstrip("f")
        return f"imsi-{mcc}{mnc}{output}"

    def challenge(self, body):
        if self.reveal(body["supiOrSuci"]) != SUPI:
            return problem(404, "USER_NOT_FOUND")
        if info := body.get("resynchronizationInfo"):
            old, auts = Milenage(self.k, self.opc, bytes.fromhex(info["rand"])), bytes.fromhex(info["auts"])
            sqn = xor(auts[:6], old.out(5))
            assert old.macs(sqn, bytes(2))[8:] == auts[6:]
            self.sqn, self.resynchronisations = int.from_bytes(sqn, "big"), self.resynchronisations + 1
        self.sqn += 1
        new, sqn = Milenage(self.k, self.opc, os.urandom(16)), self.sqn.to_bytes(6, "big")
        autn = xor(sqn, new.out(2)) + b"\x80\x00" + new.macs(sqn, b"\x80\x00")[:8]
        self.res_star, self.k_seaf = new.keys(autn[:6], body["servingNetworkName"].encode())
        digest = hashlib.sha256(new.rand + self.res_star).digest()
        self.secrets += [value.hex() for value in (autn, new.rand, self.res_star, self.k_seaf)]
        link = AUTHENTICATIONS + "/1/5g-aka-confirmation"
        links = {"open5gs": {"5g-aka": {"href": f"http://ausf.{DOMAIN}{link}"}},
                 "free5gc": {"link": {"href": "http://127.0.0.9:8080" + link}},
                 "oai": {"5G_AKA": {"href": "http://127.0.0.9:8080" + link}},
                 "standard": {"5g-aka": [{"href": self.prefix + link}]}}[self.dialect]
        data = {"rand": new.rand, "autn": autn, "hxresStar": digest[:16] if self.dialect == "oai" else digest[16:]}
        return response(201, {"content-type": "application/3gppHal+json"}, json={
            "authType": "5G_AKA", "5gAuthData": {key: self.hex(value) for key, value in data.items()}, "_links": links})

    def confirm(self, res_star):
        assert res_star == self.res_star
        result, supi = (True, SUPI[5:]) if self.dialect == "oai" else ("AUTHENTICATION_SUCCESS", SUPI)
        return response(json={"authResult": result, "supi": supi, "kseaf": self.hex(self.k_seaf)})

    def authorise(self, body):
        """As docs/probe.md has it."""
        if body["keepsTempKey"]:
            return response(json={})
        key_set, temp_key = os.urandom(4), os.urandom(32)
        root_key = kdf(self.device_secret, 0xf0, b"sepp v1 device root key")
        sealed = jwe.JWE(b"\x01" + key_set + temp_key, {"alg": "A256KW", "enc": "A256GCM"})
        sealed.add_recipient(jwk.JWK(kty="oct", k=common.base64url_encode(root_key)))
        answer = {"keySetId": key_set.hex(), "deviceTempKey": temp_key.hex(), "sealedTempKey": sealed.serialize(True)}
        self.secrets += answer.values()
        return response(json=answer)
