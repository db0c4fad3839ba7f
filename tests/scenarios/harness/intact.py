"""What it means for a message to arrive intact."""
import json
import re

from . import multipart
from .peer import TARGET

ORIGIN = "3gpp-sbi-originating-network-id"
WHITE_SPACE = re.compile(rb'("(?:[^"\\]|\\.)*")|[ \t\r\n]+', re.S)


def spelling(text):
    """JSON without the white space between its tokens. Anything else stays as it is."""
    try:
        json.loads(text)
    except ValueError:
        return text
    return WHITE_SPACE.sub(lambda found: found[1] or b"", text)


def meaning(text):
    """JSON as a reader sees it, however it is spelled."""
    try:
        return json.dumps(json.loads(text))
    except ValueError:
        return text


def parts_of(message):
    boundary = multipart.boundary_of(message.header("content-type"))
    parts = boundary and multipart.read(message.body, boundary)
    return parts or [multipart.Part("application/json", None, message.body)]


def _content(message, form):
    return [part._replace(data=form(part.data)) if "json" in (part.type or "json") else part
            for part in parts_of(message)]


def _end_to_end_headers(message):
    return [(name, value) for name, value in message.headers
            if name not in ("content-length", TARGET, ORIGIN) and not value.startswith("2.0 SEPP-")]


def assert_intact(sent, arrived, form=spelling, api_root=""):
    """`form` is `spelling`, `meaning`, or None for every byte. `api_root` completes a relative Location."""
    assert (arrived.method, arrived.path, arrived.status) == (sent.method, sent.path, sent.status)
    expected = [(name, api_root + value if name == "location" and value.startswith("/") else value)
                for name, value in _end_to_end_headers(sent)]
    assert _end_to_end_headers(arrived) == expected
    if form:
        assert _content(arrived, form) == _content(sent, form)
    else:
        assert arrived.body == sent.body
