"""Signed changes and withdrawals at the registry."""
import json
import time

import pytest

from harness import HOME, Site, run_sepp
from registry_support import (AMF, AUSF, CHANGES, SECRET, UDM, WITHDRAWALS, Registry, change, granted, grants, key_of,
                              secret_key, verify)

PARTIES = "--consumer-plmn", HOME, "--consumer", AMF, "--producer", UDM


@pytest.fixture
def registry(world):
    registry = Registry(world, Site(world, "home", HOME))
    return registry.start(secret_file=registry.secret_file)


def send(registry, body):
    return registry.other.post(CHANGES, json=body).status


def test_a_change_survives_a_crash_and_cannot_be_replayed(registry):
    key = secret_key(grants(registry.discover())["changeKey"])
    withdrawal, restoration = change(key), change(key, "restore", sequence=2)
    assert [send(registry, body) for body in (withdrawal, restoration, change(key, sequence=3))] == [204] * 3
    registry.restart()
    assert [send(registry, body) for body in (withdrawal, restoration, change(key, "restore", sequence=3))] == [403] * 3
    assert granted(registry.discover()) == ["nudm-uecm"]
    assert registry.token().json["error"] == "invalid_scope"
    assert send(registry, change(key, "restore", sequence=4)) == 204
    assert granted(registry.discover()) == ["nudm-sdm", "nudm-uecm"]


def test_of_one_change_sent_many_times_at_once_one_is_accepted(registry):
    body = change(key_of(registry.operations))
    streams = [registry.other.start("POST", CHANGES, json=body) for _ in range(8)]
    assert sorted(stream.response().status for stream in streams) == [204] + [403] * 7


def test_only_a_good_change_takes_effect(registry):
    own, operations = secret_key(grants(registry.discover())["changeKey"]), key_of(registry.operations)
    now = int(time.time())
    for body, status in [
        (change(key_of(registry.site.identity)), 401), (change(secret_key(SECRET)), 401),
        (change(own, consumer=AUSF), 401), (change(own, producer="*"), 401), (change(own, consumerPlmn="999-70"), 401),
        (change(operations, exp=now - 1), 403), (change(operations, nbf=now + 500), 403),
        (change(operations, "delete"), 400), (change(operations, services=[]), 400),
        (change(operations, services=['a"']), 400), (change(operations, consumer="amf"), 400),
        (change(operations, sequence=10 ** 15), 400), (change(operations, seppGrantChange=2), 400),
        ({"change": grants(registry.discover())["items"][0]["grant"]}, 400), ({}, 400),
    ]:
        assert send(registry, body) == status
    assert granted(registry.discover()) == ["nudm-sdm", "nudm-uecm"]


def test_each_lifts_only_its_own_withdrawals(registry):
    secret = registry.process.folder / "change.key"
    secret.write_text(grants(registry.discover())["changeKey"])
    assert registry.command("withdraw", *PARTIES, "*").stdout == "accepted\n"
    printed = run_sepp("grant", "restore", "--secret-file", secret, *PARTIES, "*").stdout
    assert send(registry, json.loads(printed)) == 204
    assert registry.command("restore", *PARTIES, "*", key=registry.issuer).returncode == 0
    assert granted(registry.discover()) == []
    assert registry.command("change", *PARTIES, "nudm-uecm").returncode == 0
    assert granted(registry.discover()) == ["nudm-uecm"]
    stale = registry.command("restore", *PARTIES, "--sequence", "5", "*")
    assert stale.returncode == 1 and "sequence number must be greater" in stale.stderr
    assert registry.command("restore", *PARTIES, "Nudm SDM").returncode == 2


def test_a_waiting_verifier_hears_of_a_change_and_a_producer_gets_its_own_part(registry):
    operations, issuer = key_of(registry.operations), key_of(registry.issuer)
    assert verify(registry.other.get(WITHDRAWALS).text, issuer) == {"seppWithdrawals": 1, "serial": 0, "void": {}}
    waiting = registry.other.start("GET", WITHDRAWALS + "?after=0")
    assert send(registry, change(operations, producer=AUSF)) == 204
    first = verify(waiting.response().text, issuer)
    assert first["void"] == {f"001-001 {AMF} {AUSF}": {"nudm-sdm": first["serial"]}}
    assert send(registry, change(operations, consumer="*")) == 204
    part = verify(registry.other.get(f"{WITHDRAWALS}?producer={UDM}").text, secret_key(SECRET))
    assert list(part["void"]) == [f"001-001 * {UDM}"] and part["producer"] == UDM and part["serial"] > first["serial"]
    waiting = registry.other.start("GET", f"{WITHDRAWALS}?after={part['serial']}")
    assert registry.other.get(WITHDRAWALS + "?after=x").status == 400
    registry.process.stop()
    assert waiting.response().status == 204


def test_a_consumer_cannot_fill_the_store_with_changes(registry):
    key = secret_key(grants(registry.discover())["changeKey"])
    # Midnight may fall within the test, and start the count again.
    refused = next((n for n in range(1, 202) if send(registry, change(key, sequence=n)) == 429), None)
    assert refused and refused > 100
    assert send(registry, change(key_of(registry.operations), services=["*"])) == 204
