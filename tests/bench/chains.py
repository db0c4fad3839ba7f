"""The pairs of proxies under test. Each takes cleartext HTTP/2, crosses mutual TLS, and delivers to nghttpd."""
import pathlib
import socket
import subprocess
from dataclasses import dataclass

from harness import HOME, VISITED, Network, Site, wait_until
from harness.process import Sepp
from harness.world import World

import messages


@dataclass
class Chain:
    name: str
    port: int
    pids: list[int]


def _listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Stage:
    """Owns the backend and every proxy, all on loopback."""

    def __init__(self, folder: pathlib.Path) -> None:
        self.folder, self.world = folder, World(folder)
        self.processes: list[subprocess.Popen] = []
        self.sepps: list[Sepp] = []
        self.visited, self.home = Site(self.world, "visited", VISITED), Site(self.world, "home", HOME)
        answer = folder / "htdocs" / messages.PATH.lstrip("/")
        answer.parent.mkdir(parents=True)
        answer.write_bytes(messages.encode(messages.response()))
        self.backend = self.world.port()
        self._spawn(self.backend, "nghttpd", "--no-tls", "-a", "127.0.0.1", "-m", 256, "-d", folder / "htdocs",
                    self.backend)

    def _spawn(self, port: int, *command: object) -> int:
        with (self.folder / "others.log").open("ab") as log:
            self.processes.append(subprocess.Popen(list(map(str, command)), stdout=log, stderr=log))
        wait_until(lambda: _listens(port), f"{command[0]} to listen")
        return self.processes[-1].pid

    def close(self) -> None:
        try:
            for sepp in self.sepps:
                sepp.stop()
        finally:
            for process in self.processes:
                process.kill()
                process.wait()

    def sepp(self, name: str, security: str, workers: int = 1, rules: int = 0, peers: int = 0) -> Chain:
        """With the defaults of the product: `builtin`, and screening enforced."""
        tag = len(self.sepps)
        visited, home = Network(self.world, f"visited{tag}", VISITED), Network(self.world, f"home{tag}", HOME)
        for network, other in (visited, home), (home, visited):
            network.config["workers"] = workers
            network.config["hosts"]["*." + network.domain] = f"127.0.0.1:{self.backend}"
            for n in range(peers):
                idle = f"sepp.5gc.mnc{n:03}.mcc300.3gppnetwork.org"
                network.config["peers"].append({"name": f"idle{n}", "fqdn": idle, "plmns": [f"300-{n:03}"],
                                                "ca": other.ca.cert, "initiate": False})
            network.add_partner(other, other.n32_port, security=[security], screening=None, initiate=other is home)
        for network in home, visited:
            self.sepps.append(network.sepp)
            network.sepp.start()
            if rules:
                network.sepp.put_policy("many", *messages.rules(rules))
        visited.sepp.wait_established(home.name)
        return Chain(name, visited.sepp.address("sbi")[1], [visited.sepp.process.pid, home.sepp.process.pid])

    def nghttpx(self) -> Chain:
        front, middle = self.world.port(), self.world.port()
        common = ["nghttpx", "--conf=/dev/null", "--single-process", "--single-thread", "--no-ocsp", "-LWARN",
                  "--frontend-http2-max-concurrent-streams=256", "--backend-http2-max-concurrent-streams=256",
                  # Or else a second's pause makes it send small TLS records, at several times the cost.
                  "--tls-dyn-rec-warmup-threshold=0"]
        ours, theirs = self.visited.identity, self.home.identity
        far = self._spawn(middle, *common, f"-f127.0.0.1,{middle}", f"-b127.0.0.1,{self.backend};;proto=h2",
                          "--verify-client", f"--verify-client-cacert={self.visited.ca.cert}", theirs.key, theirs.cert)
        near = self._spawn(front, *common, f"-f127.0.0.1,{front};no-tls", f"--cacert={self.home.ca.cert}",
                           f"-b127.0.0.1,{middle};;proto=h2;tls;sni={self.home.fqdn}",
                           f"--client-private-key-file={ours.key}", f"--client-cert-file={ours.cert}")
        return Chain("nghttpx", front, [near, far])

    def _haproxy(self, port: int, bind: str, server: str) -> int:
        path = self.folder / f"haproxy-{port}.cfg"
        path.write_text("\n".join([
            "global", "nbthread 1", "maxconn 512", "tune.h2.max-concurrent-streams 256", "defaults", "mode http",
            "http-reuse always", "timeout connect 10s", "timeout client 10m", "timeout server 10m",
            "listen relay", f"bind 127.0.0.1:{port} {bind}", f"server next {server}", ""]))
        return self._spawn(port, "haproxy", "-db", "-f", path)

    def haproxy(self) -> Chain:
        def bundle(site: Site) -> pathlib.Path:
            path = self.folder / f"{site.name}.pem"
            path.write_bytes(b"".join(pathlib.Path(p).read_bytes() for p in (site.identity.cert, site.identity.key)))
            return path

        front, middle = self.world.port(), self.world.port()
        tls = "ssl alpn h2 verify required crt {} ca-file {}"
        far = self._haproxy(middle, tls.format(bundle(self.home), self.visited.ca.cert),
                            f"127.0.0.1:{self.backend} proto h2")
        near = self._haproxy(front, "proto h2",
                             f"127.0.0.1:{middle} " + tls.format(bundle(self.visited), self.home.ca.cert))
        return Chain("HAProxy", front, [near, far])
