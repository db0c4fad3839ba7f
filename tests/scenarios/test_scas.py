"""The ten SEPP test cases of TS 33.517, under their own names."""
import pytest
from jwcrypto import jwk

from harness import HANDSHAKE, NSSAI, SUPI, TARGET, Tls, wait_until
from harness.envelope import encode
from harness.ipx import announce, replace, subscription, with_intermediaries

THROTTLE = replace("/ambr/downlink", "1 Mbps")


def patched(peer, signer, **options):
    envelope = subscription(peer)
    return peer.exchange(envelope.sign(signer, THROTTLE(envelope), **options))


def test_TC_CRYPT_MATERIAL_SEPP_IPX_SEPARATION(make_pairing):
    """4.2.2.2"""
    ipx = make_pairing(start=False)
    ipx.home.config["n32"]["n32f_listen"] = f"127.0.0.1:{ipx.world.port()}"
    peer = with_intermediaries(ipx).peer
    with pytest.raises(ConnectionError, match="alert"):
        peer.connect(ipx.ours).post(HANDSHAKE + "exchange-capability", json={})
    peer.client = peer.connect(ipx.ours, ipx.sepp.address("n32", "n32f_listen"))
    assert patched(peer, peer.identity).status == 403
    assert patched(peer, peer.identity, identity=ipx.theirs.name).status == 403
    assert not ipx.producer.requests
    assert patched(peer, ipx.theirs).status == 200


def test_an_intermediary_gets_no_n32c_on_a_listener_that_it_shares_with_n32f(make_pairing):
    ipx = with_intermediaries(make_pairing(start=False))
    ipx.peer.client = ipx.peer.connect(ipx.ours)
    assert ipx.peer.exchange_capability().problem[0] == 403
    assert ipx.peer.get(NSSAI).status == 200


def test_TC_CONNECTION_SPECIFIC_SCOPE_CRYPT_MATERIAL(make_pairing):
    """4.2.2.3"""
    ipx = make_pairing(start=False)
    other = ipx.add_peer("other", "214-05")
    with_intermediaries(ipx)
    namesake = ipx.world.authority("other-ipx-ca").issue(ipx.theirs.name)
    other.handshake()
    announce(other, namesake)
    assert patched(ipx.peer, namesake).status == 403 and not ipx.producer.requests
    assert patched(other, namesake).status == patched(ipx.peer, ipx.theirs).status == 200


def bearer(mcc, mnc):
    claims = {"iss": "nrf", "sub": "amf", "aud": "UDM", "scope": "nudm-sdm", "exp": 4102444800,
              "consumerPlmnId": {"mcc": mcc, "mnc": mnc}}
    return {"authorization": f"Bearer {encode({'alg': 'ES256'})}.{encode(claims)}.{encode(bytes(64))}"}


def test_TC_PLMN_ID_MISMATCH(make_pairing):
    """4.2.2.4"""
    pairing = make_pairing(peer={"screening": "enforce"})
    peer = pairing.peer
    envelope = peer.protect(peer.message("GET", NSSAI, headers=bearer("214", "05")))
    assert peer.process(envelope).problem == (403, "PLMNID_MISMATCH") and not pairing.producer.requests
    report = peer.wait_for("n32f-error")
    assert report["n32fMessageId"] == envelope.message_id and report["n32fErrorType"]
    assert peer.get(NSSAI, headers=bearer("999", "70")).status == 200


def test_TC_SEPP_CONFIDENTIAL_IE_REPLACEMENT_N32F(pairing):
    """4.2.2.5"""
    pairing.sepp.put_policy("tariff", {"field": "body", "pointer": "/tariff", "protect": "encrypt"})
    pairing.home.post("/nx/v1/x", json={"supi": SUPI, "tariff": 7, "dnn": "ims"})
    _, envelope, secrets = pairing.peer.last
    assert envelope.payload == {"/supi": {"encBlockIndex": 0}, "/tariff": {"encBlockIndex": 1}, "/dnn": "ims"}
    assert secrets == [SUPI, 7]


@pytest.mark.parametrize("encrypted, modifiable", [(False, False), (True, True), (False, True)],
                         ids=["encryption", "modification", "both"])
def test_TC_SEPP_POLICY_MISMATCH(make_pairing, encrypted, modifiable):
    """4.2.2.6"""
    pairing = make_pairing(peer={"prins": {"policy_mismatch": "refuse"}})
    pairing.sepp.put_policy("x", {"field": "body", "pointer": "/owner", "protect": "encrypt", "type": "UEID"},
                            match={"method": "POST", "path": "^/nx/v1/x$"})

    def exchange(encrypted, modifiable):
        elements = [{"ieLoc": "HEADER", "ieType": "AUTHORIZATION_TOKEN", "reqIe": "authorization",
                     "rspIe": "authorization"},
                    {"ieLoc": "BODY", "ieType": "UEID" if encrypted else "NONSENSITIVE", "reqIe": "/owner",
                     "rspIe": "/owner"},
                    {"ieLoc": "BODY", "ieType": "NONSENSITIVE", "reqIe": "/dnn", "isModifiable": modifiable}]
        return pairing.peer.exchange_params(protectionPolicyInfo={
            "apiIeMappingList": [{"apiSignature": "{apiRoot}/nx/v1/x", "apiMethod": "POST",
                                  "IeList": elements}],
            "dataTypeEncPolicy": ["UEID", "LOCATION", "KEY_MATERIAL", "AUTHENTICATION_MATERIAL",
                                  "AUTHORIZATION_TOKEN", "OTHER"]})
    # The SEPP sends its new policy too, and refuses ours while the two would cross.
    pairing.peer.wait_for("exchange-params")
    wait_until(lambda: exchange(True, False).status == 200)
    assert exchange(encrypted, modifiable).problem == (409, "REQUESTED_PARAM_MISMATCH")
    assert pairing.sepp.metric("sepp_policy_mismatches_total", found_in="exchange") == 1


def test_TC_JWS_PROFILE_RESTRICTION(make_pairing):
    """4.2.2.7"""
    ipx = with_intermediaries(make_pairing(start=False))
    public_key_as_secret = jwk.JWK(kty="oct", k=encode(ipx.theirs.public_pem.encode()))
    stranger = jwk.JWK.generate(kty="EC", crv="P-256")
    for header, key in [({"alg": "HS256"}, public_key_as_secret), ({"alg": "none"}, public_key_as_secret),
                        ({"alg": "ES384"}, jwk.JWK.generate(kty="EC", crv="P-384")),
                        ({"alg": "ES256", "jwk": stranger.export_public(as_dict=True)}, stranger)]:
        assert patched(ipx.peer, ipx.theirs, header=header, key=key).status == 403, header
    assert not ipx.producer.requests
    assert patched(ipx.peer, ipx.theirs, header={"alg": "ES256", "kid": "1"}).status == 200


def test_TC_NO_ENCRYPTED_IE_MISPLACEMENT(make_pairing):
    """4.2.2.8"""
    ipx = with_intermediaries(make_pairing(start=False))
    envelope = subscription(ipx.peer)
    envelope.sign(ipx.theirs, replace("/ambr/downlink", {"encBlockIndex": 0})(envelope))
    assert ipx.peer.exchange(envelope).status == 403 and not ipx.producer.requests
    assert ipx.peer.wait_for("n32f-error")["n32fErrorType"] == "MODIFICATIONS_INSTRUCTIONS_FAILED"


def test_TC_CORRECT_INTER_PLMN_ROUTING(make_lab, security):
    """4.2.2.9"""
    lab = make_lab(security, start=False)
    lab.home.config["hosts"][lab.home.host("wrong")] = f"127.0.0.1:{lab.world.port()}"
    lab.start()

    def send(by_name, by_header):
        foreign = lab.home.host(by_name)
        mapping = lab.visited.consumer.get(f"/nsepp-telescopic/v1/mapping?foreign-fqdn={foreign}")
        authority = "{telescopicLabel}.{seppDomain}".format(**mapping.json)
        return lab.visited.get(NSSAI, authority=authority, target=lab.home.api_root(by_header))
    assert send("wrong", "udm").status == 504 and not lab.producer.requests
    assert send("udm", "wrong").status == 200 and lab.producer.last.authority == lab.home.host("udm")


def test_TC_HANDLING_CUSTOM_HTTPHEADER_WITH_PRINS(pairing):
    """4.2.2.10"""
    pairing.home.get("/nx/v1/x", target=f"https://{pairing.visited.host('amf')}:8443/prefix")
    inner, outer = pairing.peer.last.message, pairing.peer.server.last
    assert (inner.scheme, inner.authority) == ("https", pairing.visited.host("amf") + ":8443")
    assert inner.path == "/prefix/nx/v1/x" and inner.header(TARGET) is outer.header(TARGET) is None


def wrong_certificates(pairing, other):
    return {"other_anchor": other.site.ca.issue(pairing.peer.fqdn),
            "two_anchors": pairing.visited.ca.issue(pairing.peer.fqdn, other.fqdn)}


def test_TC_CORRECT_TRUST_ANCHORING_as_server(make_pairing):
    """4.2.5"""
    pairing = make_pairing(start=False)
    other = pairing.add_peer("other", "214-05")
    pairing.start()
    other.handshake()
    for identity in wrong_certificates(pairing, other).values():
        since = len(pairing.sepp.log)
        with pytest.raises(ConnectionError, match="unknown ca"):  # alert 48
            pairing.peer.connect(identity).post(HANDSHAKE + "exchange-capability", json={})
        pairing.sepp.wait_for_log(r"\b48\b|unknown CA", since)


@pytest.mark.parametrize("kind", ["other_anchor", "two_anchors"])
def test_TC_CORRECT_TRUST_ANCHORING_as_client(make_pairing, kind):
    """4.2.5"""
    pairing = make_pairing(initiator="sepp", start=False)
    other, server = pairing.add_peer("other", "214-05"), pairing.peer.server
    right, server.tls = server.tls, Tls(wrong_certificates(pairing, other)[kind], [pairing.home.ca])
    pairing.start(established=False)
    error = wait_until(lambda: server.connections and server.connections[0].error, "the handshake to fail")
    assert "unknown ca" in str(error) and not server.requests
    pairing.sepp.wait_for_log(r"\b48\b|unknown CA")
    server.tls = right
    pairing.sepp.wait_established("visited")
