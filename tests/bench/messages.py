"""The benchmark's messages: a home-routed session's creation, and an answer with subscription data, 1 KB each."""
import base64
import json
import random

PATH = "/nsmf-pdusession/v1/pdu-sessions"
SUPI = "imsi-001010000004711"
VISITED = {"mcc": "999", "mnc": "70"}


def request() -> dict:
    area = {"tai": {"plmnId": VISITED, "tac": "00a1f3"}, "ncgi": {"plmnId": VISITED, "nrCellId": "0a1f30021"},
            "ageOfLocationInformation": 1, "ueLocationTimestamp": "2026-03-14T09:26:53.589793Z"}
    return {
        "requestType": "INITIAL_REQUEST", "pduSessionId": 7, "supi": SUPI, "gpsi": "msisdn-447700900471",
        "pei": "imeisv-3569380356438091", "chargingId": "271828182", "dnn": "internet",
        "sNssai": {"sst": 1, "sd": "0000c8"}, "servingNetwork": VISITED,
        "guami": {"plmnId": VISITED, "amfId": "cafe01"},
        "amfNfId": "0b1f6c3e-77d2-4a59-8e04-5c9a2d7e61f8", "vsmfId": "d41c88a0-13be-4f6d-a2c7-90e5b3f4176a",
        "vsmfPduSessionUri": "http://smf.5gc.mnc070.mcc999.3gppnetwork.org/nsmf-pdusession/v1/vsmf-pdu-sessions/9",
        "vcnTunnelInfo": {"ipv4Addr": "192.0.2.44", "gtpTeid": "0001e240"}, "anType": "3GPP_ACCESS", "ratType": "NR",
        "ueLocation": {"nrLocation": area}, "ueTimeZone": "+02:00", "selMode": "VERIFIED", "epsBearerId": [6, 7],
        "alwaysOnRequested": False, "maxIntegrityProtectedDataRateUl": "MAX_UE_RATE", "supportedFeatures": "3b",
        "recoveryTime": "2026-03-01T04:00:00Z"}


def response() -> dict:
    def subscription(differentiator: str) -> dict:
        priority = {"priorityLevel": 9, "preemptCap": "NOT_PREEMPT", "preemptVuln": "PREEMPTABLE"}
        return {"singleNssai": {"sst": 1, "sd": differentiator}, "dnnConfigurations": {"internet": {
            "sessionAmbr": {"uplink": "2 Gbps", "downlink": "5 Gbps"},
            "5gQosProfile": {"5qi": 8, "priorityLevel": 9, "arp": priority},
            "sscModes": {"defaultSscMode": "SSC_MODE_1", "allowedSscModes": ["SSC_MODE_2", "SSC_MODE_3"]},
            "pduSessionTypes": {"defaultSessionType": "IPV6", "allowedSessionTypes": ["IPV4", "IPV6", "IPV4V6"]}}}}

    return {"smData": [subscription("0000c8"), subscription("0000c9")], "supi": SUPI,
            "sharedDataIds": ["00101-g", "00101-h"], "supportedFeatures": "3b"}


def encode(document: dict) -> bytes:
    return json.dumps(document, separators=(",", ":")).encode()


def bearer_token() -> str:
    """700 bytes in the form of an RS256 token. The benchmark's SEPPs have no issuer's key, so it is not verified."""
    claims = {"iss": "7e0c1d52-6b9f-4a83-b5d1-3f2a8c6e9041", "sub": request()["vsmfId"], "aud": "SMF",
              "scope": "nsmf-pdusession", "exp": 4102444800, "consumerPlmnId": VISITED,
              "producerPlmnId": {"mcc": "001", "mnc": "01"}}
    parts = [encode({"alg": "RS256"}), encode(claims), random.Random(1).randbytes(600)]
    return ".".join(base64.urlsafe_b64encode(part).decode().rstrip("=") for part in parts)[:700]


def with_text(kilobytes: int) -> dict:
    return {**request(), "note": "lorem ipsum 4711" * 64 * kilobytes}


def with_members(count: int) -> dict:
    return {**request(), "extra": {f"member{n}": f"value {n}" for n in range(count)}}


def with_secrets(count: int) -> dict:
    return {**request(), "group": [{"supi": f"imsi-00101{n * 7919:010}"} for n in range(count)]}


def rules(count: int) -> list:
    """Rules of every common kind, for APIs and members that the messages lack."""
    kinds = [lambda n: {"field": "body", "pointer": f"/member{n}/secret"},
             lambda n: {"field": "body", "pointer": f"/**/secret{n}"},
             lambda n: {"field": "path", "regex": f"^/napi{n}-data/v1/([^/]+)/item$"},
             lambda n: {"field": f"header:x-private-{n}"},
             lambda n: {"field": f"query:private-{n}"},
             lambda n: {"match": {"path": f"^/napi{n}-data/"}, "field": "body", "regex": f"key{n}=(\\w+)"}]
    return [{**kinds[n % len(kinds)](n), "protect": "encrypt"} for n in range(count)]
