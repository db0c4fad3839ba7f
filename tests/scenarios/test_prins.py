"""PRINS on the wire, against an implementation that shares no code with ours."""
import gzip
import json
import random

import pytest

from harness import NSSAI, PROCESS, SUPI, Envelope, openapi, response, stall
from harness.envelope import decode

DOCUMENT = {"supi": SUPI, "dnn": "internet", "list": [{"a": 1}, {"a": [1, 2]}], "map": {"1": {}}}


def exchange_both_ways(pairing):
    assert pairing.peer.post(NSSAI, json=DOCUMENT).json == pairing.producer.last.json == DOCUMENT
    assert pairing.home.post(NSSAI, json=DOCUMENT).json == pairing.peer.last.message.json == DOCUMENT
    assert pairing.producer.last.path == pairing.peer.last.message.path == NSSAI
    assert SUPI in pairing.peer.last.secrets


@pytest.mark.parametrize("initiator", ["peer", "sepp"])
@pytest.mark.parametrize("suite", ["A128GCM", "A256GCM"])
def test_jwcrypto_opens_our_messages_in_each_role_and_suite(make_pairing, initiator, suite):
    pairing = make_pairing(initiator=initiator, start=False)
    pairing.peer.suites = [suite]
    exchange_both_ways(pairing.start())
    assert json.loads(decode(pairing.peer.last.envelope.jwe["protected"])) == {"alg": "dir", "enc": suite}


@pytest.mark.parametrize("suite", ["A128GCM", "A256GCM"])
def test_two_sepps_carry_requests_in_both_directions(make_lab, suite):
    lab = make_lab(peer={"prins": {"ciphers": [suite]}})
    for source, destination in lab.networks, lab.networks[::-1]:
        assert source.post(NSSAI, json=DOCUMENT).json == destination.producer.last.json == DOCUMENT
        assert suite.encode() in decode(lab.carrier.last_request.jwe["protected"])
    assert SUPI not in lab.carrier.readable_text()


@pytest.mark.parametrize("initiator", ["peer", "sepp"])
@pytest.mark.parametrize("choice", ["responder", "both"])
def test_the_other_readings_of_the_key_derivation(make_pairing, initiator, choice):
    pairing = make_pairing(initiator=initiator, peer={"prins": {"key_derivation": choice}}, start=False)
    pairing.peer.kdf_id = choice
    exchange_both_ways(pairing.start())


@pytest.mark.parametrize("ours, theirs", [(0, 1), (1, 0)])
def test_we_send_the_configured_index_base_and_accept_either(make_pairing, ours, theirs):
    pairing = make_pairing(peer={"prins": {"index_base": ours}})
    pairing.peer.index_base = theirs
    exchange_both_ways(pairing)
    pairing.home.post("/nx/v1/x", json={"supi": SUPI})
    assert pairing.peer.last.envelope.payload == {"/supi": {"encBlockIndex": ours}}


def test_the_readable_block_has_the_standard_shape(pairing):
    pairing.home.post("/nx/v1/x", json=DOCUMENT, headers={"3gpp-sbi-message-priority": 3})
    envelope, outer = pairing.peer.last.envelope, pairing.peer.server.last
    assert envelope.block["metaData"] == {"n32fContextId": pairing.peer.context.our_id,
                                          "messageId": envelope.message_id, "authorizedIpxId": "NULL"}
    assert envelope.block["requestLine"] == {"method": "POST", "scheme": "http", "path": "/nx/v1/x",
                                             "authority": pairing.visited.host("udm"), "protocolVersion": "2"}
    assert envelope.payload == {"/supi": {"encBlockIndex": 0}, "/dnn": "internet", "/list/0/a": 1,
                                "/list/1/a": [1, 2], "/map": {"1": {}}}
    assert "content-length" not in envelope.headers and "modificationsBlock" not in envelope.document
    assert outer.header("3gpp-sbi-message-priority") == "3"


@openapi.required
def test_messages_and_errors_follow_the_openapi_files(pairing):
    envelope = pairing.peer.protect(pairing.peer.message("POST", NSSAI, json=DOCUMENT))
    for expected_status in 200, 403:
        outer = pairing.peer.process(envelope)
        assert outer.status == expected_status
        openapi.validate_n32f(outer)
    openapi.validate(pairing.peer.wait_for("n32f-error"), "N32fErrorInfo")


@pytest.mark.threaded
def test_no_iv_or_message_id_repeats_across_workers(make_lab):
    lab = make_lab(config={"workers": 4})
    clients = [lab.world.client(lab.visited.sepp.address("sbi")) for _ in range(8)]
    streams = [clients[n % 8].start("POST", NSSAI, authority=lab.home.host("udm"), json={"n": n})
               for n in range(200)]
    assert [stream.response().json for stream in streams] == [{"n": n} for n in range(200)]
    requests = [Envelope(crossing.request) for crossing in lab.carrier.crossings]
    responses = [Envelope(crossing.response) for crossing in lab.carrier.crossings]
    assert len({envelope.message_id for envelope in requests}) == 200
    for envelopes in requests, responses:
        assert sorted(int.from_bytes(decode(each.jwe["iv"])[8:], "big")
                      for each in envelopes) == [*range(200)]


def test_requests_may_arrive_out_of_order(pairing):
    envelopes = [pairing.peer.protect(pairing.peer.message("GET", NSSAI)) for _ in range(100)]
    assert {pairing.peer.exchange(envelope).status for envelope in reversed(envelopes)} == {200}


def test_responses_may_arrive_out_of_order(lab):
    lab.producer.handler = stall
    streams = [lab.visited.start("GET", f"/nx/v1/{number}") for number in range(20)]
    lab.producer.wait_for(20)
    for held in reversed(lab.producer.requests):
        held.stream.send(response(json=held.path))
    assert [stream.response().json for stream in streams] == [f"/nx/v1/{number}" for number in range(20)]


def test_other_vendors_spellings_are_accepted(pairing):
    peer = pairing.peer
    block, _ = peer.flatten(peer.message("POST", "/nx/v1/x"))
    block["headers"] = [{"header": "X-Mixed-Case", "value": {"headerval": "v"}}]
    block["payload"] = [{"iePath": path, "ieValueLocation": "BODY", "value": value}
                        for path, value in [("/whole", [{"a": 1}]), ("/split/0", 1), ("/split/1", 2)]]
    envelope = peer.context.seal("request", block, [], plaintext=b'{"dataToEncrypt":[]}')
    assert peer.exchange(envelope).json == {"whole": [{"a": 1}], "split": [1, 2]}
    assert pairing.producer.last.header("x-mixed-case") == "v"


@pytest.mark.parametrize("line", ["201", "201 Created", "HTTP/2 201", "HTTP/1.1 201 Created"])
def test_a_status_line_is_read_leniently(pairing, line):
    def answer(sent):
        block, _ = pairing.peer.flatten(response(201), Envelope(sent).message_id)
        return response(json=pairing.peer.context.seal("response", {**block, "statusLine": line},
                                                       []).document)
    pairing.peer.script["n32f"] = answer
    assert pairing.home.get(NSSAI).status == 201


def test_options_offers_gzip_and_a_gzip_message_is_accepted(pairing):
    peer = pairing.peer
    offer = peer.client.request("OPTIONS", PROCESS)
    assert (offer.status, offer.header("accept-encoding")) == (204, "gzip")
    body = gzip.compress(json.dumps(peer.protect(peer.message("GET", NSSAI)).document).encode())
    headers = {"content-type": "application/json", "content-encoding": "gzip"}
    assert peer.open("response", peer.client.post(PROCESS, headers=headers, body=body)).message.status == 200


def test_a_gzip_message_may_inflate_to_what_a_plain_one_may_be(make_pairing):
    peer = make_pairing(config={"limits": {"body": 4096}}).peer
    document = {f"member{number}": number for number in range(200)}
    text = json.dumps(peer.protect(peer.message("POST", "/nx/v1/x", json=document)).document).encode()
    headers = {"content-type": "application/json", "content-encoding": "gzip"}
    outer = peer.client.post(PROCESS, headers=headers, body=gzip.compress(text))
    assert len(text) > 4096 and outer.status == 200
    assert peer.open("response", outer).message.json == document
    assert peer.client.post(PROCESS, headers=headers, body=gzip.compress(b" " * 9_000_000)).status == 413


def test_white_space_in_the_readable_block_changes_no_outcome(pairing):
    """A block without any takes a faster way, which must accept and refuse the same entries."""
    peer, chance, statuses = pairing.peer, random.Random(1), set()
    tokens = ["a", "a", "ab", "0", "0", "1", "2", "01", "", "a~1b", "a-rather-long-member-name"]
    values = [1, -1.5, None, "", "x", "\u00e9\"", [], {}, [1, {"b": 2}], {"encBlockIndex": 0}, {"encBlockIndex": 1}]
    for _ in range(250):
        block, _ = peer.flatten(peer.message("POST", "/nx/v1/x", headers={"content-type": "application/json"}))
        paths = ["".join("/" + token for token in chance.choices(tokens, k=chance.randint(1, 3)))
                 for _ in range(chance.randint(1, 3))]
        block["payload"] = [{"iePath": path, "ieValueLocation": "BODY", "value": chance.choice(values)}
                            for path in paths]
        secrets = ["secret"] if "encBlockIndex" in json.dumps(block) else []
        compact, spaced = (peer.exchange(peer.context.seal("request", spelled, secrets))
                           for spelled in (block, json.dumps(block).encode()))
        assert (compact.status, compact.json) == (spaced.status, spaced.json), block
        statuses.add(compact.status)
    assert statuses == {200, 403}


def test_our_context_id_is_known_in_any_letter_case(pairing):
    block, secrets = pairing.peer.flatten(pairing.peer.message("GET", NSSAI))
    block["metaData"]["n32fContextId"] = block["metaData"]["n32fContextId"].lower()
    assert pairing.peer.exchange(pairing.peer.context.seal("request", block, secrets)).status == 200


def test_an_encrypted_priority_is_not_copied_to_the_outer_message(lab):
    name = "3gpp-sbi-message-priority"
    lab.put_policy("priority", {"field": f"header:{name}", "protect": "encrypt"})
    assert lab.visited.get(NSSAI, headers={name: 3}).status == 200
    assert lab.producer.last.header(name) == "3" and not lab.carrier.requests[-1].values(name)


def test_a_carrier_may_compress_responses_and_lay_out_the_json_anew(lab):
    def recode(message):
        message.set_body(gzip.compress(json.dumps(message.json, indent=2, sort_keys=True).encode()))
        message.set_header("content-encoding", "gzip")
    lab.carrier.on_request = lab.carrier.on_response = recode
    assert lab.visited.post(NSSAI, json=DOCUMENT).json == DOCUMENT
