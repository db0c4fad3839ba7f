"""Faults under load, on two workers a side. Each request gets one answer, none arrives twice, no nonce repeats."""
import collections
import contextlib
import resource
import socket
import time

import pytest

from harness import NSSAI, TIMEOUT, Envelope, echo, wait_until

pytestmark = pytest.mark.threaded

INTERNAL_ERROR = 2
TINY = {"initial_window_size": 100, "max_concurrent_streams": 1, "header_table_size": 0}


class Trial:
    """Numbered requests from several connections, which the SEPP deals to both its workers."""

    def __init__(self, lab):
        self.lab, self.target = lab, lab.home.api_root()
        self.consumers = [lab.world.client(lab.visited.sepp.address("sbi")) for _ in range(4)]
        self.next_hops = [lab.producer, *(lab.carrier.servers.values() if lab.carrier else ())]
        self.load = None

    def send(self, number):
        return self.consumers[number % len(self.consumers)].post(
            NSSAI, headers={"3gpp-sbi-target-apiroot": self.target}, json={"number": number})

    def start(self):
        self.lab.start()
        self.load = self.lab.world.load(self.send, threads=6, seconds=120)
        self.wait_for_traffic()
        return self

    def wait_for_traffic(self, count=12):
        """Waits until `count` requests in a row have succeeded, all of them ended from now on."""
        seen = len(self.load.outcomes)

        def flows():
            latest = list(self.load.outcomes.values())[seen:][-count:]
            return [getattr(outcome, "status", None) for outcome in latest] == [200] * count
        wait_until(flows, "traffic to flow")

    def audit(self, statuses=(), sender_killed=False):
        """`statuses` are the errors that the fault may cause."""
        self.wait_for_traffic()
        self.load.close()
        delivered = collections.Counter(request.json["number"] for request in self.lab.producer.requests)
        assert max(delivered.values()) == 1
        for number, outcome in self.load.outcomes.items():
            if isinstance(outcome, Exception):
                assert sender_killed and isinstance(outcome, OSError), outcome
            elif outcome.status == 200:
                assert outcome.json == {"number": number}
            else:
                assert outcome.problem[0] in statuses, outcome
        if not sender_killed:
            wait_until(lambda: self.lab.visited.sepp.metric("sepp_requests_total", direction="outbound")
                       == len(self.load.outcomes), "the SEPP to have counted one answer for each request")
        if self.lab.carrier:
            sealed = self.lab.carrier.requests + [
                crossing.response for crossing in self.lab.carrier.crossings if crossing.response.status == 200]
            nonces = [Envelope(message).jwe["iv"] for message in sealed]
            assert len(set(nonces)) == len(nonces) > len(delivered)


@pytest.fixture
def trial(make_lab, security):
    return Trial(make_lab(security, carrier=security == "prins", start=False))


@contextlib.contextmanager
def lowered(sepp, kind, limit):
    usual = resource.prlimit(sepp.process.pid, kind)
    resource.prlimit(sepp.process.pid, kind, (limit, usual[1]))
    yield
    resource.prlimit(sepp.process.pid, kind, usual)


@pytest.mark.parametrize("victim", ["home", "visited"])
def test_a_sepp_is_killed_and_restarted(trial, victim):
    sepp = getattr(trial.start().lab, victim).sepp
    delays = []
    for _ in range(3):
        sepp.kill()
        sepp.start()
        ready = time.monotonic()
        trial.wait_for_traffic(1)
        delays.append(time.monotonic() - ready)
        trial.wait_for_traffic()
    trial.audit({403, 504}, sender_killed=victim == "visited")
    # A slow machine can hold up any one round; a timer that is too long would hold up all.
    assert min(delays) < 3


def test_a_producer_stalls_and_resets(trial):
    def answer(request):
        number = request.json["number"]
        if number % 7 == 0:
            request.stream.reset(INTERNAL_ERROR)
        return None if number % 7 == 0 or number % 31 == 0 else echo(request)

    trial.lab.home.config["limits"] = {"request_timeout": "1s"}
    trial.start().lab.producer.handler = answer
    trial.load.advance(100)
    trial.lab.producer.handler = echo
    trial.audit({504})
    assert {"TIMED_OUT_REQUEST", "TARGET_NF_NOT_REACHABLE"} == {
        reply.problem[1] for reply in trial.load.failures.values()}


def test_every_next_hop_says_goaway(trial):
    trial.start()
    for _ in range(5):
        for server in trial.next_hops:
            for connection in list(server.connections):
                if connection.settings_acknowledged and not connection.closed:
                    connection.goaway()
        trial.wait_for_traffic()
    trial.audit()
    assert len(trial.lab.producer.connections) > 5


def test_every_hop_has_tiny_settings(trial):
    for party in *trial.next_hops, *trial.consumers:
        party.settings = TINY
    for network in trial.lab.networks:
        network.config["limits"] = {"streams": 1}
    trial.start().load.advance(60)
    trial.audit()


def test_dns_fails_and_recovers(trial, world):
    home = trial.lab.home
    del home.config["hosts"]["*." + home.domain]
    home.config["limits"] = {"connect_timeout": "2s"}
    world.dns.records[home.host("udm")] = world.dns.records[home.host("ausf")] = ["127.0.0.1"]
    trial.target = f"{home.api_root('udm')}:{home.producer.port}"
    trial.start()
    world.dns.silent = True
    trial.target = f"{home.api_root('ausf')}:{home.producer.port}"
    wait_until(lambda: trial.load.failures, "a lookup to fail")
    world.dns.silent = False
    trial.audit({504})


def test_descriptors_run_out(trial):
    sepp = trial.start().lab.home.sepp
    with lowered(sepp, resource.RLIMIT_NOFILE, 64), contextlib.ExitStack() as hoard:
        for _ in range(80):
            hoard.enter_context(socket.create_connection(sepp.address("n32"), TIMEOUT))
        sepp.wait_for_log("can't accept connections")
        trial.wait_for_traffic()
        trial.lab.producer.drop_connections()
        trial.load.advance(40)
    trial.audit({503, 504})


def test_the_disk_under_the_store_is_full(trial):
    sepp = trial.start().lab.visited.sepp
    policy = "rules: [{field: 'header:x-a', protect: encrypt}]\n" + "# filler\n" * 30000
    with lowered(sepp, resource.RLIMIT_FSIZE, 100000):
        for _ in range(3):
            assert sepp.admin.put("/v1/policies/large", body=policy).problem == (503, "STORE_UNAVAILABLE")
            trial.wait_for_traffic()
    assert sepp.admin.put("/v1/policies/large", body=policy).status == 201
    trial.audit()


def test_keys_configurations_and_policies_change_at_once(trial):
    lab = trial.lab
    for network in lab.networks:
        network.peer_entry()["prins"] = {"rekey_after_messages": 25}
        network.peer_entry()["rate_limits"] = [{"per_second": 100000}]
    trial.start()
    for turn in range(4):
        for network in lab.networks:
            network.config["limits"] = {"header_count": 100 + turn}
            assert "reloaded" in network.sepp.reload()
            network.sepp.put_policy("swapped", {"field": f"header:x-{turn}", "protect": "encrypt"})
            trial.wait_for_traffic()
    if lab.carrier:
        wait_until(lambda: len({Envelope(request).block["metaData"]["n32fContextId"]
                                for request in list(lab.carrier.requests)}) > 2, "two new keys")
    trial.audit()
