"""Our NFs' names and addresses leave as opaque names, and come back as they were."""
import gzip
import json
import urllib.parse

import pytest

from harness import NSSAI, SUPI

DISCOVERY = "/nnrf-disc/v1/nf-instances?target-nf-type=UDM"


@pytest.fixture
def hiding(make_lab, security, tmp_path):
    (tmp_path / "topology.key").write_text("0123456789abcdef" * 4 + "\n")
    lab = make_lab(security, start=False)
    lab.home.config["topology_key_file"] = tmp_path / "topology.key"
    lab.home.config["sbi"]["targets"] = ["127.0.0.0/8"]
    lab.home.peer_entry()["hide_topology"] = True
    return lab.start()


def discover(lab, *profiles):
    lab.producer.answer(json={"nfInstances": [{"nfInstanceId": "1", "nfType": "UDM", **each} for each in profiles]})
    return lab.visited.get(DISCOVERY)


def test_discovery_results_show_no_name_or_address_yet_can_be_used(hiding):
    name, dnn = hiding.home.host("udm7.site-a"), hiding.home.host("internet")
    service = {"serviceInstanceId": "1", "ipEndPoints": [{"ipv4Address": "127.0.0.1", "port": hiding.producer.port}]}
    reply = discover(hiding, {"fqdn": name, "ipv4Addresses": ["10.1.2.3"], "ipv6Addresses": ["fd00::7"], "dnn": dnn},
                     {"nfServices": [service]})
    assert not any(secret in reply.text for secret in ["udm7", "10.1.2.3", "fd00", "127.0.0.1"])
    named, addressed = reply.json["nfInstances"]
    assert named["dnn"] == dnn and named["fqdn"].endswith(hiding.home.domain)
    assert addressed["nfServices"][0]["ipEndPoints"] == [{"port": hiding.producer.port}]

    assert hiding.visited.get(NSSAI, target="http://" + named["fqdn"].upper()).status == 200
    assert hiding.producer.last.authority == name
    port = hiding.producer.port
    assert hiding.visited.get(NSSAI, target=f"http://{addressed['nfServices'][0]['fqdn']}:{port}").status == 200
    assert hiding.producer.last.authority == f"127.0.0.1:{port}"


def test_hosts_deeper_in_a_profile_are_hidden_too(hiding):
    secret = hiding.home.host("site-a")
    reply = discover(hiding, {
        "smfInfo": {"pgwFqdnList": [secret], "pgwIpAddrList": [{"ipv4Addr": "10.1.2.3"}]},
        "amfInfo": {"n2InterfaceAmfInfo": {"ipv4EndpointAddress": ["10.1.2.3"], "amfName": secret}},
        "pcfInfo": {"rxDiamHost": secret}})
    assert "site-a" not in reply.text and "10.1.2.3" not in reply.text
    assert reply.json["nfInstances"][0]["smfInfo"]["pgwFqdnList"][0].endswith(hiding.home.domain)


def test_names_outlast_a_restart_and_forged_ones_are_refused(hiding):
    opaque = discover(hiding, {"fqdn": hiding.home.host("udm7")}).json["nfInstances"][0]["fqdn"]
    hiding.home.sepp.restart()
    hiding.wait_established()
    assert hiding.visited.get(NSSAI, target="http://" + opaque).status == 200
    assert hiding.producer.last.authority == hiding.home.host("udm7")
    forged = ("a" if opaque[0] != "a" else "b") + opaque[1:]
    assert hiding.visited.get(NSSAI, target="http://" + forged).problem == (403, "TARGET_NOT_ALLOWED")


def test_headers_are_hidden_and_the_partners_own_addresses_are_not(hiding):
    udm = hiding.home.host("udm7")
    theirs = {"callback": "http://192.0.2.5:7777/cb", "amf": hiding.visited.api_root("amf")}
    hiding.producer.answer(201, headers={"location": "/made/1", "server": "UDM-" + udm, "via": "2.0 10.9.9.9"},
                           json={**theirs, "link": "http://[fd00::7]:80/x"})
    reply = hiding.visited.post(NSSAI, json=theirs, target="http://" + udm)
    assert not any(secret in repr(reply) for secret in ["udm7", "10.9.9.9", "fd00"])
    assert reply.header("server").startswith("UDM-") and reply.header("location").endswith("/made/1")
    assert theirs.items() <= reply.json.items()


def test_callback_uris_leave_hidden_and_are_restored(hiding):
    callback = hiding.home.api_root("amf3") + f"/namf-callback/v1/{SUPI}"
    body = gzip.compress(json.dumps({"callbackUri": callback}).encode())
    hiding.visited.producer.answer(204)
    hiding.home.post("/subscribe?requester-nf-instance-fqdn=" + hiding.home.host("amf3"), body=body,
                     headers={"content-type": "application/json", "content-encoding": "gzip"})
    seen = hiding.visited.producer.last
    hidden = json.loads(gzip.decompress(seen.body))["callbackUri"]
    assert "amf3" not in hidden + seen.path

    parts = urllib.parse.urlsplit(hidden)
    hiding.visited.post(parts.path, target="http://" + parts.netloc, json={"echo": hidden})
    assert hiding.producer.last.authority == hiding.home.host("amf3")
    assert hiding.producer.last.json == {"echo": callback}


def test_a_failed_delivery_names_no_nf(hiding):
    opaque = discover(hiding, {"fqdn": hiding.home.host("udm7")}).json["nfInstances"][0]["fqdn"]
    hiding.producer.close()
    reply = hiding.visited.get(NSSAI, target="http://" + opaque)
    assert reply.problem == (504, "TARGET_NF_NOT_REACHABLE")
    assert "udm7" not in reply.text and "127.0.0.1" not in reply.text
    assert "udm7" in hiding.home.sepp.wait_for_log("request refused")


def test_hiding_needs_a_key(make_lab):
    lab = make_lab(peer={"hide_topology": True}, start=False)
    result = lab.home.sepp.check()
    assert result.returncode == 1 and "topology_key_file" in result.stderr
