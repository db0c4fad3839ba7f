"""What `meson install` and deploy/deb.sh deliver, used from the installed files alone."""
import os
import re
import shutil
import socket
import subprocess

import pytest
import yaml

from admin_support import lone_sepp
from harness import BINARY, HOME, ROOT, SUPI, TIMEOUT, VISITED, Site, run_sepp, wait_until

BUILD = BINARY.parents[1]
pytestmark = pytest.mark.skipif(not (BUILD / "build.ninja").exists(), reason="SEPP is not in a meson build")


def needs(*programs):
    return pytest.mark.skipif(not all(map(shutil.which, programs)), reason=f"needs {' and '.join(programs)}")


def output(*command, env=None, **options):
    result = subprocess.run(command, env={**os.environ, **(env or {})}, capture_output=True, text=True,
                            timeout=8 * TIMEOUT, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    if not (BUILD / "deploy/package/sepp.1").exists():
        pytest.skip(f"only a part is built: run ninja -C {BUILD}")
    folder = tmp_path_factory.mktemp("destdir")
    output("meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", folder)
    return folder


def installed(root, pattern):
    [path] = root.glob("**/" + pattern)
    return path


def commands(*path):
    """Each command as its words, with its subcommands and its options."""
    text = run_sepp(*path, "--help").stdout
    names = re.findall(r"^  (\S+)", text.partition("\nCommands:\n")[2].partition("\n\n")[0], re.M)
    yield path, names, re.findall(r"^ +(?:-., )?(--\S+)", text.partition("\nOptions:\n")[2], re.M)
    for name in names:
        yield from commands(*path, name)


def try_lab(binary, folder):
    output(binary, "lab", "init", "lab", "--port-base", "auto", cwd=folder)
    log = folder / "output"
    with log.open("w") as file:
        process = subprocess.Popen([binary, "lab", "up", "lab"], cwd=folder, stdout=file, stderr=file)
    try:
        # It says this once a request has crossed in each direction.
        wait_until(lambda: "Ctrl-C" in log.read_text() or process.poll() is not None, "the lab to be ready")
        assert process.poll() is None, log.read_text()
    finally:
        process.terminate()
        status = process.wait(TIMEOUT)
    assert status == 0, log.read_text()


def test_the_installed_program_runs_the_lab(root, tmp_path):
    try_lab(installed(root, "bin/sepp"), tmp_path)


def test_the_example_builds_against_the_installed_library(root, tmp_path):
    description = installed(root, "pkgconfig/sepp.pc")
    flags = output("pkg-config", "--cflags", "--libs", "sepp", env={
        "PKG_CONFIG_LIBDIR": str(description.parent), "PKG_CONFIG_SYSROOT_DIR": str(root)}).split()
    # A library that was built with sanitizers needs them in the program too.
    flags += re.findall(r"-fsanitize=[a-z,]+", (BUILD / "build.ninja").read_text())[:1]
    output("cc", "-Wall", "-Werror", installed(root, "examples/protect.c"), *flags, "-o", "protect", cwd=tmp_path)
    assert SUPI in output(tmp_path / "protect", env={"LD_LIBRARY_PATH": str(description.parents[1])})


def test_the_example_configuration_lacks_only_its_certificates(root, world):
    path = shutil.copy(installed(root, "share/sepp/sepp.yaml"), world.folder)
    assert "sepp.crt" in run_sepp("check", "-c", path).stderr
    ours, theirs = Site(world, "visited", VISITED), Site(world, "home", HOME)
    for name, source in ("sepp.crt", ours.identity.cert), ("sepp.key", ours.identity.key), \
            ("home-ca.crt", theirs.ca.cert):
        shutil.copy(source, world.folder / name)
    result = run_sepp("check", "-c", path)
    assert (result.returncode, result.stderr) == (0, "")


@needs("groff")
def test_the_manual_page_has_every_command_and_option(root):
    result = subprocess.run(["groff", "-k", "-man", "-ww", "-Tutf8", "-P-cbou", installed(root, "man1/sepp.1")],
                            capture_output=True, text=True, check=True)
    assert result.stderr == ""
    sections = dict(re.findall(r"^   (sepp .*)\n((?:(?: {4}.*)?\n)*)", result.stdout, re.M))
    expected = {" ".join(("sepp", *path)): options for path, _, options in commands() if path}
    assert list(sections) == list(expected) and "sepp lab init" in sections
    for name, options in expected.items():
        assert set(options) - {"--help", "--version"} <= set(re.findall(r"--[\w-]+", sections[name]))
    assert re.search(r"-c, --config FILE\n +The configuration\n", sections["sepp run"])


def complete(root, *words):
    script = """source "$1"; shift; compopt() { echo FILES; }
                COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _sepp "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
                echo "${COMPREPLY[@]}" """
    return output("bash", "-c", script, "bash", installed(root, "completions/sepp"), BINARY, *words).split()


def test_bash_completes_every_command_and_option(root):
    for path, names, options in commands():
        assert complete(root, *path, "--") == options
        assert complete(root, *path, "") == (names or ["FILES"])


@pytest.mark.parametrize("words, offered", [
    (["lab", "i"], ["init"]),
    (["run", "-c", ""], ["FILES"]),
    (["run", "--config", "=", "se"], ["FILES"]),
    (["lab", "init", "--port-base", ""], []),
    (["lab", "init", "up", "--f"], ["--force"]),
])
def test_bash_completes_values(root, words, offered):
    assert complete(root, *words) == offered


@needs("systemd-analyze")
def test_systemd_accepts_the_unit_and_rates_it_as_hardened(root, tmp_path):
    text = installed(root, "system/sepp.service").read_text()
    [program] = set(re.findall(r"^Exec\w+=(/\S*/sepp) ", text, re.M))
    assert root / program[1:] == installed(root, "bin/sepp")
    unit = tmp_path / "sepp.service"
    unit.write_text(text.replace(f"={program} ", f"={BINARY} "))
    result = subprocess.run(["systemd-analyze", "verify", "--man=no", unit], capture_output=True, text=True)
    assert result.returncode == 0 and "sepp" not in result.stderr, result.stderr
    # In tenths: an exposure of at most 2.0 out of 10.
    output("systemd-analyze", "security", "--offline=yes", "--threshold=20", unit)


@pytest.mark.parametrize("abstract", [False, True])
def test_systemd_is_told_when_the_sepp_listens(world, abstract, monkeypatch):
    sepp = lone_sepp(world)
    monkeypatch.chdir(world.folder)  # a socket's path has at most 107 bytes
    name = f"@sepp-notify-{world.port()}" if abstract else "notify"
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as supervisor:
        supervisor.bind(name.replace("@", "\0"))
        supervisor.settimeout(TIMEOUT)
        sepp.env["NOTIFY_SOCKET"] = name
        sepp.start(wait=False)
        assert supervisor.recv(100) == b"READY=1"
    assert sepp.is_ready()


@pytest.mark.parametrize("name", ["missing", "long" * 50], ids=["missing", "long"])
def test_a_supervisor_that_is_not_there_is_only_logged(world, name):
    sepp = lone_sepp(world)
    sepp.env["NOTIFY_SOCKET"] = str(world.folder / name)
    assert "NOTIFY_SOCKET" in sepp.start().wait_for_log("cannot write")


@needs("dpkg-deb", "dpkg-shlibdeps")
def test_the_deb_has_what_was_installed_and_runs_the_lab(root, tmp_path):
    if not (root / "usr/bin/sepp").exists():
        pytest.skip("the build was not set up with --prefix=/usr")
    package = output(ROOT / "deploy/deb.sh", "--build", BUILD, "--output", tmp_path).strip()
    unpacked = tmp_path / "unpacked"
    output("dpkg-deb", "--raw-extract", package, unpacked)
    assert "sepp " + output("dpkg-deb", "--field", package, "Version") == run_sepp("--version").stdout
    libraries = output("dpkg-deb", "--field", package, "Depends")
    assert "libnghttp2" in libraries and "-dev" not in libraries
    output("md5sum", "--check", "DEBIAN/md5sums", cwd=unpacked)
    for pattern in "sepp.pc", "libsepp.so", "sepp/sepp.h", "sepp.1.gz", "sepp.service", "vendor-completions/_sepp":
        assert installed(unpacked, pattern).read_bytes()
    assert (unpacked / "DEBIAN/conffiles").read_text() == "/etc/sepp/sepp.yaml\n"
    assert installed(unpacked, "etc/sepp/sepp.yaml").exists()
    try_lab(unpacked / "usr/bin/sepp", tmp_path)


def test_the_compose_file_fits_the_lab_that_it_makes(tmp_path):
    services = yaml.safe_load((ROOT / "deploy/compose.yaml").read_text())["services"]
    init = services.pop("init")
    for _ in range(2):  # a second `up` runs it again
        output(*init["entrypoint"], *init["command"], cwd=tmp_path,
               env={"PATH": f"{BINARY.parent}:{os.environ['PATH']}"})
    for name, service in services.items():
        if service["command"][0] == "run":
            assert service["command"][-1] in service["healthcheck"]["test"]
            assert run_sepp("check", *service["command"][1:], cwd=tmp_path).returncode == 0
            config = yaml.safe_load((tmp_path / service["command"][-1]).read_text())
            listeners = [config[section]["listen"] for section in ("sbi", "admin")]
        else:
            listeners = [yaml.safe_load((tmp_path / "lab.yaml").read_text())["observer"]]
        address = service["networks"]["lab"]["ipv4_address"]
        assert [f"{address}:{port.split(':')[-1]}" for port in service["ports"]] == listeners, name
        assert all(port.startswith("127.0.0.1:") for port in service["ports"])
