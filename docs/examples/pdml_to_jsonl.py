#!/usr/bin/env python3
"""Turns the HTTP/2 in `tshark -T pdml` (standard input) into JSON Lines for `sepp policy audit`."""
import base64
import json
import sys
from dataclasses import dataclass, field
from typing import Iterator
from xml.etree.ElementTree import Element, iterparse

DATA, HEADERS, CONTINUATION = "0", "1", "9"
END_STREAM = 1


@dataclass
class Side:
    """What one end has sent on a stream."""
    headers: list[tuple[str, str]] = field(default_factory=list)
    body: bytes = b""
    ended: bool = False


def fields(parent: Element, name: str) -> Iterator[Element]:
    return (each for each in parent.iter("field") if each.get("name") == name)


def shown(parent: Element, *names: str) -> str:
    return next((each.get("show", "") for name in names for each in fields(parent, name)), "")


def raw(parent: Element, name: str) -> bytes:
    return next((bytes.fromhex(each.get("value", "")) for each in fields(parent, name)), b"")


def add_frame(side: Side, frame: Element) -> None:
    for header in fields(frame, "http2.header"):
        name, value = (raw(header, f"http2.header.{part}").decode(errors="replace") for part in ("name", "value"))
        side.headers.append((name, value))
    kind = shown(frame, "http2.type")
    side.ended |= kind != CONTINUATION and bool(int(shown(frame, "http2.flags"), 16) & END_STREAM)
    if kind == DATA:
        side.body += raw(frame, "http2.data.data")
    # At the end of a body, tshark shows all of it again, and inflated.
    if kind == DATA and side.ended:
        side.body = raw(frame, "http2.data.data") or side.body


def members(side: Side, prefix: str) -> dict[str, object]:
    stale = "" if side.body.startswith(b"\x1f\x8b") else "content-encoding"
    return {f"{prefix}_headers": [pair for pair in side.headers if pair[0][:1] != ":" and pair[0] != stale],
            f"{prefix}_body_b64": base64.b64encode(side.body).decode()}


def print_exchange(sides: dict[str, Side]) -> bool:
    """False if the request's headers are unknown, as they are where the capture missed a connection's start."""
    request = next((side for side in sides.values() if ":path" in dict(side.headers)), None)
    if not request:
        return False
    line: dict[str, object] = {name[1:]: value for name, value in request.headers if name[:1] == ":"}
    line |= members(request, "request")
    for side in sides.values():
        if side is not request:
            line |= {"status": int(dict(side.headers).get(":status", 200)), **members(side, "response")}
    print(json.dumps(line))
    return True


def main() -> int:
    streams: dict[tuple[str, str], dict[str, Side]] = {}
    lost = 0
    root = None
    for event, packet in iterparse(sys.stdin.buffer, ("start", "end")):
        root = packet if root is None else root
        if event != "end" or packet.tag != "packet":
            continue
        sender = shown(packet, "ip.src", "ipv6.src") + " " + shown(packet, "tcp.srcport")
        for frame in fields(packet, "http2.stream"):
            kind = shown(frame, "http2.type")
            if kind not in (DATA, HEADERS, CONTINUATION):
                continue
            key = (shown(packet, "tcp.stream"), shown(frame, "http2.streamid"))
            sides = streams.setdefault(key, {})
            add_frame(sides.setdefault(sender, Side()), frame)
            if len(sides) == 2 and all(side.ended and side.headers for side in sides.values()):
                lost += not print_exchange(streams.pop(key))
        root.clear()
    lost += sum(not print_exchange(sides) for sides in streams.values())
    if lost:
        print(f"warning: left out {lost} stream(s) whose connection began before the capture", file=sys.stderr)
    return 0


if __name__ == "__main__":
    sys.exit(main())
