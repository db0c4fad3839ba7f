"""Addresses, certificates and TLS on each side of the SEPP."""
import subprocess

import pytest

from harness import HANDSHAKE, NSSAI, Tls, has_ipv6, wait_until
from harness.context import EXPORTER_LABEL


def test_n32c_and_n32f_on_two_addresses(make_lab, security):
    lab = make_lab(security, carrier=False, start=False)
    for network in lab.networks:
        port = lab.world.port()
        network.config["n32"].update(n32f_listen=f"127.0.0.1:{port}", n32f_port=port)
    lab.start()
    assert lab.visited.get(NSSAI).status == lab.home.get(NSSAI).status == 200


def test_each_of_two_addresses_serves_only_its_own_interface(make_pairing, security):
    pairing = make_pairing(security, start=False)
    pairing.home.config["n32"]["n32f_listen"] = f"127.0.0.1:{pairing.world.port()}"
    peer = pairing.start().peer
    assert peer.get(NSSAI).status == 404
    peer.client = peer.connect(address=pairing.sepp.address("n32", "n32f_listen"))
    assert (peer.exchange_capability().status, peer.get(NSSAI).status) == (404, 200)


def test_mutual_tls_from_our_nfs(make_lab):
    lab = make_lab(start=False)
    ca, visited = lab.world.authority("core-ca"), lab.visited
    own = ca.issue(visited.fqdn)
    visited.config["sbi"].update(cert=own.cert, key=own.key, client_ca=ca.cert)
    lab.start()

    def send(identity):
        client = lab.world.client(visited.sepp.address("sbi"), tls=Tls(identity, [ca], visited.fqdn))
        return client.get(NSSAI, scheme="http", authority=lab.home.host("udm"))
    assert send(ca.issue(visited.host("amf"))).status == 200
    for identity in None, lab.home.identity:
        with pytest.raises(ConnectionError):
            send(identity)


def test_mutual_tls_to_our_nfs(make_lab, security):
    lab = make_lab(security, start=False)
    ca, udm = lab.world.authority("core-ca"), lab.home.host("udm")
    own = ca.issue(lab.home.fqdn)
    lab.home.config["sbi"].update(ca=ca.cert, client_cert=own.cert, client_key=own.key)
    lab.start()
    for identity in ca.issue(lab.home.host("other")), lab.home.ca.issue(udm), ca.issue(udm, days=-1):
        lab.producer.tls = Tls(identity, [ca])
        assert lab.visited.get(NSSAI, target=f"https://{udm}").problem == (504, "TARGET_NF_NOT_REACHABLE")
    assert not lab.producer.requests
    lab.producer.tls = Tls(ca.issue(udm), [ca])
    assert lab.visited.get(NSSAI, target=f"https://{udm}").status == 200
    assert lab.producer.last.stream.connection.tls.peer_names == [lab.home.fqdn]


@pytest.mark.skipif(not has_ipv6(), reason="there is no IPv6 loopback")
def test_ipv6_on_every_hop(make_lab, security):
    lab = make_lab(security, carrier=False, start=False)
    producer = lab.world.server(host="::1")
    for network in lab.networks:
        for section in "sbi", "n32", "admin":
            network.config[section]["listen"] = "[::1]:%d" % network.sepp.address(section)[1]
        network.config["hosts"] = {"*.3gppnetwork.org": "::1"}
    consumer = lab.world.client(lab.start().visited.sepp.address("sbi"))
    assert consumer.get(NSSAI, authority=f"{lab.home.host('udm')}:{producer.port}").json == {"ok": True}


def test_rsa_certificates_under_an_intermediate(make_lab):
    lab = make_lab(carrier=False, start=False)
    identity = lab.world.authority("issuing", issuer=lab.home.ca).issue(lab.home.fqdn, kind="rsa")
    lab.home.config["n32"].update(cert=identity.cert, key=identity.key)
    lab.start()
    assert lab.visited.get(NSSAI).status == lab.home.get(NSSAI).status == 200


@pytest.mark.parametrize("version", ["1.2", "1.3"])
def test_keys_come_from_either_tls_version(make_pairing, version):
    pairing = make_pairing(start=False).start(established=False)
    peer = pairing.peer
    peer.client = peer.connect(version=version)
    assert peer.exchange_capability().status == peer.exchange_ciphers().status == 200
    assert peer.get(NSSAI).status == 200
    assert peer.client.connection.tls.version == f"TLSv{version}"


@pytest.mark.parametrize("group, accepted", [("P-256", True), ("X25519", True), ("ffdhe2048", False)])
def test_key_exchange_groups_follow_the_3gpp_profile(pairing, group, accepted):
    host, port = pairing.sepp.address("n32")
    identity = pairing.peer.identity
    client = subprocess.run(["openssl", "s_client", "-connect", f"{host}:{port}", "-tls1_3", "-groups", group,
                             "-cert", identity.cert, "-key", identity.key],
                            stdin=subprocess.DEVNULL, capture_output=True, timeout=60)
    assert (b"Cipher is TLS_AES" in client.stdout) == accepted


def test_only_the_peers_own_valid_certificate_is_let_in(make_pairing):
    pairing = make_pairing(start=False)
    ca, fqdn = pairing.visited.ca, pairing.peer.fqdn
    revoked = ca.issue(fqdn)
    pairing.home.peer_entry()["crl"] = ca.revoke(revoked)
    pairing.start()
    for identity in (revoked, ca.issue(fqdn, days=-1), ca.issue(pairing.visited.host("amf")),
                     ca.issue("*." + pairing.visited.domain), ca.issue(common_name=fqdn),
                     pairing.home.ca.issue(fqdn)):
        with pytest.raises(ConnectionError):
            pairing.peer.connect(identity).post(HANDSHAKE + "exchange-capability", json={})
    assert pairing.peer.get(NSSAI).status == 200


def test_a_revoked_server_gets_no_handshake(make_pairing):
    pairing = make_pairing(initiator="sepp", start=False)
    pairing.home.peer_entry()["crl"] = pairing.visited.ca.revoke(pairing.peer.identity)
    pairing.start(established=False).sepp.wait_for_log("revoked")
    assert not pairing.peer.server.requests


def test_a_revocation_ends_connections_that_are_open(make_pairing, security):
    pairing = make_pairing(security)
    assert pairing.peer.get(NSSAI).status == 200
    pairing.home.peer_entry()["crl"] = pairing.visited.ca.revoke(pairing.peer.identity)
    pairing.sepp.reload()
    try:
        assert pairing.peer.get(NSSAI).status == 403
    except ConnectionError:
        pass
    assert len(pairing.producer.requests) == 1


def test_the_key_log_holds_the_secrets_of_both_roles(make_pairing):
    pairing = make_pairing(config={"tls_key_log": "keys.log"})
    pairing.home.get(NSSAI)
    path = pairing.sepp.folder / "keys.log"
    for connection in pairing.peer.client.connection, pairing.peer.server.last.stream.connection:
        line = "CLIENT_TRAFFIC_SECRET_0 " + connection.tls.ssl.client_random().hex()
        wait_until(lambda: line in path.read_text(), "the key log")
    assert path.stat().st_mode & 0o077 == 0


def test_no_key_is_written_unless_asked_for(make_pairing):
    pairing = make_pairing(config={"log": {"level": "debug"}}, start=False)
    pairing.sepp.env["SSLKEYLOGFILE"] = str(pairing.sepp.folder / "keys.log")
    assert pairing.start().peer.get(NSSAI).status == 200
    master = pairing.peer.client.connection.tls.export(EXPORTER_LABEL, 64)
    assert master.hex()[:16] not in pairing.sepp.log.lower()
    assert not (pairing.sepp.folder / "keys.log").exists()
