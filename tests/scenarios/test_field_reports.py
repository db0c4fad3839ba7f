"""What has gone wrong for people who run other SEPPs and SBI proxies."""
import socket

import pytest

from harness import NSSAI, Tls, multipart, problem, request, response, stall, wait_until
from harness.connection import Connection
from harness.intact import assert_intact


def test_n32f_is_tied_to_the_certificate_and_not_to_the_address(make_pairing, security):
    pairing = make_pairing(security)
    peer = pairing.peer
    elsewhere = socket.create_connection(pairing.sepp.address("n32"), source_address=("127.0.0.9", 0))
    peer.client.connections.append(Connection(elsewhere, True, peer.client.tls).open())
    assert peer.get(NSSAI).status == 200 and len(peer.client.connections) == 2


def test_foreign_names_are_routed_without_being_resolved(make_lab, security):
    """Each network knows its own names and the partner's SEPP, and nothing else."""
    lab = make_lab(security, carrier=False)
    assert lab.visited.get(NSSAI).status == lab.home.get(NSSAI).status == 200
    assert lab.world.dns.queries == []


def test_the_port_follows_from_the_scheme(make_pairing):
    pairing = make_pairing(start=False)
    address = "127.1.%d.%d" % divmod(pairing.world.port(), 256)  # no other scenario has it
    try:
        server = pairing.world.server(host=address, port=80)
    except OSError:
        pytest.skip("port 80 can't be bound")
    pairing.home.config["hosts"][pairing.home.host("udm")] = address
    assert pairing.start().peer.get(NSSAI).status == 200 and len(server.requests) == 1


def test_the_log_gives_the_address_that_was_dialled(lab):
    lab.producer.close()
    assert lab.visited.get(NSSAI).problem == (504, "TARGET_NF_NOT_REACHABLE")
    lab.home.sepp.wait_for_log(f"127.0.0.1:{lab.producer.port}")


def test_a_dnn_keeps_its_operator_identifier(make_lab):
    lab = make_lab(config={"sbi": {"telescopic": True}})
    document = {"dnn": "internet.mnc070.mcc999.gprs", "selectedDnn": "ims.mnc070.mcc999.3gppnetwork.org"}
    lab.visited.post("/nsmf-pdusession/v1/pdu-sessions", json=document)
    assert lab.producer.last.json == document


def test_an_error_shows_which_hop_made_it(any_lab):
    lab = any_lab
    lab.producer.handler = lambda _: response(404, {"server": "UDM-1"}, problem(404).body)
    assert lab.visited.get(NSSAI).values("server") == ["UDM-1"]
    lab.producer.close()
    assert lab.visited.get(NSSAI).values("server") == [f"SEPP-{lab.home.fqdn}"]
    lab.carrier.servers[lab.home].close()
    assert lab.visited.get(NSSAI).values("server") == [f"SEPP-{lab.visited.fqdn}"]


def test_no_header_is_required_beyond_the_target(any_lab):
    assert any_lab.visited.post(NSSAI, body=b"{}", target=None,
                                authority=any_lab.home.host("udm")).body == b"{}"
    assert any_lab.producer.last.header("user-agent") is None


def test_a_mime_preamble_is_accepted(lab):
    parts = [multipart.Part("application/json", None, b'{"dnn":"ims","n1":{"contentId":"n1"}}'),
             multipart.Part("application/vnd.3gpp.5gnas", "n1", b"\0\1")]
    for preamble in b"\r\n", b"A preamble.\r\n":
        lab.visited.post("/nx/v1/x", headers={"content-type": 'multipart/related; boundary="b"'},
                         body=preamble + multipart.write(parts, "b"))
        assert multipart.read(lab.producer.last.body, "b") == parts
        assert lab.carrier.last_request.payload["/dnn"] == "ims"


def test_path_and_query_are_forwarded_byte_for_byte(any_lab):
    for path in ("/nx/v1/a%2Fb/%7e//c/?dnn=ims&z=%7b%22a%22%3A1%7D&a=1+2&a=&&flag", "/nx/v1/x?",
                 "/nx/v1/x?a?b=/",
                 '/nx/v1/x?tai={"plmnId":{"mcc":"001","mnc":"01"},"tac":"0001"}'):
        assert any_lab.visited.get(path).status == 200
        assert any_lab.producer.last.path == path


def test_every_method_and_end_to_end_header_is_kept(any_lab):
    headers = [("3gpp-sbi-discovery-requester-nf-type", "AMF"), ("x-twice", "1"), ("3gpp-sbi-future", ""),
               ("x-twice", "2"),
               ("3gpp-sbi-max-forward-hops", "3; nodetype=scp"), ("3gpp-sbi-binding", "bl=nf-set; nfset=a"),
               ("cookie", "a=1"), ("cookie", "b=2")]
    any_lab.producer.answer(204, headers=headers)
    for method in "GET", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "HEAD":
        sent = request(method, NSSAI, headers)
        assert_intact(response(204, headers), any_lab.visited.send(sent).response())
        assert_intact(sent, any_lab.producer.last)


def test_a_callback_over_tls(make_lab, security):
    lab = make_lab(security, start=False)
    ca, amf = lab.world.authority("core-ca"), lab.visited.host("amf")
    lab.visited.config["sbi"]["ca"] = ca.cert
    lab.visited.producer.tls = Tls(ca.issue(amf))
    headers = {"3gpp-sbi-callback": "Nudm_SDM_Notification"}
    assert lab.start().home.post("/notify/1", target=f"https://{amf}", headers=headers, json={}).status == 200
    assert lab.visited.producer.last.header("3gpp-sbi-callback") == "Nudm_SDM_Notification"


def test_an_scp_that_sends_a_request_back_does_not_make_it_circle(make_lab):
    lab = make_lab(start=False)
    scp = lab.world.server(lambda sent: lab.home.consumer.send(sent).response())
    lab.home.config["sbi"]["scp"] = f"http://127.0.0.1:{scp.port}"
    assert lab.start().visited.get(NSSAI).problem == (400, "MSG_LOOP_DETECTED") and len(scp.requests) == 1


def test_a_burst_is_shed_and_the_sepp_stays_up(make_lab):
    lab = make_lab(config={"workers": 1, "limits": {"requests": 20}})
    lab.producer.handler = stall
    streams = [lab.visited.start("GET", NSSAI) for _ in range(60)]
    wait_until(lambda: sum(stream.done for stream in streams) + len(lab.producer.requests) == 60)
    for held in lab.producer.requests:
        held.stream.send(response(204))
    assert {stream.response().status for stream in streams} == {204, 503} and len(lab.producer.requests) <= 20
    lab.producer.answer(204)
    assert lab.visited.get(NSSAI).status == 204


def test_a_name_in_place_of_a_listening_address_is_a_plain_error(make_lab):
    sepp = make_lab(start=False).home.sepp
    sepp.config["n32"]["listen"] = "nowhere.invalid:7443"
    result = sepp.check()
    assert result.returncode == 1 and "nowhere.invalid" in result.stderr and "sepp.yaml:" in result.stderr
    sepp.start(wait=False).wait(expected=1)


def test_a_name_is_resolved_again_after_a_failure(make_lab):
    lab = make_lab(start=False)
    del lab.home.config["hosts"]["*." + lab.home.domain]
    udm, old = lab.home.host("udm"), lab.producer
    new = lab.world.server(host="127.0.0.2", port=old.port)
    lab.world.dns.records[udm] = ["127.0.0.1"]
    assert lab.start().visited.get(NSSAI, target=f"http://{udm}:{old.port}").status == 200
    lab.world.dns.records[udm] = ["127.0.0.2"]
    old.close()
    wait_until(lambda: lab.visited.get(NSSAI, target=f"http://{udm}:{old.port}").status == 200)
    assert len(new.requests) == 1
