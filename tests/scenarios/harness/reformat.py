"""An HTTP message as a readable block and a list of secrets, and back (TS 29.573 5.3.2, Annex B).

It shares nothing with the product, and lacks the product's extension, as another vendor's SEPP would.
"""
import base64
import gzip
import json
import re

from . import multipart
from .message import Message

INDEX = "encBlockIndex"
PLACEHOLDER = re.compile(r'\{"encBlockIndex":(\d+)\}')
SECRET_NAMES = {"supi", "supiOrSuci", "gpsi", "pei", "authorization", "rand", "autn", "kseaf", "data"}


def usual_secrets(name, value):
    """`name` is a pointer, a header or parameter name, or "" for a path segment."""
    return name.rpartition("/")[2] in SECRET_NAMES or bool(re.search("(imsi|suci|msisdn|imeisv)-",
                                                                     str(value)))


def no_secrets(name, value):
    return False


def _compact(value):
    return json.dumps(value, separators=(",", ":"))


def _leaves(value, pointer=""):
    if isinstance(value, dict) and value and not any(name.isdigit() for name in value):
        for name, member in value.items():
            yield from _leaves(member, pointer + "/" + name.replace("~", "~0").replace("/", "~1"))
    elif isinstance(value, list) and any(isinstance(element, (dict, list)) for element in value):
        for number, element in enumerate(value):
            yield from _leaves(element, f"{pointer}/{number}")
    else:
        yield pointer, value


def _entries(message):
    body = gzip.decompress(message.body) if message.header("content-encoding") == "gzip" else message.body
    boundary = multipart.boundary_of(message.header("content-type"))
    parts = multipart.read(body, boundary) if boundary else [multipart.Part(None, None, body)]
    binaries = {part.id: part for part in parts[1:]}
    for pointer, value in _leaves(json.loads(parts[0].data)):
        yield pointer, "BODY", value
        holder, _, name = pointer.rpartition("/")
        if name == "contentId" and value in binaries:
            yield holder + "/contenttype", "MULTIPART_BINARY", binaries[value].type
            yield holder + "/data", "MULTIPART_BINARY", base64.b64encode(binaries[value].data).decode()


def flatten(message, is_secret=usual_secrets, base=0):
    """Returns the block, without metaData, and the secrets."""
    secrets = []

    def placed(name, value, secret=False):
        if not secret and not is_secret(name, value):
            return value
        secrets.append(value)
        return {INDEX: base + len(secrets) - 1}

    block = {"statusLine": str(message.status)} if message.status else {"requestLine": _line(message, placed)}
    block["headers"] = [{"header": name, "value": placed(name, value)}
                        for name, value in message.headers if name != "content-length"]
    try:
        entries = [(*entry, False) for entry in _entries(message)] if message.body else []
    except ValueError:
        entries = [("", "MULTIPART_BINARY", base64.b64encode(message.body).decode(), True)]
    block["payload"] = [{"iePath": pointer, "ieValueLocation": location,
                         "value": placed(pointer, value, secret)}
                        for pointer, location, value, secret in entries]
    return {name: value for name, value in block.items() if value}, secrets


def _line(request, placed):
    def inline(name, text):
        value = placed(name, text)
        return value if isinstance(value, str) else _compact(value)

    path, has_query, query = request.path.partition("?")
    line = {"method": request.method, "scheme": request.scheme, "authority": request.authority,
            "path": "/".join(inline("", segment) for segment in path.split("/")), "protocolVersion": "2"}
    if has_query:
        parameters = (parameter.partition("=") for parameter in query.split("&"))
        line["queryFragment"] = "&".join(name + equals + inline(name, value)
                                         for name, equals, value in parameters)
    protected = [mark for mark, name in (("URI_PATH", "path"), ("URI_PARAM", "queryFragment"))
                 if INDEX in line.get(name, "")]
    return {**line, "pathQueryProtectInd": protected} if protected else line


def _insert(node, tokens, value):
    if not tokens:
        return value
    token, *rest = tokens
    if node is None:
        node = [] if token.isdigit() else {}
    if isinstance(node, list):
        node += [None] * (int(token) + 1 - len(node))
        node[int(token)] = _insert(node[int(token)], rest, value)
    else:
        name = token.replace("~1", "/").replace("~0", "~")
        node[name] = _insert(node.get(name), rest, value)
    return node


def _body(entries, content_type):
    document, parts, last = None, [], {}
    for pointer, location, value in entries:
        name = pointer.rpartition("/")[2]
        last[name] = value
        if location == "BODY":
            document = _insert(document, pointer.split("/")[1:], value)
        elif not pointer:
            return base64.b64decode(value)
        elif name == "data":
            parts.append(multipart.Part(last["contenttype"], last["contentId"], base64.b64decode(value)))
    text = _compact(document).encode()
    boundary = multipart.boundary_of(content_type)
    return multipart.write([multipart.Part("application/json", None, text), *parts],
                           boundary) if boundary else text


def rebuild(block, secrets):
    """Fails unless each secret is used exactly once, where the standard allows an index."""
    base = min(map(int, re.findall(r'encBlockIndex\\?":(\d+)', _compact(block))), default=0)
    used = []

    def secret(index):
        used.append(index - base)
        return secrets[index - base]

    def whole(value):
        return secret(value[INDEX]) if isinstance(value, dict) and INDEX in value else value

    def inline(text):
        return PLACEHOLDER.sub(lambda found: secret(int(found[1])), text)

    message = Message([(entry["header"], whole(entry["value"])) for entry in block.get("headers", ())])
    line = block.get("requestLine")
    if line:
        message.method, message.scheme = line["method"], line["scheme"]
        message.authority = inline(line["authority"])
        message.path = inline(line["path"] + ("?" + line["queryFragment"] if "queryFragment" in line else ""))
    else:
        message.status = int(block["statusLine"])
    if "payload" in block:
        entries = [(entry["iePath"], entry["ieValueLocation"], whole(entry["value"]))
                   for entry in block["payload"]]
        message.body = _body(entries, message.header("content-type"))
        if message.header("content-encoding") == "gzip":
            message.body = gzip.compress(message.body)
    assert base in (0, 1) and sorted(used) == list(range(len(secrets))), (used, block)
    return message
