"""Exchanges captured from real cores, and an account of their secrets that owes nothing to our policies."""
import base64
import contextlib
import json
import re
import urllib.parse

import pytest

from .envelope import strings_of
from .intact import parts_of
from .message import request, response
from .peer import TARGET
from .process import SHARED

FILES = sorted((SHARED / "traffic").glob("*.jsonl"))
required = pytest.mark.skipif(not FILES, reason="../shared/traffic is absent")

SECRET_MEMBERS = {
    "supi", "supis", "supiOrSuci", "ueId", "gpsi", "gpsis", "pei",
    "rand", "autn", "auts", "xres", "xresStar", "hxresStar", "resStar", "sqn", "eapPayload",
    "kausf", "kseaf", "ckPrime", "ikPrime", "encPermanentKey", "encOpcKey", "permanentKeyValue", "opcValue",
    "opValue", "nrCellId", "eutraCellId",
}
IDENTIFIER = re.compile(r"(?:imsi|msisdn|imei|imeisv)-(\d{5,})|suci-0-\d+-\d+-\d+-0-0-(\d+)")


def exchanges():
    """Each request and its response."""
    for line in (line for file in FILES for line in file.read_text().splitlines()):
        record = json.loads(line)
        headers = [pair for pair in record["request_headers"] if pair[0] != TARGET]
        yield (request(record["method"], record["path"], headers,
                       base64.b64decode(record["request_body_b64"] or "")),
               response(record["status"], record["response_headers"],
                        base64.b64decode(record["response_body_b64"] or "")))


def _leaves(value, name=None):
    if isinstance(value, dict):
        return [leaf for key, member in value.items() for leaf in _leaves(member, key)]
    if isinstance(value, list):
        return [leaf for element in value for leaf in _leaves(element, name)]
    return [(name, strings_of(value)[0])]


def leaves_of(message):
    """`(member name, text)` for each simple value of the JSON in the body."""
    with contextlib.suppress(ValueError):
        return _leaves(json.loads(parts_of(message)[0].data))
    return []


def secrets_of(*messages):
    """Those long enough that finding one elsewhere is no accident."""
    found = set()
    for message in messages:
        found |= {text for name, text in leaves_of(message) if name in SECRET_MEMBERS}
        whole = urllib.parse.unquote(f"{message.path} {message.headers} {message.text}")
        found |= {digits for groups in IDENTIFIER.findall(whole) for digits in groups}
    return {secret.lower() for secret in found if len(secret) >= 8}
