"""Owns all that one scenario starts, and ends it in good order."""
import contextlib
import random
import signal
import socket

from .client import Client
from .dns import NameServer
from .load import Load
from .pki import Authority
from .process import Sepp
from .server import Server, echo

# Below the ports that the kernel gives to outgoing connections.
PORTS = range(12000, 32000)
_random = random.SystemRandom()


def has_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        return False
    return True


class World:
    def __init__(self, folder):
        self.folder = folder
        self.dns = NameServer()
        self._claims, self._loads, self._clients, self._sepps, self._servers = [], [], [], [], []

    def port(self):
        """A free port of this scenario's own."""
        while not self.claim(port := _random.choice(PORTS)):
            pass
        return port

    def claim(self, port):
        """Whether the port is free. It is then claimed against every other scenario by an abstract socket."""
        claim = socket.socket(socket.AF_UNIX)
        try:
            claim.bind(f"\0sepp-scenario-port-{port}")
            socket.create_server(("127.0.0.1", port)).close()
        except OSError:
            claim.close()
            return False
        self._claims.append(claim)
        return True

    def authority(self, name, **options):
        return Authority(self.folder, name, **options)

    def server(self, handler=echo, host="127.0.0.1", port=None, **options):
        return _kept(self._servers, Server((host, port or self.port()), handler, **options))

    def client(self, address, **options):
        return _kept(self._clients, Client(address, **options))

    def load(self, send, **options):
        return _kept(self._loads, Load(send, **options))

    def sepp(self, name, config, kind=Sepp):
        """A Sepp, not yet started, whose `dns` is our name server."""
        config.setdefault("dns", ["%s:%d" % self.dns.address])
        return _kept(self._sepps, kind(self.folder / name, config))

    def close(self):
        """Fails if a SEPP crashed, leaked or would not stop, or if a server's handler raised."""
        with contextlib.ExitStack() as steps:  # runs them all, last first, whichever of them fail
            steps.callback(self._raise_handler_failures)
            for thing in *self._claims, self.dns, *self._servers:
                steps.callback(thing.close)
            for sepp in self._sepps:
                steps.callback(_stop, sepp)
            for thing in *self._clients, *self._loads:
                steps.callback(thing.close)

    def _raise_handler_failures(self):
        for server in self._servers:
            if server.failures:
                raise server.failures[0]


def _kept(things, thing):
    things.append(thing)
    return thing


def _stop(sepp):
    try:
        if sepp.process:
            sepp.signal(signal.SIGCONT)
        sepp.stop()
    finally:
        print(f"--- {sepp.log_path}\n{sepp.log[-5000:]}")
