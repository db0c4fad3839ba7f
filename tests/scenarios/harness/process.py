"""The real `sepp` binary: its commands, and `sepp run` under supervision."""
import json
import os
import pathlib
import re
import signal
import subprocess

from .admin import Admin, read_metrics
from .waiting import TIMEOUT, wait_until

ROOT = pathlib.Path(__file__).resolve().parents[3]
SHARED = ROOT.parent / "shared"
BINARY = pathlib.Path(os.environ.get("SEPP", ROOT / "build/proxy/sepp")).resolve()
SANITIZER_REPORT = re.compile(r"(ERROR|WARNING|SUMMARY): \w+Sanitizer|: runtime error: ")
TOKEN = "scenario-admin-token-0123456789abcdef"


def environment(extra=None):
    return {"UBSAN_OPTIONS": "halt_on_error=1:print_stacktrace=1", **os.environ, **(extra or {})}


def run_sepp(*arguments, env=None, timeout=TIMEOUT, **options):
    """Runs a command to its end, and returns the CompletedProcess with text output. A crash fails."""
    options.setdefault("input", "")
    result = subprocess.run([BINARY, *map(str, arguments)], env=environment(env), timeout=timeout,
                            capture_output=True, text=True, errors="replace", **options)
    assert result.returncode in (0, 1, 2) and not SANITIZER_REPORT.search(result.stderr), result.stderr
    return result


def split_address(text):
    host, _, port = text.rpartition(":")
    return host.strip("[]"), int(port)


class Sepp:
    """`config` is a dict, which is written out at each `start`, `reload` and `check`."""
    command = "run"

    def __init__(self, folder, config):
        self.folder, self.config = folder, config
        self.config_path, self.log_path = folder / "sepp.yaml", folder / "sepp.log"
        self.env = {}
        self.launcher = []  # words to put before the command, such as prlimit's
        self.admin_ca = None
        self.process = None
        folder.mkdir(exist_ok=True)
        self.log_path.touch()
        (folder / "admin.token").write_text(TOKEN + "\n")
        (folder / "admin.token").chmod(0o600)

    def address(self, section, key="listen"):
        return split_address(self.config[section][key])

    @property
    def admin(self):
        return Admin(self.address("admin"), TOKEN, self.admin_ca)

    def write_config(self):
        self.config_path.write_text(json.dumps(self.config, indent=2, default=str))

    def check(self):
        self.write_config()
        return run_sepp("check", "-c", self.config_path, env=self.env)

    def start(self, wait=True):
        assert self.process is None, "it is running already"
        self.write_config()
        with self.log_path.open("ab") as log:
            self.process = subprocess.Popen([*self.launcher, BINARY, self.command, "-c", self.config_path],
                                            stdout=log,
                                            stderr=log, stdin=subprocess.DEVNULL, env=environment(self.env))
        if wait:
            wait_until(self.is_ready, "sepp to be ready")
        return self

    def is_ready(self):
        assert self.process.poll() is None, f"sepp ended with {self.process.returncode}:\n{self.log[-4000:]}"
        try:
            return self.admin.get("/readyz").status == 200
        except ConnectionError:
            return False

    def signal(self, number):
        self.process.send_signal(number)

    def reload(self):
        """Sends SIGHUP, and returns the line of the log that tells how the reload went."""
        self.write_config()
        since = len(self.log)
        self.signal(signal.SIGHUP)
        return self.wait_for_log("reload", since)

    def wait(self, expected=0):
        """Waits for the process to end with that status, and with no sanitizer report."""
        process, self.process = self.process, None
        try:
            status = process.wait(2 * TIMEOUT)
        finally:
            process.kill()
        assert status == expected and not SANITIZER_REPORT.search(self.log), \
            f"sepp ended with {status}:\n{self.log[-8000:]}"

    def stop(self):
        if self.process:
            self.signal(signal.SIGTERM)
            self.wait()

    def kill(self):
        self.signal(signal.SIGKILL)
        self.wait(-signal.SIGKILL)

    def restart(self):
        self.stop()
        self.start()

    @property
    def log(self):
        """All that it wrote, through restarts."""
        return self.log_path.read_text(errors="replace")

    def wait_for_log(self, pattern, since=0):
        """The first whole line after offset `since` in which the regex `pattern` is found."""
        return wait_until(lambda: re.search(f"^.*(?:{pattern}).*\n", self.log[since:], re.M),
                          f"/{pattern}/ in the log").group()

    def metrics(self):
        return read_metrics(self.admin.get("/metrics").text)

    def metric(self, name, **labels):
        """The sum of the samples of `name` that have these labels."""
        return sum(value for sample, have, value in self.metrics()
                   if sample == name and all(have.get(key) == str(want) for key, want in labels.items()))

    def peers(self):
        return {peer["name"]: peer for peer in self.admin.get("/v1/peers").json["peers"]}

    def wait_established(self, *names):
        """Waits for the named peers, or else for all."""
        def established():
            peers = self.peers()
            return all(peers[name]["state"] == "established" for name in names or peers)
        wait_until(established, f"{self.folder.name} to have its N32 contexts")

    def put_policy(self, policy_id, *rules, **fields):
        answer = self.admin.put(f"/v1/policies/{policy_id}", json={"rules": list(rules), **fields})
        assert answer.status in (200, 201), answer
