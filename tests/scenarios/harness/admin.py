"""The admin API's client (HTTP/1.1), and a reader for its metrics."""
import http.client
import re
import ssl

from . import message
from .waiting import TIMEOUT


class Admin(message.Verbs):
    """With `ca`, an authority, it speaks HTTPS. `headers={"authorization": None}` leaves the token out."""

    def __init__(self, address, token, ca=None):
        self.address, self.token, self.ca = address, token, ca

    def request(self, method, path, headers=None, timeout=TIMEOUT, **options):
        sent = message.request(method, path, {"authorization": f"Bearer {self.token}", **(headers or {})},
                               **options)
        if self.ca:
            context = ssl.create_default_context(cafile=self.ca.cert)
            connection = http.client.HTTPSConnection(*self.address, timeout=timeout, context=context)
        else:
            connection = http.client.HTTPConnection(*self.address, timeout=timeout)
        try:
            connection.request(method, path, sent.body or None, dict(sent.headers))
            answer = connection.getresponse()
            received = [(name.lower(), value) for name, value in answer.getheaders()]
            return message.response(answer.status, received, answer.read())
        finally:
            connection.close()


def read_metrics(text):
    """Prometheus text as a list of `(name, labels, value)`."""
    samples = []
    for line in text.splitlines():
        if line and not line.startswith("#"):
            name, labels, value = re.fullmatch(r"([\w:]+)(?:\{(.*)\})? (\S+)", line).groups()
            samples.append((name, dict(re.findall(r'(\w+)="((?:[^"\\]|\\.)*)"', labels or "")), float(value)))
    return samples
