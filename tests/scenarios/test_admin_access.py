"""Who may use the admin API, and what it does with requests that it can't serve."""
import contextlib
import http.client
import json
import socket
import ssl

import pytest

from admin_support import POLICY, SAMPLE, listing, lone_sepp
from harness import TIMEOUT, Admin, run_sepp, wait_until

URL = "/v1/policies/notes"


@pytest.fixture
def sepp(world):
    return lone_sepp(world).start()


def connect(sepp):
    return socket.create_connection(sepp.address("admin"), TIMEOUT)


def tls_sepp(world, **settings):
    ca = world.authority("admin-ca")
    identity = ca.issue("127.0.0.1")
    sepp = lone_sepp(world, {"admin": {"cert": identity.cert, "key": identity.key, **settings}})
    sepp.admin_ca = ca
    return sepp


def test_everything_under_v1_needs_the_token(sepp):
    token = sepp.admin.token
    for shown in None, "Bearer", f"Bearer {token[:-1]}", f"Bearer {token}x", f"Basic {token}", token:
        for path in "/v1/policies", "/v1/unknown":
            answer = sepp.admin.get(path, headers={"authorization": shown})
            assert answer.problem[0] == 401 and answer.header("www-authenticate").startswith("Bearer")
    assert sepp.admin.get("/v1/policies", headers={"authorization": f"bearer  {token}"}).status == 200


def test_the_read_only_token_reads_and_explains(world):
    sepp = lone_sepp(world, {"admin": {"read_token_file": "read.token"}})
    (sepp.folder / "read.token").write_bytes(b"\xef\xbb\xbf only-looking \r\n")
    reader = Admin(sepp.start().address("admin"), "only-looking")
    assert reader.get("/v1/peers").status == reader.post("/v1/explain", json=SAMPLE).status == 200
    for answer in (reader.put(URL, body=POLICY), reader.delete(URL), reader.post(URL + "/rollback"),
                   reader.post("/v1/reload"), reader.post("/v1/peers/visited/terminate")):
        assert answer.problem[0] == 403
    assert "notes" not in listing(sepp)


def test_the_default_token_is_private_and_lasts(world):
    sepp = lone_sepp(world, {"admin": {"token_file": None}}).start()
    path = sepp.folder / "state/admin.token"
    admin = Admin(sepp.address("admin"), path.read_text().strip())
    sepp.restart()
    assert admin.get("/v1/peers").status == 200
    assert path.stat().st_mode & 0o777 == 0o600
    assert len(admin.token) >= 32 and admin.token not in sepp.log


def test_a_reload_replaces_the_token_but_never_with_an_empty_one(sepp):
    (sepp.folder / "admin.token").write_text("\n")
    assert "empty" in sepp.admin.post("/v1/reload").detail
    (sepp.folder / "admin.token").write_text("the-next-token")
    assert sepp.admin.post("/v1/reload").status == 200
    assert sepp.admin.get("/v1/peers").status == 401
    assert Admin(sepp.address("admin"), "the-next-token").get("/v1/peers").status == 200


def test_errors_are_problems_that_name_the_server(sepp):
    wrong_method = sepp.admin.patch(URL)
    answers = [sepp.admin.get("/v1/nothing"), sepp.admin.get("/v1/changes?limit=many"), wrong_method,
               sepp.admin.put(URL, body="#" * (5 << 20))]
    assert [answer.problem[0] for answer in answers] == [404, 400, 405, 413]
    assert {answer.header("server") for answer in answers} == {"SEPP-" + sepp.config["fqdn"]}
    assert wrong_method.header("allow") == "GET, HEAD, PUT, DELETE"


def test_head_gets_no_body(sepp):
    with connect(sepp) as connection:
        connection.sendall(b"HEAD /healthz HTTP/1.0\r\n\r\n")
        answer = connection.makefile("rb").read()
    assert b" 200 " in answer and answer.endswith(b"\r\n\r\n")


def test_idle_connections_make_way_for_new_ones(sepp):
    with contextlib.ExitStack() as stack:
        idle = [stack.enter_context(connect(sepp)) for _ in range(100)]
        assert sepp.admin.get("/healthz").status == 200
        idle[0].settimeout(20)  # less than the deadline for a request
        assert idle[0].recv(1) == b""


def test_a_write_is_completed_when_its_sender_has_gone(sepp):
    with connect(sepp) as connection:
        connection.sendall(f"PUT {URL} HTTP/1.1\r\nAuthorization: Bearer {sepp.admin.token}\r\n"
                           f"Content-Length: {len(POLICY)}\r\n\r\n{POLICY}".encode())
    wait_until(lambda: "notes" in listing(sepp))


def test_a_tls_listener_never_speaks_cleartext(world):
    sepp = tls_sepp(world).start()
    assert sepp.admin.put(URL, body=POLICY + "# filler\n" * 20000).status == 201
    with pytest.raises((ConnectionError, http.client.BadStatusLine)):
        Admin(sepp.address("admin"), sepp.admin.token).get("/healthz")
    renewed = dict(sepp.config["admin"])
    del sepp.config["admin"]["cert"], sepp.config["admin"]["key"]
    assert "restart" in sepp.reload()
    next_ca = world.authority("next-ca")
    identity = next_ca.issue("127.0.0.1")
    sepp.config["admin"] = {**renewed, "cert": identity.cert, "key": identity.key}
    sepp.reload()
    sepp.admin_ca = next_ca
    assert sepp.admin.get("/healthz").status == 200


def test_a_client_certificate_is_demanded_and_names_the_author(world):
    staff = world.authority("staff-ca")
    sepp = tls_sepp(world, client_ca=staff.cert).start(wait=False)
    deployer = staff.issue("deployer.example.org", common_name="deployer")
    status = "status", "-c", sepp.config_path, "--cert", deployer.cert, "--key", deployer.key
    wait_until(lambda: run_sepp(*status, "--ready").returncode == 0)

    def put(identity, token):
        context = ssl.create_default_context(cafile=sepp.admin_ca.cert)
        if identity:
            context.load_cert_chain(identity.cert, identity.key)
        with contextlib.closing(http.client.HTTPSConnection(*sepp.address("admin"), context=context)) as link:
            link.request("PUT", URL, POLICY, {"authorization": f"Bearer {token}"})
            return json.load(link.getresponse())

    for stranger in None, world.authority("stranger-ca").issue("deployer.example.org"):
        with pytest.raises(OSError):
            put(stranger, sepp.admin.token)
    assert put(deployer, "wrong")["status"] == 401
    assert put(deployer, sepp.admin.token)["author"] == "deployer"


def test_status_checks_the_servers_certificate(world):
    sepp = tls_sepp(world).start()
    by_url = "status", "--url", "https://" + sepp.config["admin"]["listen"], \
        "--token-file", sepp.folder / "admin.token"
    assert "visited" in run_sepp("status", "-c", sepp.config_path).stdout
    assert "visited" in run_sepp(*by_url, "--ca", sepp.admin_ca.cert).stdout
    refused = run_sepp(*by_url, "--ca", world.authority("stranger-ca").cert)
    assert refused.returncode == 1 and "certificate is refused" in refused.stderr
