"""Interworking with a real Open5GS SEPP. Set OPEN5GS_SEPPD to its `open5gs-seppd` to run these."""
import os
import subprocess

import pytest
import yaml

from harness import HOME, NSSAI, TARGET, VISITED, Network, Site, wait_until

SEPPD = os.environ.get("OPEN5GS_SEPPD")
pytestmark = pytest.mark.skipif(not SEPPD, reason="OPEN5GS_SEPPD is not set")


class Open5gs(Site):
    """The visited network's SEPP. It delivers to `producer` as to an SCP."""

    def __init__(self, world, folder, partner):
        super().__init__(world, "visited", VISITED)
        self.folder, self.process = folder, None
        self.producer, self.n32_port, sbi_port = world.server(), world.port(), world.port()
        self.consumer = world.client(("127.0.0.1", sbi_port))
        mcc, mnc = partner.plmn.split("-")
        (folder / "open5gs.yaml").write_text(yaml.safe_dump({"global": {"max": {"ue": 64}}, "sepp": {
            "serving": [{"plmn_id": {"mcc": "999", "mnc": "70"}}],
            "default": {"tls": {
                "server": {"private_key": str(self.identity.key), "cert": str(self.identity.cert)},
                "client": {"cacert": str(partner.ca.cert), "client_private_key": str(self.identity.key),
                           "client_cert": str(self.identity.cert)}}},
            "sbi": {"server": [{"address": "127.0.0.1", "port": sbi_port}],
                    "client": {"scp": [{"uri": f"http://127.0.0.1:{self.producer.port}"}]}},
            "n32": {"server": [{"sender": self.fqdn, "scheme": "https", "address": "127.0.0.1", "port": self.n32_port}],
                    "client": {"sepp": [{"receiver": partner.fqdn, "resolve": "127.0.0.1",
                                         "uri": f"https://{partner.fqdn}:{partner.n32_port}",
                                         "target_plmn_id": {"mcc": mcc, "mnc": mnc}}]}}}}, sort_keys=False))

    def start(self):
        with (self.folder / "open5gs.log").open("ab") as log:
            self.process = subprocess.Popen([SEPPD, "-c", self.folder / "open5gs.yaml"], stdout=log, stderr=log)

    def stop(self):
        self.process.kill()
        self.process.wait()


@pytest.fixture(params=[True, False], ids=["both-initiate", "open5gs-initiates"])
def networks(world, tmp_path, request):
    home = Network(world, "home", HOME)
    visited = Open5gs(world, tmp_path, home)
    home.add_partner(visited, visited.n32_port, initiate=request.param)
    home.sepp.start()
    visited.start()
    yield home, visited
    visited.stop()


def exchange_both_ways(home, visited):
    def send(request):
        try:
            return request().status == 200
        except ConnectionError:
            return False

    home.sepp.wait_established()
    target = {TARGET: home.api_root()}
    wait_until(lambda: send(lambda: visited.consumer.get(NSSAI, headers=target)), "an inbound request")
    assert (home.producer.last.authority, home.producer.last.path) == (home.host("udm"), NSSAI)
    wait_until(lambda: send(lambda: home.post("/namf-callback/v1/x", json={"n": 1})), "an outbound request")
    assert visited.producer.last.json == {"n": 1}


def test_requests_cross_in_both_directions(networks):
    exchange_both_ways(*networks)
    assert networks[0].sepp.peers()["visited"]["security"] == "tls"


def test_traffic_resumes_after_either_side_restarts(networks):
    home, visited = networks
    exchange_both_ways(home, visited)
    visited.stop()
    visited.consumer.close()
    visited.start()
    exchange_both_ways(home, visited)
    home.sepp.restart()
    exchange_both_ways(home, visited)
