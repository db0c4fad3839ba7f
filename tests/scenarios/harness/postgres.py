"""A real PostgreSQL server of the scenario's own, on loopback."""
import glob
import os
import pathlib
import shutil
import signal
import subprocess
import tempfile

from .waiting import TIMEOUT, wait_until

_FOUND = shutil.which("initdb") or max(glob.glob("/usr/lib/postgresql/*/bin/initdb"), default=None)
PROGRAMS = pathlib.Path(_FOUND).resolve().parent if _FOUND else None
PASSWORD = "scenario-database-password"
# PostgreSQL refuses to run as root.
ACCOUNT = {"user": "nobody", "group": 65534, "extra_groups": []} if os.geteuid() == 0 else {}


class Postgres:
    def __init__(self, port):
        self.port, self.process, self._databases = port, None, 0
        # Not pytest's folder, which no other user may enter.
        self.folder = pathlib.Path(tempfile.mkdtemp(prefix="sepp-postgres-"))
        if ACCOUNT:
            shutil.chown(self.folder, ACCOUNT["user"])
        (self.folder / "password").write_text(PASSWORD)
        (self.folder / "password").chmod(0o644)
        subprocess.run([PROGRAMS / "initdb", "-D", "data", "-U", "sepp", "--pwfile", "password", "--no-sync",
                        "-A", "scram-sha-256", "-E", "UTF8", "--no-locale"],
                       cwd=self.folder, check=True, capture_output=True, timeout=4 * TIMEOUT, **ACCOUNT)

    def uri(self, database="postgres"):
        return f"postgresql://sepp:{PASSWORD}@127.0.0.1:{self.port}/{database}"

    def start(self):
        if self.process:
            return
        with (self.folder / "log").open("ab") as log:
            self.process = subprocess.Popen(
                [PROGRAMS / "postgres", "-D", "data", "-h", "127.0.0.1", "-p", str(self.port), "-k", "",
                 "-c", "fsync=off"],
                cwd=self.folder, stdout=log, stderr=log, **ACCOUNT)
        probe = [PROGRAMS / "pg_isready", "-q", "-d", self.uri()]
        wait_until(lambda: subprocess.run(probe).returncode == 0, "PostgreSQL to start")

    def stop(self):
        if self.process:
            self.process.send_signal(signal.SIGINT)
            self.process.wait(TIMEOUT)
            self.process = None

    def signal_all(self, number):
        """SIGSTOP makes it hang with its connections open, until SIGCONT."""
        pid = self.process.pid
        os.kill(pid, number)
        for child in pathlib.Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
            try:
                os.kill(int(child), number)
            except ProcessLookupError:
                pass

    def sql(self, uri, statement):
        subprocess.run([PROGRAMS / "psql", "-X", "-d", uri, "-c", statement], check=True, capture_output=True,
                       timeout=TIMEOUT)

    def new_database(self):
        """The URI of an empty database."""
        self._databases += 1
        self.sql(self.uri(), f"CREATE DATABASE store{self._databases}")
        return self.uri(f"store{self._databases}")

    def close(self):
        self.stop()
        shutil.rmtree(self.folder)
