"""What a partner may ask for: each check passes one request and refuses another, in both N32 modes."""
import base64
import json
import urllib.parse

import pytest

from harness import NSSAI, SHARED, SUPI, response

ENFORCE = {"screening": None}
VISITED_ID, OTHER_ID = {"mcc": "999", "mnc": "70"}, {"mcc": "208", "mnc": "93"}
AUTHENTICATIONS, SESSIONS = "/nausf-auth/v1/ue-authentications", "/nsmf-pdusession/v1/pdu-sessions"
UDR = f"/nudr-dr/v2/subscription-data/{SUPI}/authentication-data/authentication-subscription"
REGISTRATION = f"/nudm-uecm/v1/{SUPI}/registrations/amf-3gpp-access"
JSON = {"content-type": "application/json"}
FORM = {"content-type": "application/x-www-form-urlencoded"}


@pytest.fixture
def screened(make_lab, security):
    return make_lab(security, peer=ENFORCE)


def authentication(subscriber="suci-0-001-01-0-0-0-0000000001", network="5G:mnc070.mcc999.3gppnetwork.org"):
    return {"supiOrSuci": subscriber, "servingNetworkName": network}


def quoted(value):
    return urllib.parse.quote(json.dumps(value))


def assert_refused_by(check, reply, status=403):
    assert reply.problem[0] == status and f"`{check}`" in reply.detail, reply


def test_only_roaming_operations_pass(screened):
    assert screened.visited.get(NSSAI).status == 200
    for method, path in [("GET", UDR), ("PUT", "/nnrf-nfm/v1/nf-instances/1"), ("DELETE", NSSAI),
                         ("POST", f"/nudm-ueau/v1/{SUPI}/security-information/generate-auth-data"),
                         ("GET", REGISTRATION), ("GET", f"/nudm-sdm/v2/{SUPI}/id-translation-result"), ("GET", "/")]:
        assert_refused_by("operation", screened.visited.request(method, path))
    assert len(screened.producer.requests) == 1


def test_dot_segments_and_escapes_hide_nothing(screened):
    for path in ["/nudm-sdm/v2/x/../../.." + UDR, "/nudm-sdm/v2/x/%2e%2E/%2e%2e/%2e%2e" + UDR,
                 "/nudm-sdm/v2/x%2F..%2F..%2F.." + UDR, "/nudm-sdm/v2/x/%252e%252e" + UDR,
                 UDR + "/../../../../../.." + NSSAI, "/%6eudr-dr/v2/x", "//NUDR-DR//v2/x", "/nudm-sdm/v2/x/..;/y"]:
        assert_refused_by("operation", screened.visited.get(path))
    assert_refused_by("operation", screened.visited.get(NSSAI, target=screened.home.api_root() + "/nudr-dr/v2"))
    assert not screened.producer.requests
    for path in ["/%6eudm-sdm/v2/" + SUPI + "/nssai", "/nudm-sdm/./v2//" + SUPI + "/nssai"]:
        assert screened.visited.get(path).status == 200
        assert screened.producer.last.path == path
    assert screened.visited.get(NSSAI, target=screened.home.api_root() + "/site/a").status == 200


def test_callbacks_pass_but_their_header_opens_no_service(screened):
    announced = {"3gpp-sbi-callback": "Nudm_SDM_Notification; apiversion=2"}
    assert screened.home.post(f"/namf-callback/v1/{SUPI}/dereg-notify", json={}).status == 200
    assert screened.home.post("/notify/7", json={}, headers=announced).status == 200
    assert_refused_by("operation", screened.home.post("/notify/7", json={}))
    assert_refused_by("operation", screened.home.post("/nudr-dr/v2/subs-to-notify", json={}, headers=announced))
    assert_refused_by("subscriber", screened.home.post("/namf-callback/v1/imsi-999700000000001/x", json={}))


def test_additions_to_a_path_open_nothing(screened):
    translation = "/nudm-sdm/v2/msisdn-491720000001/id-translation-result"
    for path in [translation + "/x", translation + ";x", "/nudm-sdm/v2/multiple-identifiers/x",
                 UDR.replace("v2", "V2") + NSSAI, UDR.replace("v2", "v2;x") + NSSAI]:
        assert_refused_by("operation", screened.visited.get(path))
    assert screened.visited.get(NSSAI + ";x").status == 200


def test_the_less_common_roaming_operations_pass(screened):
    relayed = "/nausf-auth/v1/prose-authentications"
    assert screened.visited.get("/bootstrapping").status == 200
    assert screened.visited.post(relayed, json=authentication()).status == 200
    assert screened.visited.post(relayed + "/1/prose-auth", json={}).status == 200
    assert_refused_by("subscriber", screened.visited.post(relayed, json=authentication("imsi-208930000000001")))


def test_callbacks_pass_by_their_standard_types_on_paths_of_the_nfs_choosing(screened):
    def announce(path, kind):
        return screened.home.post(path, json={}, headers={"3gpp-sbi-callback": kind})

    for kind in ["Nnssaaf_NSSAA_ReAuthentication", "Nnssaaf_NSSAA_Revocation", "Nudm_UECM_reauthNotification",
                 "Nudm_UECM_staleCheckNotification", "Nudm_SDM_dataRestorationNotification"]:
        assert announce("/notify/7", kind).status == 200, kind
    for path in ["/nudm-callbacks/v1/7", "/namf-sdm-notify/v1/7", "/nsmf-pdusession/v1/visited/7/modify",
                 f"/nsmf-callback/v1/{SUPI}-5/modify"]:
        assert announce(path, "Nsmf_PDUSession_Update").status == 200, path
    assert_refused_by("subscriber", announce("/nsmf-callback/v1/imsi-208930000000001-5", "Nsmf_PDUSession_Update"))
    for path in ["/3gpp-monitoring-event/v1/af/subscriptions", "/nsmf-pdusession/v1/sm-contexts",
                 "/nsmf-pdusession/v1/sm-contexts/7/release", SESSIONS + "/7", "/namf-comm/v1/notify",
                 "/namf-comm/;x/v1/x"]:
        assert_refused_by("operation", announce(path, "Nsmf_PDUSession_Update"))


def test_the_admin_api_changes_the_allow_list(screened):
    admin = screened.home.sepp.admin
    listed = admin.get("/v1/operations").json
    listed["operations"].insert(0, {"method": "GET", "path": "/nudr-dr/v*/**"})
    assert admin.put("/v1/operations", json=listed).status in (200, 201)
    assert screened.visited.get(UDR).status == 200
    assert admin.delete("/v1/operations").status == 204
    assert_refused_by("operation", screened.visited.get(UDR))


def test_the_subscriber_must_be_ours(screened):
    assert screened.visited.post(AUTHENTICATIONS, json=authentication()).status == 200
    assert screened.visited.get("/nudm-sdm/v2/001010000000001/nssai").status == 200
    assert screened.visited.get("/nudm-sdm/v2/msisdn-491720000001/sms-data").status == 200
    for foreign in ["imsi-208930000000001", "208930000000001", "imsi-999700000000001", "%69msi-208930000000001",
                    "imsi-00101x", "nai-1@nai.5gc.mnc093.mcc208.3gppnetwork.org"]:
        assert_refused_by("subscriber", screened.visited.get(f"/nudm-sdm/v2/{foreign}/nssai"))
    for body in [authentication("suci-0-208-93-0-0-0-0000000001"),
                 {**authentication(), "SUPIORSUCI": "imsi-208930000000001"}]:
        assert_refused_by("subscriber", screened.visited.post(AUTHENTICATIONS, json=body))
    assert len(screened.producer.requests) == 3


def test_the_members_that_name_the_sender_name_the_partner(screened):
    def attempts(plmn):
        network = "5G:mnc{mnc:0>3}.mcc{mcc}.3gppnetwork.org".format(**plmn)
        return [screened.visited.post(AUTHENTICATIONS, json=authentication(network=network)),
                screened.visited.put(REGISTRATION, json={"guami": {"plmnId": plmn, "amfId": "020040"}}),
                screened.visited.post(SESSIONS, json={"supi": SUPI, "servingNetwork": plmn}),
                screened.visited.get("/nnrf-disc/v1/nf-instances?requester-plmn-list=" + quoted([VISITED_ID, plmn])),
                screened.visited.post("/oauth2/token", headers=FORM, body="a=b&requesterPlmn=" + quoted(plmn))]

    assert [reply.status for reply in attempts(VISITED_ID)] == [200] * 5
    for reply in attempts(OTHER_ID):
        assert_refused_by("sender", reply)
    assert_refused_by("sender", screened.visited.post(SESSIONS, json={"servingNetwork": {**VISITED_ID, "MNC": "1"}}))
    assert screened.visited.get(NSSAI + "?plmn-id=" + quoted({"mcc": "001", "mnc": "01"})).status == 200


def test_the_sender_is_judged_wherever_an_nf_may_read_it(screened):
    for reply in [
            screened.visited.post(SESSIONS, json={"\u017fervingNetwor\u212a": OTHER_ID}),
            screened.visited.post(SESSIONS, json={"servingNetwork\0x": OTHER_ID, "servingNetwork": VISITED_ID}),
            screened.visited.post(SESSIONS, json={"servingNetwork": {"mcc\0": "208", **VISITED_ID}}),
            screened.visited.put(REGISTRATION, json={"guami": {"plmnId\0": OTHER_ID, "plmnId": VISITED_ID}}),
            screened.visited.post("/oauth2/token?requesterPlmn=" + quoted(OTHER_ID), headers=FORM, body="a=b"),
            screened.visited.post("/oauth2/token", json={"a": f"&requesterPlmn={quoted(OTHER_ID)}&"}),
            screened.visited.post(f"/nudm-sdm/v2/{SUPI}/am-data/update-sor", json={"vplmnId": OTHER_ID}),
            screened.visited.post(f"/nudm-sdm/v2/{SUPI}/sdm-subscriptions", json={"guami": {"plmnId": OTHER_ID}})]:
        assert_refused_by("sender", reply)


def test_a_multipart_body_has_no_json_that_goes_unjudged(screened):
    def post(path, *parts, kind="related"):
        body = "".join(f"--b\r\n{header}\r\n\r\n{data}\r\n" for header, data in parts) + "--b--\r\n"
        return screened.visited.post(path, body=body, headers={"content-type": f"multipart/{kind}; boundary=b"})

    root, binary = "Content-Type: application/json", "Content-Type: application/vnd.3gpp.5gnas"
    honest, forged = (json.dumps({"servingNetwork": plmn}) for plmn in (VISITED_ID, OTHER_ID))
    assert post(SESSIONS, (root, honest), (binary, "{\x01")).status == 200
    assert_refused_by("sender", post(SESSIONS, (root, forged), (binary, "\x01")))
    assert_refused_by("syntax", post(SESSIONS, (root, honest), (root, forged)), 400)
    assert_refused_by("syntax", post(SESSIONS, (binary, forged), (root, honest)), 400)
    field = 'Content-Disposition: form-data; name="requesterPlmn"'
    assert_refused_by("syntax", post("/oauth2/token", (field, json.dumps(OTHER_ID)), kind="form-data"), 400)


def test_origin_and_purpose_are_the_negotiated_ones(make_pairing, security):
    peer = make_pairing(security, peer=ENFORCE).peer
    origin, purpose = "3gpp-sbi-originating-network-id", "3gpp-sbi-interplmn-purpose"
    assert peer.get(NSSAI, headers={origin: "999-70", purpose: "ROAMING"}).status == 200
    assert_refused_by("sender", peer.get(NSSAI, headers={origin: "208-93"}))
    assert_refused_by("purpose", peer.get(NSSAI, headers={purpose: "SMS_INTERCONNECT"}))


def test_bodies_that_cannot_be_judged_are_refused(screened):
    for headers, body in [(JSON, '{"supi":'), (JSON, '{"a":1,"\\u0061":2}'), ({}, '{"a":1,"a":2}'),
                          ({"content-type": "text/plain"}, json.dumps(authentication("imsi-208930000000001"))),
                          (FORM, json.dumps(authentication("imsi-208930000000001")))]:
        assert_refused_by("syntax", screened.visited.post(AUTHENTICATIONS, headers=headers, body=body), 400)
    assert not screened.producer.requests


@pytest.mark.parametrize("location", ["http://{host}{path}/7", "{path}/7", "{host}{path}/7", "7"])
@pytest.mark.threaded
def test_a_session_belongs_to_the_partner_that_created_it(make_pairing, security, location):
    pairing = make_pairing(security, peer=ENFORCE, start=False)
    other = pairing.add_peer("other", "208-93", security, screening="enforce")
    pairing.start()
    other.handshake()
    pairing.producer.handler = lambda request: response(
        201, {"location": location.format(host=request.authority, path=request.path)}, json={})
    assert pairing.peer.post(SESSIONS, json={"supi": SUPI}).status == 201
    for path in [SESSIONS + "/7/modify", SESSIONS + "/%37/release", "/nsmf-pdusession/v2/pdu-sessions/7/modify"]:
        assert_refused_by("resource", other.post(path, json={}))
    assert other.post(SESSIONS + "/8/modify", json={}).status == 201
    assert pairing.peer.post(SESSIONS + "/7/release", json={}).status == 201
    assert other.post(SESSIONS + "/7/modify", json={}).status == 201


def test_a_session_is_not_reached_under_another_name_of_its_nf(make_pairing, security):
    pairing = make_pairing(security, peer=ENFORCE, start=False)
    other = pairing.add_peer("other", "208-93", security, screening="enforce")
    pairing.start()
    other.handshake()
    pairing.producer.answer(201, headers={"location": SESSIONS + "/7"}, json={})

    def post(partner, nf, path=""):
        return partner.post(SESSIONS + path, json={}, authority=pairing.home.host(nf))

    assert post(pairing.peer, "smf1").status == post(pairing.peer, "alias", "/7/modify").status == 201
    for nf, path in ("alias", "/7/modify"), ("smf1", "/007/modify"), ("smf1", "/7;x/modify"):
        assert_refused_by("resource", post(other, nf, path))
    # A second SMF gives out the same reference.
    assert post(other, "smf2").status == post(other, "smf2", "/7/modify").status == 201
    assert post(pairing.peer, "smf1", "/7/modify").status == 201
    for partner, nf in (other, "smf1"), (other, "alias"), (pairing.peer, "smf2"):
        assert_refused_by("resource", post(partner, nf, "/7/modify"))


@pytest.mark.threaded
def test_rate_limits_hold_across_workers(make_lab, security):
    limits = [{"api": "nudm-sdm", "per_second": 1, "burst": 5}]
    lab = make_lab(security, peer={**ENFORCE, "rate_limits": limits})
    clients = [lab.world.client(lab.visited.sepp.address("sbi")) for _ in range(4)]
    target = {"3gpp-sbi-target-apiroot": lab.home.api_root()}
    streams = [client.start("GET", NSSAI, headers=target) for client in clients for _ in range(15)]
    replies = [stream.response() for stream in streams]
    refused = [reply for reply in replies if reply.status != 200]
    assert len(replies) - len(refused) == len(lab.producer.requests) >= 5
    assert refused and all(reply.header("retry-after") == "1" for reply in refused)
    assert_refused_by("rate", refused[0], 429)
    assert lab.visited.post(AUTHENTICATIONS, json=authentication()).status == 200


def test_monitor_counts_and_logs_what_enforce_would_refuse(make_lab, security):
    lab = make_lab(security, peer={"screening": "monitor", "checks": {"subscriber": "enforce", "syntax": "off"}})
    assert lab.visited.post(UDR, headers=JSON, body="{").status == 200
    assert_refused_by("subscriber", lab.visited.get("/nudm-sdm/v2/imsi-208930000000001/nssai"))
    home = lab.home.sepp
    assert home.metric("sepp_screening_findings_total", peer="visited", check="operation", mode="monitor") == 1
    assert home.metric("sepp_screening_findings_total", check="subscriber", mode="enforce") == 1
    assert home.metric("sepp_screening_findings_total") == 2
    assert "check=operation" in home.wait_for_log("screening finding")
    assert SUPI[5:] not in home.log


def test_a_finding_shows_the_operation_that_the_allow_list_lacks(make_lab, security):
    lab = make_lab(security)
    path = f"/nnew-api/v1/{SUPI}/things?owner=alice"
    assert lab.visited.get(path).status == 200 and lab.producer.last.path == path
    assert "method=GET path=/nnew-api/v1/*/things " in lab.home.sepp.wait_for_log("screening finding")
    assert SUPI[5:] not in lab.home.sepp.log and "alice" not in lab.home.sepp.log


def test_requests_are_routed_by_routing_indicator_and_imsi_range(make_lab, security):
    lab = make_lab(security, start=False)
    second = lab.home.api_root("second")
    lab.home.config["sbi"]["routes"] = [
        {"api": "nausf-auth", "routing_indicators": ["12"], "target": second + "/b"},
        {"api": "nudm-sdm", "imsi_range": {"first": "001010000000100", "last": "001010000000199"}, "target": second}]
    lab.start()

    def arrives_at(reply):
        assert reply.status == 200
        return lab.producer.last.authority.split(".")[0]

    assert arrives_at(lab.visited.post(AUTHENTICATIONS, json=authentication())) == "udm"
    concealed = authentication("suci-0-001-01-12-0-0-0000000001")
    assert arrives_at(lab.visited.post(AUTHENTICATIONS, json=concealed)) == "second"
    assert lab.producer.last.path == "/b" + AUTHENTICATIONS
    assert [arrives_at(lab.visited.get(f"/nudm-sdm/v2/imsi-001010000000{n:03}/nssai"))
            for n in (99, 100, 199, 200)] == ["udm", "second", "second", "udm"]


@pytest.mark.skipif(not (SHARED / "traffic").is_dir(), reason="needs ../shared/traffic")
def test_real_roaming_traffic_passes_every_default_check(screened):
    lines = (SHARED / "traffic/exchanges.jsonl").read_text().splitlines()
    crossing = [exchange for exchange in map(json.loads, lines) if exchange["authority"] == "127.0.2.250:7777"]
    assert len(crossing) == 18
    # In that capture 999-70 is the home network, so the requests go the other way through this lab.
    for exchange in crossing:
        screened.visited.producer.answer(exchange["status"], headers=exchange["response_headers"],
                                         body=base64.b64decode(exchange["response_body_b64"]))
        reply = screened.home.request(exchange["method"], exchange["path"], headers=exchange["request_headers"],
                                      body=base64.b64decode(exchange["request_body_b64"]))
        assert reply.status == exchange["status"], (exchange["path"], reply)
    assert screened.visited.sepp.metric("sepp_screening_findings_total") == 0
