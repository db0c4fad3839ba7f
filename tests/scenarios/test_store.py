"""The SQLite store, under crashes, a full disk and other versions."""
import contextlib
import pathlib
import resource
import sqlite3

from admin_support import POLICY, hidden_headers, hiding, listing, lone_sepp
from harness import run_sepp

FORMAT_1 = (pathlib.Path(__file__).parent / "data/store-format-1.sql").read_text()
URL = "/v1/policies/notes"


def sepp_with_store(world, script):
    sepp = lone_sepp(world)
    (sepp.folder / "state").mkdir()
    with contextlib.closing(sqlite3.connect(sepp.folder / "state/store.db")) as database:
        database.executescript(script)
    sepp.write_config()
    return sepp


def test_every_acknowledged_write_survives_sigkill(world):
    sepp = lone_sepp(world).start()
    for turn in range(3):
        with world.load(lambda n: sepp.admin.put(f"/v1/policies/p{turn}-{n}", body=POLICY), pause=0) as load:
            load.advance(10)
            sepp.kill()
        acknowledged = {f"p{turn}-{n}" for n in load.outcomes if n not in load.failures}
        assert len(acknowledged) >= 10 and acknowledged <= set(listing(sepp.start()))


def test_a_store_that_cannot_grow_refuses_writes_and_changes_nothing(world):
    sepp = lone_sepp(world).start()
    sepp.admin.put(URL, json=hiding("x-other"))
    large = POLICY + "# filler\n" * 30000
    usual = resource.prlimit(sepp.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(sepp.process.pid, resource.RLIMIT_FSIZE, (100000, usual[1]))
    assert sepp.admin.put(URL, body=large).problem == (503, "STORE_UNAVAILABLE")
    assert hidden_headers(sepp) == {"x-other"}
    resource.prlimit(sepp.process.pid, resource.RLIMIT_FSIZE, usual)
    assert sepp.admin.put(URL, body=large).json["revision"] == 2
    sepp.restart()
    assert hidden_headers(sepp) == {"x-note"}


def test_a_store_of_format_1_opens(world):
    sepp = sepp_with_store(world, FORMAT_1).start()
    assert list(listing(sepp)) == ["builtin", "notes"]
    assert hidden_headers(sepp) == {"x-note"}
    assert sepp.admin.get("/v1/changes").json["changes"][0] == {
        "revision": 6, "kind": "policy", "id": "notes", "action": "rollback", "restores": 1,
        "author": "deployer", "address": "192.0.2.7", "time": "2023-11-14T22:13:25Z"}
    assert sepp.admin.post("/v1/policies/gone/rollback", json={"revision": 3}).json["revision"] == 7


def test_a_newer_store_stops_the_start_and_is_left_alone(world):
    sepp = sepp_with_store(world, FORMAT_1 + "PRAGMA user_version = 2;")
    before = (sepp.folder / "state/store.db").read_bytes()
    result = run_sepp("run", "-c", sepp.config_path)
    assert result.returncode == 1 and "newer version" in result.stderr
    assert (sepp.folder / "state/store.db").read_bytes() == before


def test_a_stored_policy_that_cannot_be_read_encrypts_everything(world):
    damage = "UPDATE revisions SET text = 'rules: [' WHERE number = 6;"
    sepp = sepp_with_store(world, FORMAT_1 + damage).start()
    assert hidden_headers(sepp) == {"x-note", "x-other"}
    assert "notes:" in listing(sepp)["notes"]["error"] and "can't be read" in sepp.log
    assert sepp.admin.get(URL + "/text").text == "rules: ["
    assert sepp.admin.post(URL + "/rollback", json={"revision": 1}).status == 200
    assert hidden_headers(sepp) == {"x-note"}


def test_a_stored_allow_list_that_cannot_be_read_is_reported(world):
    damage = "UPDATE revisions SET kind = 'allow-list', id = 'operations' WHERE number = 5;"
    sepp = sepp_with_store(world, FORMAT_1 + damage).start()
    assert "allows nothing" in sepp.admin.get("/v1/operations").detail and "allows nothing" in sepp.log
    assert sepp.admin.delete("/v1/operations").status == 204
    assert sepp.admin.get("/v1/operations").json["operations"]


def test_two_processes_cannot_share_a_state_dir(world):
    first = lone_sepp(world).start()
    second = lone_sepp(world, {"state_dir": first.folder / "state"}, name="second")
    second.write_config()
    result = run_sepp("run", "-c", second.config_path)
    assert result.returncode == 1 and "in use by another process" in result.stderr
    assert first.admin.put(URL, body=POLICY).status == 201
