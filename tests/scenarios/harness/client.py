"""An HTTP/2 client that any number of threads may share."""
import socket
import threading

from . import message
from .connection import Connection
from .waiting import TIMEOUT


class Client(message.Verbs):
    """Connects at first use, and again after a close or a GOAWAY. It never sends a request twice."""

    def __init__(self, address, tls=None, authority=None, settings=None):
        self.address, self.tls, self.settings = address, tls, settings
        self.authority = authority or f"{(tls and tls.server_name) or 'localhost'}:{address[1]}"
        self.connections = []
        self._lock = threading.Lock()

    @property
    def connection(self):
        with self._lock:
            if not self.connections or self.connections[-1].closed or self.connections[-1].goaways:
                sock = socket.create_connection(self.address, TIMEOUT)
                self.connections.append(Connection(sock, True, self.tls, self.settings).open())
            return self.connections[-1]

    def send(self, request, end=True):
        """Sends a Message, and returns its Stream without waiting for the answer."""
        request = request.copy()
        request.authority = request.authority or self.authority
        request.scheme = request.scheme or ("https" if self.tls else "http")
        return self.connection.start(request, end)

    def start(self, method, path, end=True, **options):
        """Takes `headers`, `body` or `json`, `authority` and `scheme`, and returns the Stream."""
        return self.send(message.request(method, path, **options), end)

    def request(self, method, path, timeout=TIMEOUT, **options):
        return self.start(method, path, **options).response(timeout)

    def close(self):
        """The next request opens a new connection."""
        for connection in self.connections:
            connection.close()
