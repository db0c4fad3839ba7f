"""The allow-list of operations, changed through the admin API."""
URL = "/v1/operations"
NEW_API = "/nnew/v1/things"
ALLOWED = "# Only this.\noperations:\n  - {name: things, method: GET, path: /nnew/v1/things}\n"


def test_a_stored_list_replaces_the_default_until_it_is_deleted(make_lab):
    lab = make_lab(peer={"screening": "enforce"})
    admin = lab.home.sepp.admin
    default = admin.get(URL)
    assert lab.visited.get(NEW_API).status == 403
    assert admin.put(URL, body="operations: [{nonsense: 1}]").problem[0] == 400
    unchanged = {"if-match": default.header("etag")}
    assert [admin.put(URL, body=ALLOWED, headers=unchanged).status for _ in range(2)] == [200, 412]
    assert lab.visited.get(NEW_API).status == 200
    assert admin.get(URL + "/text").text == ALLOWED
    assert [admin.delete(URL).status for _ in range(2)] == [204, 204]
    assert lab.visited.get(NEW_API).status == 403
    assert admin.get(URL).json == default.json
    assert admin.post(URL + "/rollback", json={"revision": 1}).status == 200
    assert lab.visited.get(NEW_API).status == 200
    assert [each["action"] for each in admin.get(URL + "/revisions").json["revisions"]] == \
        ["rollback", "delete", "put"]
