"""HTTP requests and responses."""
import json as jsonlib

ABSENT = object()


def pairs(headers):
    """Headers, given as a dict or as pairs, as a list of pairs. A value of None leaves that header out."""
    items = headers.items() if isinstance(headers, dict) else headers or ()
    return [(name, str(value)) for name, value in items if value is not None]


class Message:
    """`headers` holds the regular headers in wire order. A message that arrived has its `stream`."""

    def __init__(self, headers=None, body=b"", json=ABSENT, *, method=None, path=None, authority=None,
                 scheme=None, status=None):
        self.method, self.path, self.authority, self.scheme = method, path, authority, scheme
        self.status = status
        self.headers = pairs(headers)
        self.body = body.encode() if isinstance(body, str) else body
        self.stream = None
        if json is not ABSENT:
            self.json = json
            if self.header("content-type") is None:
                self.headers.append(("content-type", "application/json"))

    @classmethod
    def from_wire(cls, fields):
        message = cls()
        for raw_name, raw_value in fields:
            name, value = raw_name.decode("latin-1"), raw_value.decode(errors="surrogateescape")
            if name == ":status":
                message.status = int(value)
            elif name.startswith(":"):
                setattr(message, name[1:], value)
            else:
                message.headers.append((name, value))
        return message

    def to_wire(self):
        pseudo = pairs({":status": self.status, ":method": self.method, ":scheme": self.scheme,
                        ":authority": self.authority, ":path": self.path})
        return [(name.encode(), value.encode(errors="surrogateescape"))
                for name, value in pseudo + self.headers]

    def copy(self):
        return Message(self.headers, self.body, method=self.method, path=self.path, authority=self.authority,
                       scheme=self.scheme, status=self.status)

    def values(self, name):
        return [value for key, value in self.headers if key == name.lower()]

    def header(self, name):
        """The first value, or None."""
        return next(iter(self.values(name)), None)

    def set_header(self, name, value):
        """Replaces every header of that name; None removes them."""
        self.headers = [pair for pair in self.headers if pair[0] != name] + pairs({name: value})

    @property
    def text(self):
        return self.body.decode(errors="replace")

    @property
    def json(self):
        return jsonlib.loads(self.body)

    @json.setter
    def json(self, value):
        self.set_body(jsonlib.dumps(value, separators=(",", ":")).encode())

    def set_body(self, body):
        self.body = body
        self.set_header("content-length", None)

    @property
    def problem(self):
        """`(status, cause)` of an error, once it is seen to be a problem+json that gives a detail."""
        assert self.header("content-type") == "application/problem+json", self
        assert self.json["status"] == self.status and self.json["detail"], self
        return self.status, self.json.get("cause")

    @property
    def detail(self):
        return self.json["detail"]

    def __repr__(self):
        line = self.status or f"{self.method} {self.scheme}://{self.authority}{self.path}"
        return f"<{line} {self.body[:400]!r} {self.headers}>"


def request(method, path, headers=None, body=b"", json=ABSENT, authority=None, scheme=None):
    return Message(headers, body, json, method=method, path=path, authority=authority, scheme=scheme)


def response(status=200, headers=None, body=b"", json=ABSENT):
    return Message(headers, body, json, status=status)


def problem(status, cause=None, detail="refused by the scenario"):
    document = {"status": status, "detail": detail, **({"cause": cause} if cause else {})}
    return response(status, {"content-type": "application/problem+json"}, json=document)


class Verbs:
    """`get`, `post` and the rest, for a class that has `request(method, path, ...)`."""

    def get(self, path, **options):
        return self.request("GET", path, **options)

    def post(self, path, **options):
        return self.request("POST", path, **options)

    def put(self, path, **options):
        return self.request("PUT", path, **options)

    def patch(self, path, **options):
        return self.request("PATCH", path, **options)

    def delete(self, path, **options):
        return self.request("DELETE", path, **options)
