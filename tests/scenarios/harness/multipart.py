"""multipart/related bodies (RFC 2387), as lists of parts."""
import collections
import re

Part = collections.namedtuple("Part", "type id data")


def boundary_of(content_type):
    """None unless the type is multipart."""
    found = re.match(r'multipart/.*?boundary=(?:"([^"]*)"|([^;\s]+))', content_type or "", re.I)
    return found and (found[1] or found[2])


def read(body, boundary):
    parts = []
    for piece in (b"\r\n" + body).split(b"\r\n--" + boundary.encode())[1:-1]:
        head, _, data = piece.partition(b"\r\n\r\n")
        fields = (line.partition(":") for line in head.decode().split("\r\n")[1:])
        headers = {name.lower(): value.strip() for name, _, value in fields}
        parts.append(Part(headers.get("content-type"), headers.get("content-id"), data))
    return parts


def write(parts, boundary):
    body = b""
    for part in parts:
        head = f"--{boundary}\r\nContent-Type: {part.type}\r\n"
        head += f"Content-Id: {part.id}\r\n" if part.id else ""
        body += f"{head}\r\n".encode() + part.data + b"\r\n"
    return body + f"--{boundary}--\r\n".encode()
