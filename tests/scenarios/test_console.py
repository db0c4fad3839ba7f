"""The console, in headless Chromium."""
import re

import pytest

from admin_support import POLICY, listing, lone_sepp
from harness import NSSAI, ROOT, SUPI, problem, wait_until
from harness.browser import BACKSPACE, CONTROL, ENTER, ESCAPE, LEFT, RELEASE, TAB, Page, start_chromium

TEXT, REQUEST, RESPONSE = "#policy-text textarea", "#sample-request textarea", "#sample-response textarea"
ORIGIN = "#policy:not([aria-busy]) #policy-origin"
AGREE = "dialog [value=yes]"
MARKUP = "<img src=x onerror=document.title='run'><b>bold</b>"
READ_TOKEN = "scenario-reader-token-0123456789abcdef"


@pytest.fixture(scope="session")
def chromium():
    driver = start_chromium()
    yield driver
    driver.quit()


@pytest.fixture
def page(world, chromium):
    """A tab of its own, which is closed before the SEPPs stop."""
    chromium.switch_to.new_window("tab")
    page = Page(chromium)
    yield page
    page.close()


@pytest.fixture
def sepp(world):
    """It has the stored policy `notes`."""
    sepp = lone_sepp(world, {"admin": {"read_token_file": "read.token"}})
    (sepp.folder / "read.token").write_text(READ_TOKEN)
    assert sepp.start().admin.put("/v1/policies/notes", body=POLICY).status == 201
    return sepp


def stored(sepp, policy_id="notes"):
    return sepp.admin.get(f"/v1/policies/{policy_id}/text").text


def edit(page, sepp, **options):
    page.open(sepp, "#/policies/notes", **options).expect("#verdict", "Valid")
    return page


def test_every_file_is_served_without_a_token_under_a_strict_policy(sepp):
    for file in (ROOT / "proxy/console/page").iterdir():
        if file.name != "types.js":
            path = "/" if file.name == "index.html" else f"/console/{file.name}"
            answer = sepp.admin.get(path, headers={"authorization": None})
            assert answer.body == file.read_bytes()
            policy = answer.header("content-security-policy")
            assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy
            assert set(re.findall(r"(?:-src|-uri|-action) ([^;]+)", policy)) == {"'none'", "'self'"}
    assert sepp.admin.get("/console/..%2Fadmin.token").status == 404


def test_signing_in_and_out(page, sepp):
    page.open(sepp, token="wrong").expect("#sign-in-error", "not valid")
    assert not page.texts("#console")
    page.press(sepp.admin.token + ENTER)
    page.expect("#fqdn", sepp.config["fqdn"])
    page.driver.refresh()
    page.expect_all("#peers .state", ["waiting", "waiting"])
    loaded = page.run("return performance.getEntriesByType('resource').map(each => each.name)")
    assert all(name.startswith(page.driver.current_url) and sepp.admin.token not in name for name in loaded)
    page.click("#sign-out")
    page.find("#token")
    assert page.run("return sessionStorage.length + localStorage.length + document.cookie.length") == 0


def test_the_read_only_token_gives_a_read_only_view(page, sepp):
    edit(page, sepp, token=READ_TOKEN).expect("#read-only", "Read-only")
    assert page.texts("#policies button") == ["Revisions"]
    page.type(TEXT, "x")
    assert page.value(TEXT) == POLICY
    page.paste(REQUEST, "GET /a\nx-note: private")
    page.expect_all("#sample-request mark", ["private"])
    page.click("#show-revisions")
    page.expect_all("dialog footer button", ["Close"])


def test_charts_and_totals_follow_traffic(page, world, lab):
    page.open(lab.visited.sepp).expect("#apis", "No requests yet")
    page.expect("#peers [data-peer=home]", "established")
    page.expect_all("#requests .headline b", ["0"])
    with world.load(lambda n: lab.visited.get(NSSAI, target="http://udm.5gc.mnc093.mcc208.3gppnetwork.org"
                                              if n % 2 else True), threads=1, pause=0.05, seconds=120):
        for chart in "requests", "latency", "refusals":
            wait_until(lambda: re.search("[1-9]", page.texts(f"#{chart} .headline b")[0]), f"a value for {chart}")
            assert page.texts(f"#{chart} .curve")
        page.expect("#reasons", "no_route")
    page.expect_all("#apis li span", ["nudm-sdm", "%d" % lab.visited.sepp.metric("sepp_requests_total")])
    page.type("#requests svg", LEFT)
    page.expect("#requests .headline", " at ")
    page.choose("#chart-peer", "home")
    page.expect("#reasons", "Nothing was refused")
    page.click("[aria-label='Renew home']")
    wait_until(lambda: lab.visited.sepp.metric("sepp_n32_rekeys_total") == 1, "new keys")


def test_rates_and_quantiles_are_exact_and_a_restart_leaves_a_gap(page, sepp):
    def reading(count):
        labels = r'peer="a \"b\"",direction="inbound"'
        buckets = {"0.1": 0, "0.3": count // 2, "1": count, "+Inf": count}
        return "\n".join([f'sepp_requests_total{{{labels},status="2xx"}} {count}'] + [
            f'sepp_request_duration_seconds_bucket{{{labels},le="{bound}"}} {n}' for bound, n in buckets.items()])

    assert page.open(sepp).run("""
        const {parseMetrics, tallyByPeer, latencyQuantile} = await import("/console/metrics.js");
        const {Timeline, rate} = await import("/console/timeline.js");
        const timeline = new Timeline();
        arguments[0].forEach((text, i) => timeline.record(2 * i, tallyByPeer(parseMetrics(text))));
        return timeline.stretches('a "b"', 0, 1).map(
            (each) => [each.end, rate(each, "inbound"), latencyQuantile(each.tally, 0.25)?.toFixed(3)]);
    """, [reading(count) for count in (100, 140, 140, 4, 12)]) == [[2, 20, "0.200"], [4, 0, None], [8, 4, "0.200"]]


def test_old_readings_are_joined_without_loss_and_then_dropped(page, sepp):
    kept, seconds, rates = page.open(sepp).run("""
        const {Timeline, rate} = await import("/console/timeline.js");
        const timeline = new Timeline();
        for (let time = 0; time <= 2400; time++)
            timeline.record(time, new Map([["home", new Map([["inbound", 3 * time]])]]));
        const all = timeline.stretches("", 0, 1);
        return [all.length, timeline.total("", 0).seconds, [...new Set(all.map((each) => rate(each, "inbound")))]];
    """)
    assert kept < 200 and 1800 <= seconds <= 1830 and rates == [3]


def test_a_failed_peer_and_an_outage_are_shown(page, make_pairing):
    pairing = make_pairing(initiator="sepp", start=False)
    pairing.peer.script["exchange-capability"] = lambda _: problem(403, "NEGOTIATION_NOT_ALLOWED")
    sepp = pairing.start(established=False).sepp
    page.open(sepp).expect("#peers .state", "failed")
    page.expect("#peers .failure", "NEGOTIATION_NOT_ALLOWED")
    sepp.stop()
    page.expect("#trouble", "does not answer")
    sepp.config["peers"] = []
    sepp.start()
    page.expect("#peers", "There are no peers")
    page.expect_all("#trouble", [])


def test_the_sample_is_marked_as_one_types(page, sepp):
    edit(page, sepp).expect("#sample-request mark.encrypt", SUPI[5:])
    page.paste(REQUEST, "GET /nnew/v1/a%2Fb?x=1&y=two\nhost: nf\ncontent-length: 0\nx-other: é😀 user=zoë;")
    page.paste(RESPONSE, '200\ncontent-type: application/json\n\n {"ü😀": "\\u0041b",\n "rate": {"up": 7}}')
    page.paste(TEXT, "rules:\n  - {field: 'header:x-other', regex: 'user=([^;]+)', protect: encrypt}")
    page.expect_all("#preview .paint mark", ["zoë"])
    page.press(ENTER + "- {field: body, pointer: /rate/up, protect: modifiable}")
    page.expect_all("#sample-response mark.modifiable.own", ["7"])
    for rule in "field: body, literal: A", "field: 'query:y'", "field: path, segment: 3", "field: authority":
        page.press(f"{ENTER}- {{{rule}, protect: encrypt}}")
    page.expect_all("#preview .paint mark.encrypt.own", ["a%2Fb", "two", "nf", "zoë", "\\u0041"])
    page.expect("#portions tr", "response body /rate/upnotes, rule 2")
    assert stored(sepp) == POLICY


def test_a_multipart_sample_is_marked_in_its_parts(page, sepp):
    edit(page, sepp).choose("#sample-choice", "PDU session (multipart)")
    page.paste(TEXT, "rules:\n- {field: 'part:n1', bytes: [[7, 10]], protect: encrypt}\n"
                     "- {field: body, pointer: /dnn, protect: modifiable}")
    page.expect("#sample-request mark.modifiable.own", "internet")
    page.expect("#sample-request mark.encrypt.own", "for")
    page.paste(REQUEST, "nonsense")
    page.expect("#sample-note", "A request starts with")


def test_an_error_is_shown_at_its_line_and_is_not_saved(page, sepp):
    faulty = "  - {field: path, regex: '(', protect: encrypt}"
    edit(page, sepp).paste(TEXT, POLICY + faulty + "\n# The end\n")
    page.expect("#verdict", "Line 4")
    assert page.texts("#policy-text .faulty") == [faulty]
    page.click("#save")
    page.expect("#toast", "Not saved")
    assert stored(sepp) == POLICY
    page.click("#verdict button")
    assert page.run("return document.activeElement.selectionStart") in range(len(POLICY), len(POLICY + faulty))
    page.click("#discard")
    page.click(AGREE)
    page.expect("#verdict", "Valid")
    assert page.value(TEXT) == POLICY and not page.texts(".faulty")


def test_a_policy_is_made_changed_rolled_back_deleted_and_restored(page, sepp):
    edit(page, sepp).type("#new-policy", ENTER)
    page.press("traces" + ENTER)
    page.expect("#sample-request mark.own", "alice")
    first = page.value(TEXT)
    page.press(CONTROL + "s" + RELEASE)
    page.expect(ORIGIN, "Revision 2")
    assert stored(sepp, "traces") == first
    page.paste(TEXT, first.replace("x-trace", "x-hop"))
    page.click("#save")
    page.expect(ORIGIN, "Revision 3")
    page.click("#show-revisions")
    page.expect_all("dialog :is(del, ins)", ["  - field: header:x-hop", "  - field: header:x-trace"])
    page.click(AGREE)
    page.expect(ORIGIN, "Revision 4")
    assert stored(sepp, "traces") == page.value(TEXT) == first
    page.click("#delete")
    page.click(AGREE)
    page.expect(ORIGIN, "Deleted")
    assert "traces" not in listing(sepp)
    page.driver.refresh()
    page.click("#show-revisions")
    page.click(AGREE)
    page.expect(ORIGIN, "Revision 6")
    assert stored(sepp, "traces") == first


def test_a_new_policy_can_be_emptied_and_abandoned(page, sepp):
    edit(page, sepp).click("#new-policy")
    page.press("notes" + ENTER)
    assert "There is a policy" in page.find("dialog input").get_property("validationMessage")
    page.press("-2" + ENTER)
    page.expect("#policy-id", "notes-2")
    page.type(TEXT, CONTROL + "a" + RELEASE + BACKSPACE)
    page.expect("#verdict .bad", "")
    assert page.value(TEXT) == ""
    page.click("#discard")
    page.click(AGREE)
    page.expect_all("#policy-id", ["notes"])
    assert set(listing(sepp)) == {"builtin", "notes"}


def test_a_policy_for_one_peer_is_tried_towards_that_peer(page, sepp):
    sepp.put_policy("traces", {"field": "header:x-trace", "protect": "encrypt"}, peers=["214-05"])
    page.open(sepp, "#/policies/traces").expect("#verdict", "1 portion")
    assert page.value("#sample-peer") == "other"
    page.choose("#sample-peer", "visited")
    page.expect("#verdict", "selects nothing")


def test_another_s_change_is_followed_but_never_overwritten_unasked(page, sepp):
    edit(page, sepp)
    sepp.admin.put("/v1/policies/notes", body=POLICY + "# early\n")
    page.expect("#policy-text .paint", "# early")
    page.paste(TEXT, POLICY + "# mine\n")
    sepp.admin.put("/v1/policies/notes", body=POLICY + "# theirs\n")
    page.expect("#policy-notice", "Someone else has changed")
    page.click("#save")
    page.expect_all("dialog :is(del, ins)", ["# theirs", "# mine"])
    page.press(ESCAPE)
    page.find(ORIGIN)
    assert stored(sepp).endswith("# theirs\n") and page.value(TEXT).endswith("# mine\n")
    page.click("#save")
    page.click(AGREE)
    wait_until(lambda: stored(sepp).endswith("# mine\n"), "the save")


def test_a_draft_outlasts_other_pages_and_a_change_of_tokens(page, sepp):
    edit(page, sepp).paste(TEXT, POLICY + "# mine\n")
    page.click("#policy-list [href$=builtin]")
    page.expect(ORIGIN, "Built in")
    assert not page.texts("#save, #delete")
    page.click("#policy-list [href$=notes]")
    (sepp.folder / "admin.token").write_text("new-" + sepp.admin.token)
    sepp.reload()
    page.expect("#sign-in-error", "no longer valid")
    page.type("#token", "new-" + sepp.admin.token + ENTER)
    page.expect("#policy-list", "Unsaved changes")
    assert page.value(TEXT) == POLICY + "# mine\n"


def test_text_from_peers_and_policies_stays_text(page, make_pairing):
    pairing = make_pairing(initiator="sepp", start=False)
    pairing.peer.script["exchange-capability"] = lambda _: problem(403, MARKUP, MARKUP)
    sepp = pairing.start(established=False).sepp
    sepp.admin.put("/v1/policies/notes", body=f"# {MARKUP}\nrules: [{{field: body, pointer: /*, protect: encrypt}}]")
    page.open(sepp).expect("#peers .state", "failed")
    page.expect_all("#peers .failure", [sepp.peers()["visited"]["last_failure"]])
    page.click("#to-policies")
    page.expect("#policy-text .paint", MARKUP)
    page.paste(RESPONSE, f'200\ncontent-type: application/json\n\n{{"{MARKUP}": 1}}')
    page.expect("#portions", "<img src=x")
    page.click("#show-revisions")
    page.expect("dialog .diff", MARKUP)
    page.press(ESCAPE)
    page.paste(TEXT, f'rules: [{{field: "{MARKUP}", protect: encrypt}}]')
    page.expect("#verdict", "<img src=x")
    page.run("location.hash = '#/policies/' + encodeURIComponent(arguments[0])", MARKUP)
    page.expect("#no-policy", MARKUP)
    assert page.run("return document.querySelectorAll('main img').length") == 0 and page.driver.title != "run"
    assert not page.complaints()
    page.run("try { document.body.innerHTML = 'x' } catch {}")
    assert "TrustedHTML" in wait_until(page.complaints, "the browser to refuse markup")[0]


def test_themes_narrow_windows_and_the_keyboard(page, sepp):
    def brightness():
        return int(page.run("return getComputedStyle(document.body).backgroundColor").split(",")[1])

    page.prefer("dark")
    page.resize(360, 700)
    edit(page, sepp).type(TEXT, TAB)
    assert page.value(TEXT) == POLICY and page.driver.switch_to.active_element != page.find(TEXT)
    assert brightness() < 64
    page.type("#theme", ENTER)
    page.driver.refresh()
    page.expect("#verdict", "Valid")
    assert brightness() > 192
    page.run("localStorage.clear()")
    for link, content in ("#to-policies", "#portions td"), ("#to-overview", "#peers td"):
        page.type(link, ENTER)
        page.find(content)
        assert page.run("return document.documentElement.scrollWidth") <= 360
