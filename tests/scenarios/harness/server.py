"""A scriptable HTTP/2 server that records what it gets."""
import contextlib
import socket
import threading

from .connection import Connection
from .message import response
from .stream import INTERNAL_ERROR
from .waiting import wait_until


def echo(request):
    """200 with the request's body, or with a small JSON body if it has none."""
    if not request.body:
        return response(json={"ok": True})
    names = "content-type", "content-encoding"
    return response(200, {name: request.header(name) for name in names}, request.body)


def stall(request):
    """Leaves the request open. `request.stream.send(response(...))` can answer it later."""


class Server:
    """`handler(request)` runs on a thread of its own, and returns a response, or None to send nothing.

    `handler`, `tls` and `settings` may be changed at any time. An exception in a handler fails the scenario.
    """

    def __init__(self, address, handler=echo, tls=None, settings=None):
        self.address, self.port = address, address[1]
        self.handler, self.tls, self.settings = handler, tls, settings
        self.requests, self.connections, self.failures = [], [], []
        self._listener = None
        self.start()

    def start(self):
        family = socket.AF_INET6 if ":" in self.address[0] else socket.AF_INET
        self._listener = socket.create_server(self.address, family=family, backlog=512)
        self._acceptor = threading.Thread(target=self._accept, args=(self._listener,), daemon=True)
        self._acceptor.start()

    def close(self):
        """Stops listening and drops every connection. `start` listens again on the same port."""
        if self._listener:
            self._listener.shutdown(socket.SHUT_RDWR)
            self._acceptor.join()
            self._listener.close()
            self._listener = None
        self.drop_connections()

    def drop_connections(self):
        for connection in list(self.connections):
            connection.close()

    def answer(self, status=200, **options):
        """From now on answers every request with `response(status, **options)`."""
        self.handler = lambda _: response(status, **options)

    @property
    def last(self):
        assert self.requests, "no request has arrived"
        return self.requests[-1]

    def wait_for(self, count=1):
        """Returns request number `count`, from 1, once it has arrived."""
        wait_until(lambda: len(self.requests) >= count, f"request {count}")
        return self.requests[count - 1]

    def _accept(self, listener):
        with contextlib.suppress(OSError):
            while True:
                connection = Connection(listener.accept()[0], False, self.tls, self.settings, self._receive)
                self.connections.append(connection)
                threading.Thread(target=self._open, args=(connection,), daemon=True).start()

    @staticmethod
    def _open(connection):
        with contextlib.suppress(ConnectionError):  # it stays in connection.error
            connection.open()

    def _receive(self, request):
        handler = self.handler
        self.requests.append(request)
        threading.Thread(target=self._serve, args=(handler, request), daemon=True).start()

    def _serve(self, handler, request):
        try:
            answer = handler(request)
        except Exception as error:
            self.failures.append(error)
            request.stream.reset(INTERNAL_ERROR)
        else:
            if answer is not None:
                request.stream.send(answer)
