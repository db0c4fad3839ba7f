"""Validation against 3GPP's OpenAPI files, which are not ours to ship: without them a scenario is skipped."""
import functools
import json

import jsonschema
import pytest
import yaml

from .envelope import Envelope, decode
from .process import SHARED

FOLDER = SHARED / "openapi"
HANDSHAKE = "TS29573_N32_Handshake.yaml"
FORWARDING = "TS29573_JOSEProtectedMessageForwarding.yaml"
TELESCOPIC = "TS29573_SeppTelescopicFqdnMapping.yaml"
COMMON = "TS29571_CommonData.yaml"
N32C_SCHEMAS = {
    "exchange-capability": ("SecNegotiateReqData", "SecNegotiateRspData"),
    "exchange-params": ("SecParamExchReqData", "SecParamExchRspData"),
    "n32f-terminate": ("N32fContextInfo", "N32fContextInfo"),
    "n32f-error": ("N32fErrorInfo", None),
}

required = pytest.mark.skipif(not FOLDER.is_dir(), reason="../shared/openapi is absent")


@functools.lru_cache(maxsize=None)
def _schemas(file):
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    schemas = yaml.load((FOLDER / file).read_text(encoding="utf-8"), loader)["components"]["schemas"]
    if file == FORWARDING:
        # `type: object` contradicts TS 29.573 Annex B, where a value is any JSON.
        schemas["HttpPayload"]["properties"]["value"] = {}
    return schemas


def _expand(node, file):
    """Inlines references (none is recursive in the N32 files), and turns `nullable` into a choice."""
    if isinstance(node, list):
        return [_expand(element, file) for element in node]
    if not isinstance(node, dict):
        return node
    if "$ref" in node:
        file = node["$ref"].partition("#")[0] or file
        return _expand(_schemas(file)[node["$ref"].rpartition("/")[2]],
                       file) if (FOLDER / file).exists() else {}
    expanded = {name: _expand(value, file) for name, value in node.items()}
    return {"anyOf": [expanded, {"type": "null"}]} if node.get("nullable") is True else expanded


@functools.lru_cache(maxsize=None)
def _validator(file, schema):
    return jsonschema.Draft4Validator(_expand(_schemas(file)[schema], file))


def validate(document, schema, file=HANDSHAKE):
    if not FOLDER.is_dir():
        pytest.skip("../shared/openapi is absent")
    _validator(file, schema).validate(document)


def validate_n32c(operation, message):
    """A request, a 200 or an error of that operation."""
    if message.status in (None, 200):
        validate(message.json, N32C_SCHEMAS[operation][message.status == 200])
    elif message.body:
        validate(message.json, "ProblemDetails", COMMON)


def validate_n32f(message):
    """A PRINS request, response or error, with its readable block and its patches."""
    if message.status not in (None, 200):
        return validate(message.json, "ProblemDetailsMsgForwarding", FORWARDING)
    validate(message.json, "N32fReformattedRspMsg" if message.status else "N32fReformattedReqMsg", FORWARDING)
    validate(Envelope(message).block, "DataToIntegrityProtectBlock", FORWARDING)
    for signed in message.json.get("modificationsBlock", ()):
        validate(json.loads(decode(signed["payload"])), "Modifications", FORWARDING)
