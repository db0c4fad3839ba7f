"""Policies through the admin API and from files."""
import pytest

from admin_support import POLICY, hidden_headers, hiding, listing, lone_sepp

URL = "/v1/policies/notes"


@pytest.fixture
def sepp(world):
    return lone_sepp(world).start()


def write_policies(sepp, files):
    for name, text in files.items():
        (sepp.folder / "policies").mkdir(exist_ok=True)
        (sepp.folder / "policies" / name).write_text(text)
    sepp.config["policies"] = ["policies"]


def test_a_policy_is_in_force_from_its_put_to_its_delete(lab):
    def is_readable():
        lab.carrier.forget()
        assert lab.visited.get("/nnew/v1/things", headers={"x-note": "for-our-eyes"}).status == 200
        return "for-our-eyes" in lab.carrier.readable_text()

    lab.producer.answer(200)
    admin = lab.visited.sepp.admin
    assert is_readable()
    assert admin.put(URL, body=POLICY).status == 201
    assert not is_readable()
    assert listing(lab.visited.sepp)["notes"]["matches"] == 1
    assert admin.delete(URL).status == 204
    assert is_readable()
    assert admin.get(URL).problem[0] == admin.delete(URL).problem[0] == 404


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_policy_reads_back_as_json_and_as_written(sepp, encoding):
    curl_default = {"content-type": "application/x-www-form-urlencoded"}
    written = sepp.admin.put(URL, body=POLICY.encode(encoding), headers=curl_default)
    read = sepp.admin.get(URL)
    assert (read.json["id"], read.header("etag")) == ("notes", written.header("etag"))
    assert sepp.admin.get(URL + "/text").text == POLICY
    assert sepp.admin.get(URL, headers={"if-none-match": read.header("etag")}).status == 304
    assert sepp.admin.put(URL, body=read.body).status == 200
    assert hidden_headers(sepp) == {"x-note"}


def test_the_standards_protection_policy_is_accepted(sepp):
    element = {"ieLoc": "HEADER", "ieType": "UEID", "reqIe": "x-note"}
    mapping = {"apiSignature": "{apiRoot}/nnew/v1/things", "apiMethod": "GET", "IeList": [element]}
    answer = sepp.admin.put(URL, json={"apiIeMappingList": [mapping], "dataTypeEncPolicy": ["UEID"]})
    assert answer.status == 201
    assert hidden_headers(sepp) == {"x-note"}


@pytest.mark.parametrize("body, complaint", [
    ("", "notes"),
    ("rules: [", "notes:"),
    ("rules: [{field: path, regex: '(', protect: encrypt}]", "rule 1"),
    ("id: another\n" + POLICY, "another"),
    ("peers: [nobody]\n" + POLICY, "nobody"),
    ("peers: [310-410]\n" + POLICY, "310-410"),
])
def test_a_bad_policy_changes_nothing(sepp, body, complaint):
    sepp.admin.put(URL, json=hiding("x-other"))
    answer = sepp.admin.put(URL, body=body)
    assert answer.problem[0] == 400 and complaint in answer.detail
    assert hidden_headers(sepp) == {"x-other"}
    assert len(sepp.admin.get("/v1/changes").json["changes"]) == 1


def test_ids_are_checked(sepp):
    for bad in "a%20b", "a%2Fb", "a%00b", "..", "%27%3B--", "%FF", "a" * 200:
        assert sepp.admin.put(f"/v1/policies/{bad}", body=POLICY).problem[0] == 400
    assert list(listing(sepp)) == ["builtin"]


def test_conditions_guard_against_lost_updates(sepp):
    def put(name, value):
        return sepp.admin.put(URL, body=POLICY, headers={name: value})

    assert put("if-match", "*").problem[0] == 412
    first = put("if-none-match", "*").header("etag")
    assert put("if-none-match", "*").problem[0] == 412
    assert put("if-match", "W/" + first).problem[0] == 412
    second = put("if-match", f'"other", {first}').header("etag")
    assert put("if-match", first).problem[0] == 412
    assert sepp.admin.delete(URL, headers={"if-match": first}).problem[0] == 412
    assert sepp.admin.delete(URL, headers={"if-match": second}).status == 204


def test_every_change_is_a_revision_that_can_be_restored(sepp):
    admin = sepp.admin
    admin.put(URL, body=POLICY)
    admin.put("/v1/policies/unrelated", json=hiding("x-unrelated"))
    admin.put(URL, json=hiding("x-other"))
    admin.delete(URL)
    assert [admin.post(URL + "/rollback", json={"revision": n}).status for n in (2, 4, 1)] == [404, 400, 200]
    assert hidden_headers(sepp) == {"x-note"}
    revisions = admin.get(URL + "/revisions").json["revisions"]
    assert [(each["revision"], each["action"]) for each in revisions] == \
        [(5, "rollback"), (4, "delete"), (3, "put"), (1, "put")]
    assert [revisions[0][name] for name in ("restores", "author", "address")] == [1, "admin", "127.0.0.1"]
    assert admin.get(URL + "/revisions/5").json["text"] == POLICY
    page = admin.get("/v1/changes?limit=3").json
    rest = admin.get(f"/v1/changes?limit=3&before={page['next_before']}").json
    assert [each["revision"] for each in page["changes"] + rest["changes"]] == [5, 4, 3, 2, 1]
    assert "next_before" not in rest


def test_a_policy_applies_only_to_its_peers(sepp):
    sepp.admin.put(URL, json=hiding("x-note", peers=["visited"]))
    sepp.admin.put("/v1/policies/by-plmn", json=hiding("x-other", peers=["214-05"]))
    assert hidden_headers(sepp, peer="999-70") == {"x-note"}
    assert hidden_headers(sepp, peer="other") == {"x-other"}
    assert hidden_headers(sepp) == set()


def test_a_stored_policy_outlasts_its_peer(sepp):
    sepp.admin.put(URL, json=hiding("x-note", peers=["visited", "other"]))
    gone = sepp.config["peers"].pop()
    sepp.restart()
    assert "other" in listing(sepp)["notes"]["warning"]
    assert hidden_headers(sepp, peer="visited") == {"x-note"}
    sepp.config["peers"].append(gone)
    sepp.reload()
    assert hidden_headers(sepp, peer="other") == {"x-note"}
    assert "warning" not in listing(sepp)["notes"]


def test_builtin_and_files_are_read_only(world):
    sepp = lone_sepp(world)
    write_policies(sepp, {"notes.yml": POLICY, "any.json": '{"id": "named", "rules": []}', "README": "[",
                          ".notes.yaml": "["})
    sepp.start()
    assert {name: entry["source"] for name, entry in listing(sepp).items()} == \
        {"builtin": "builtin", "named": "file", "notes": "file"}
    for url in URL, "/v1/policies/builtin":
        assert sepp.admin.get(url).header("etag")
        assert sepp.admin.put(url, body=POLICY).problem[0] == sepp.admin.delete(url).problem[0] == 409


@pytest.mark.parametrize("text, complaint", [
    ("id: notes\nrules: []", "taken by"), ("id: builtin\nrules: []", "builtin"),
    ("peers: [nobody]\nrules: []", "nobody"), ("rules: [", "second.yaml")])
def test_a_reload_with_a_bad_file_says_why_and_changes_nothing(sepp, text, complaint):
    write_policies(sepp, {"notes.yaml": POLICY, "second.yaml": text})
    sepp.write_config()
    answer = sepp.admin.post("/v1/reload")
    assert answer.problem[0] == 400 and complaint in answer.detail
    assert hidden_headers(sepp) == set()
    (sepp.folder / "policies/second.yaml").unlink()
    assert sepp.admin.post("/v1/reload").json == {"status": "reloaded", "peers": 2, "policies": 2}
    assert hidden_headers(sepp) == {"x-note"}


def test_a_policy_moves_from_the_store_to_a_file_with_no_gap(sepp):
    sepp.admin.put(URL, json=hiding("x-other"))
    write_policies(sepp, {"notes.yaml": POLICY})
    sepp.reload()
    assert hidden_headers(sepp) == {"x-note", "x-other"}
    assert "same id" in sepp.log
    assert [sepp.admin.delete(URL).status for _ in range(2)] == [204, 409]
    assert hidden_headers(sepp) == {"x-note"}
