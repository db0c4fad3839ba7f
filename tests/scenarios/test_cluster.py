"""Replicas that share their policies through a real PostgreSQL."""
import concurrent.futures
import contextlib
import resource
import signal
import sqlite3

import pytest

from admin_support import POLICY, hidden_headers, hiding, listing, lone_sepp
from harness import HOME, NSSAI, VISITED, Network, run_sepp, wait_until
from harness.postgres import PASSWORD, PROGRAMS, Postgres
from harness.world import World

pytestmark = pytest.mark.skipif(not PROGRAMS, reason="PostgreSQL's server is not installed")
URL = "/v1/policies/notes"


@pytest.fixture(scope="module")
def postgres(tmp_path_factory):
    with contextlib.closing(World(tmp_path_factory.mktemp("postgres"))) as world, \
            contextlib.closing(Postgres(world.port())) as server:
        yield server


@pytest.fixture
def uri(postgres):
    postgres.start()
    return postgres.new_database()


@pytest.fixture
def replicas(world, uri):
    """Started at the same time, so that they race to set the database up."""
    pair = [lone_sepp(world, {"store": uri}, name).start(wait=False) for name in ("first", "second")]
    wait_until(lambda: all(sepp.is_ready() for sepp in pair))
    yield pair
    assert not any(PASSWORD in sepp.log for sepp in pair)


@pytest.mark.threaded
def test_a_change_on_one_replica_reaches_the_other(replicas):
    first, second = replicas
    written = first.admin.put(URL, body=POLICY)
    assert hidden_headers(first) == {"x-note"}
    wait_until(lambda: hidden_headers(second) == {"x-note"})
    assert second.admin.get(URL).header("etag") == written.header("etag")
    assert second.admin.delete(URL).status == 204
    wait_until(lambda: hidden_headers(first) == set())
    assert first.admin.get("/v1/changes").json == second.admin.get("/v1/changes").json


def test_of_rival_updates_exactly_one_wins(replicas):
    tag = replicas[0].admin.put(URL, body=POLICY).header("etag")

    def update(n):
        return replicas[n % 2].admin.put(URL, json=hiding(f"x-{n}"), headers={"if-match": tag}).status

    with concurrent.futures.ThreadPoolExecutor(8) as pool:
        assert sorted(pool.map(update, range(8))) == [200] + [412] * 7


def test_a_replica_outlasts_the_database_and_catches_up(replicas, postgres):
    first, second = replicas
    first.admin.put(URL, body=POLICY)
    wait_until(lambda: "notes" in listing(second))
    second.stop()
    first.admin.put("/v1/policies/missed", json=hiding("x-other"))
    postgres.stop()
    assert first.admin.delete(URL).problem == (503, "STORE_UNAVAILABLE")
    assert hidden_headers(second.start()) == {"x-note"}
    assert second.admin.put(URL, body=POLICY).problem[0] == 503
    assert second.admin.get("/v1/store").json["state"] == "unreachable"
    assert [value for name, _, value in second.metrics() if name == "sepp_store_available"] == [0]
    postgres.start()
    wait_until(lambda: hidden_headers(second) == {"x-note", "x-other"})
    assert second.admin.delete(URL).status == 204
    wait_until(lambda: hidden_headers(first) == {"x-other"})


def test_a_database_that_hangs_holds_up_only_writes(replicas, postgres):
    first, second = replicas
    first.admin.put(URL, body=POLICY)
    postgres.signal_all(signal.SIGSTOP)
    try:
        with concurrent.futures.ThreadPoolExecutor(1) as pool:
            write = pool.submit(first.admin.delete, URL)
            assert hidden_headers(first) == {"x-note"}
            assert write.result().problem[0] == 503
        second.restart()
    finally:
        postgres.signal_all(signal.SIGCONT)
    assert first.admin.put(URL, body=POLICY).json["revision"] == 2


def test_a_replica_that_cannot_cache_still_applies_changes(replicas):
    first, second = replicas
    usual = resource.prlimit(second.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(second.process.pid, resource.RLIMIT_FSIZE, (100000, usual[1]))
    first.admin.put(URL, body=POLICY + "# filler\n" * 30000)
    wait_until(lambda: hidden_headers(second) == {"x-note"})
    second.wait_for_log("cannot cache")
    resource.prlimit(second.process.pid, resource.RLIMIT_FSIZE, usual)
    wait_until(lambda: second.admin.get(URL + "/revisions/1").status == 200)


def test_a_new_replica_does_not_start_without_the_policies(world, uri):
    sepp = lone_sepp(world, {"store": uri.replace(PASSWORD, "a-wrong-password")})
    sepp.write_config()
    result = run_sepp("run", "-c", sepp.config_path)
    assert result.returncode == 1 and "authentication failed" in result.stderr
    assert "a-wrong-password" not in result.stderr


def test_a_database_of_a_newer_format_is_not_written_to(replicas, postgres, uri):
    postgres.sql(uri, "UPDATE sepp_store SET format = 2")
    replicas[0].restart()
    answer = replicas[0].admin.put(URL, body=POLICY)
    assert answer.problem[0] == 503 and "newer version" in answer.detail


def test_switching_to_postgresql_and_back_loses_nothing(world, uri):
    member = lone_sepp(world, {"store": uri}, "member").start()
    member.admin.put("/v1/policies/disputed", json=hiding("x-shared"))
    joiner = lone_sepp(world).start()
    joiner.admin.put(URL, body=POLICY)
    joiner.admin.put("/v1/policies/disputed", json=hiding("x-other"))
    joiner.config["store"] = uri
    joiner.restart()
    wait_until(lambda: hidden_headers(member) == hidden_headers(joiner) == {"x-note"})
    assert "disputed" in joiner.wait_for_log("overrules")
    [former] = (joiner.folder / "state").glob("store-*.db")
    with contextlib.closing(sqlite3.connect(former)) as database:
        [(text,)] = database.execute("SELECT text FROM revisions WHERE id = 'disputed'")
    assert b"x-other" in text
    del joiner.config["store"]
    joiner.restart()
    assert list(listing(joiner)) == ["builtin", "disputed", "notes"]


def test_an_emptied_database_is_filled_again(replicas, postgres, uri):
    first, second = replicas
    first.admin.put(URL, body=POLICY)
    postgres.sql(uri, "DROP TABLE sepp_revisions, sepp_store")
    first.wait_for_log("merged into the database")
    assert hidden_headers(first) == {"x-note"}
    wait_until(lambda: second.admin.get("/v1/changes").json == first.admin.get("/v1/changes").json)
    assert hidden_headers(second) == {"x-note"}


def test_killing_a_replica_moves_the_partners_traffic_to_the_other(world, uri):
    visited = Network(world, "visited", VISITED)
    first = Network(world, "home", HOME, label="sepp-0")
    second = Network(world, "standby", HOME, label="sepp-1", ca=first.ca)
    instances = [{"fqdn": home.fqdn, "n32c": f"https://{home.fqdn}:{home.n32_port}", "priority": priority}
                 for priority, home in enumerate((first, second))]
    visited.add_partner(first, first.n32_port, fqdn=None, n32c=None, instances=instances)
    for home in first, second:
        visited.config["hosts"][home.fqdn] = "127.0.0.1"
        home.add_partner(visited, visited.n32_port, initiate=False)
        home.config["store"] = uri
        home.sepp.start()
    visited.sepp.start()

    def states():
        return [instance["state"] for instance in visited.sepp.peers()["home"]["instances"]]

    wait_until(lambda: states() == ["established"] * 2)
    first.sepp.put_policy("answers", {"message": "response", "field": "body", "protect": "encrypt"})
    wait_until(lambda: "answers" in listing(second.sepp))
    second.producer.answer(200, json={"note": "from the standby"})
    assert visited.get(NSSAI).status == 200 and not second.producer.requests
    first.sepp.kill()
    wait_until(lambda: visited.get(NSSAI).status == 200)
    assert [visited.get(NSSAI).json for _ in range(10)] == [{"note": "from the standby"}] * 10
    assert listing(second.sepp)["answers"]["matches"] >= 10
    wait_until(lambda: states() == ["failed", "established"])
    assert visited.sepp.peers()["home"]["state"] == "established"
