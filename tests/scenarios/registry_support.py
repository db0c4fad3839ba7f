"""A real `sepp registry` in front of an NRF that forgets what open-source NRFs forget, and grants by jwcrypto."""
import base64
import hashlib
import hmac
import json
import os
import time
import urllib.parse

from jwcrypto import jwe, jwk, jws

from harness import Tls, merge, response, run_sepp
from harness.process import Sepp

ISSUER, AMF, ROAMER, UDM, AUSF = (f"{n}f3b1c52-8a0e-4c1d-9b57-2d6e1f0a7c34" for n in range(5))
PROFILES, CHANGES = "/nnrf-nfm/v1/nf-instances/", "/nregistry-grants/v1/changes"
WITHDRAWALS = "/nregistry-grants/v1/withdrawals"
SECRET = "a shared secret of thirty-two bytes or more"
POLICY = {"rules": [{"field": "body", "pointer": "/gpsis", "protect": "encrypt"}]}


def encode(data):
    return base64.urlsafe_b64encode(data).decode().rstrip("=")


def decode(text):
    return base64.urlsafe_b64decode(text + "==")


def as_bytes(value):
    return value.encode() if isinstance(value, str) else value


def kdf(key, *parameters):
    text = b"".join(each + len(each).to_bytes(2, "big") for each in map(as_bytes, parameters))
    return hmac.digest(as_bytes(key), b"\xf0" + text, "sha256")


def secret_key(secret):
    return jwk.JWK(kty="oct", k=encode(as_bytes(secret)))


def key_of(identity):
    return jwk.JWK.from_pyca(identity.private_key)


def verify(text, key):
    signed = jws.JWS()
    signed.deserialize(text, key)
    return json.loads(signed.payload)


def decrypt(text, key):
    sealed = jwe.JWE()
    sealed.deserialize(text, key)
    return sealed.payload.decode()


def sign(claims, key):
    signed = jws.JWS(json.dumps(claims))
    signed.add_signature(key, protected={"alg": "HS256" if key["kty"] == "oct" else "ES256"})
    return signed.serialize(compact=True)


def proof_mac(session_key, *parameters):
    return encode(kdf(kdf(decode(session_key), "message protection"), *parameters))


def credentials(item, method, target, body=b"", age=0, key=None):
    """The headers that present a grant."""
    headers = {"authorization": "Bearer " + item["grant"]}
    key = key or item.get("sessionKey") or item.get("sessionKeys", {}).get(target.split("/")[1])
    if key:
        path, _, query = target.partition("?")
        head = f"1.{int(time.time()) - age}.{encode(os.urandom(16))}"
        digests = [hashlib.sha256(part).digest() for part in (path.encode(), (query and query + "&").encode(), body)]
        headers["sepp-grant-proof"] = head + "." + proof_mac(key, "request", head, method, *digests)
    return headers


def profile(instance, nf_type, *services, **members):
    listed = [{"serviceName": each} if isinstance(each, str) else each for each in services]
    return {"nfInstanceId": instance, "nfType": nf_type, "nfStatus": "REGISTERED", "nfServices": listed, **members}


def change(key, action="withdraw", services=("nudm-sdm",), **members):
    now = int(time.time())
    return {"change": sign({"seppGrantChange": 1, "action": action, "services": services, "consumerPlmn": "001-01",
                            "consumer": AMF, "producer": UDM, "sequence": 1, "nbf": now, "exp": now + 600,
                            **members}, key)}


def _forgetful(value):
    if isinstance(value, dict):
        return {name: _forgetful(each) for name, each in value.items()
                if name != "customInfo" and not name.startswith("allowed")}
    return [_forgetful(each) for each in value] if isinstance(value, list) else value


class Nrf:
    def __init__(self, world):
        self.profiles, self.subscriptions, self.validity = {}, [], 86400
        self.on_registration = lambda kept: None
        self.server = world.server(self.serve)

    def serve(self, request):
        path, _, query = request.path.partition("?")
        instance = path.removeprefix(PROFILES)
        if path == "/nnrf-disc/v1/nf-instances":
            wanted = urllib.parse.parse_qs(query)["target-nf-type"]
            found = [each for each in self.profiles.values() if each["nfType"] in wanted]
            return response(json={"validityPeriod": self.validity, "nfInstances": found})
        if path == "/nnrf-nfm/v1/subscriptions":
            self.subscriptions.append(request.json["nfStatusNotificationUri"])
            return response(201, json={**request.json, "subscriptionId": "1"})
        if request.method == "PUT":
            self.profiles[instance] = _forgetful(request.json)
            self.on_registration(self.profiles[instance])
            return response(201, {"location": f"http://127.0.0.1:{self.server.port}{path}"},
                            json=self.profiles[instance])
        if instance not in self.profiles:
            return response(404, json={"status": 404})
        if request.method == "DELETE":
            del self.profiles[instance]
        return response(json=self.profiles[instance]) if request.method == "GET" else response(204)


class RegistryProcess(Sepp):
    command = "registry"

    def start(self):
        self.since = len(self.log)
        return super().start()

    def is_ready(self):
        assert self.process.poll() is None, self.log
        return "ready" in self.log[self.since:]


class Registry:
    """In `site`, with clients for its `amf` and `udm` and for someone with no instance id, `other`."""

    def __init__(self, world, site, **config):
        self.world, self.site, self.nrf = world, site, Nrf(world)
        self.fqdn, self.port = site.host("nrf"), world.port()
        self.url = f"https://{self.fqdn}:{self.port}"
        self.issuer, self.operations, own = (site.ca.issue(name) for name in ("issuer", "operations", self.fqdn))
        self.process = world.sepp(site.name + "-registry", merge({
            "id": ISSUER, "fqdn": self.fqdn, "plmns": [site.plmn], "nrf": f"http://127.0.0.1:{self.nrf.server.port}",
            "sbi": {"listen": f"127.0.0.1:{self.port}", "cert": own.cert, "key": own.key,
                    "client_ca": site.ca.cert, "ca": site.ca.cert},
            "sepp": {"names": [site.fqdn]},
            "grants": {"key": self.issuer.key, "operations_keys": [self.operations.public_key]},
        }, config), RegistryProcess)
        self.config = self.process.config
        self.secret_file = self.process.folder / "udm.secret"
        self.secret_file.write_text(SECRET + "\n")
        self.amf, self.udm = self.client(site.host("amf"), "urn:uuid:" + AMF), self.client("udm", "urn:uuid:" + UDM)
        self.other = self.client("other")

    def client(self, *names, **options):
        tls = Tls(self.site.ca.issue(*names, **options), [self.site.ca], self.fqdn)
        return self.world.client(("127.0.0.1", self.port), tls=tls)

    def start(self, **entry):
        """`entry` says how the UDM's grants are made."""
        if entry:
            self.config["grants"]["producers"] = [{"match": "AUSF"}, {"match": "UDM", **entry}]
        self.process.start()
        amf = profile(AMF, "AMF", sNssais=[{"sst": 1, "sd": "00000a"}])
        assert self.amf.put(PROFILES + AMF, json=amf).status == 201
        self.register()
        return self

    def register(self, *services, **members):
        udm = profile(UDM, "UDM", *services or ("nudm-sdm", "nudm-uecm"), **members)
        answer = self.udm.put(PROFILES + UDM, json=udm)
        assert answer.status == 201, answer
        return answer

    def restart(self):
        self.process.kill()
        for client in self.amf, self.udm, self.other:
            client.close()
        self.process.start()

    def discover(self, client=None, **parameters):
        return (client or self.amf).get(discovery(**parameters))

    def token(self, client=None, **members):
        return (client or self.amf).post("/oauth2/token", **token_request(**members))

    def command(self, action, *arguments, key=None):
        return run_sepp("grant", action, "--key", (key or self.operations).key, "--registry", self.url, "--connect",
                        "127.0.0.1", "--ca", self.site.ca.cert, "--cert", self.operations.cert, "--cert-key",
                        self.operations.key, *arguments)


def discovery(**parameters):
    query = {"target_nf_type": "UDM", "requester_nf_type": "AMF", **parameters}
    return "/nnrf-disc/v1/nf-instances?" + urllib.parse.urlencode(
        {name.replace("_", "-"): value for name, value in query.items()}, quote_via=urllib.parse.quote)


def token_request(**members):
    form = {"grant_type": "client_credentials", "nfInstanceId": AMF, "nfType": "AMF", "targetNfType": "UDM",
            "scope": "nudm-sdm nudm-uecm", **members}
    return {"body": urllib.parse.urlencode({name: value for name, value in form.items() if value}),
            "headers": {"content-type": "application/x-www-form-urlencoded"}}


def custom_info(answer):
    assert answer.status == 200, answer
    return answer.json["nfInstances"][0].get("customInfo", {})


def grants(answer):
    return custom_info(answer)["accessGrants"]


def granted(answer):
    return [name for item in custom_info(answer).get("accessGrants", {"items": []})["items"]
            for name in item["services"]]
