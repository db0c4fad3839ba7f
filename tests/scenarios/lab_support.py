"""The lab that `sepp lab` makes."""
import json
import subprocess

import yaml
from harness import BINARY, TARGET, TIMEOUT, Admin, run_sepp, wait_until
from harness.process import SANITIZER_REPORT, environment, split_address

PORTS = 11
HOME_DOMAIN, VISITED_DOMAIN = "5gc.mnc001.mcc001.3gppnetwork.org", "5gc.mnc070.mcc999.3gppnetwork.org"


class BuiltInLab:
    def __init__(self, world, *options):
        self.world, self.folder, self.processes = world, world.folder / "my lab", []
        self.starts = 0
        base = world.port()
        while not all(map(world.claim, range(base + 1, base + PORTS))):
            base = world.port()
        assert run_sepp("lab", "init", self.folder, "--port-base", base, *options).returncode == 0
        self.visited, self.home = (world.client(self.address(name, "sbi")) for name in ("visited", "home"))
        self.observer = world.client(split_address(self.read("lab")["observer"]))

    def read(self, name):
        return yaml.safe_load((self.folder / f"{name}.yaml").read_text())

    def address(self, name, section):
        return split_address(self.read(name)[section]["listen"])

    def spawn(self, *arguments):
        with (self.world.folder / "output").open("ab") as output:
            self.processes.append(subprocess.Popen([BINARY, *arguments], stdout=output, stderr=output,
                                                   env=environment(), cwd="/"))
        return self.processes[-1]

    @property
    def output(self):
        return (self.world.folder / "output").read_text()

    def up(self, *options):
        process = self.spawn("lab", "up", self.folder, *options)
        self.starts += 1
        wait_until(lambda: self.output.count("Ctrl-C") == self.starts or process.poll() is not None,
                   "the lab to be ready")
        assert process.poll() is None, self.output
        return process

    def admin(self, name):
        return Admin(self.address(name, "admin"), (self.folder / "admin.token").read_text().strip())

    def ask_home(self, nf, method, path, **options):
        return self.visited.request(method, path, headers={TARGET: f"http://{nf}.{HOME_DOMAIN}"}, **options)

    def seen(self, by):
        return [record for record in self.observer.get("/seen").json if record["by"] == by]

    def close(self):
        for process in self.processes:
            process.terminate()
        for process in self.processes:
            process.wait(TIMEOUT)
        assert not self.processes or not SANITIZER_REPORT.search(self.output), self.output


STEPS = ["discover", "grant", "authenticate", "bind-device", "capabilities", "subscription"]


def probe(folder, settings, *options):
    """Runs `sepp probe`, and returns its steps by name once the exit status is seen to agree with them."""
    path = folder / "trial.yaml"
    path.write_text(yaml.safe_dump(settings))
    result = run_sepp("probe", "-c", path, "--json", *options, timeout=3 * TIMEOUT)
    assert result.stdout, result.stderr
    steps = json.loads(result.stdout)["steps"]
    assert [step["name"] for step in steps] == STEPS[:len(steps)] and all(step["ok"] for step in steps[:-1])
    assert result.returncode == (0 if steps[-1]["ok"] else 1)
    return {step["name"]: step for step in steps}


def failure(steps):
    """The step, the hop and the cause."""
    *_, last = steps.values()
    assert not last["ok"], steps
    return last["name"], last["hop"], last["cause"]


def passed(steps):
    """The steps that ran, when none failed."""
    assert [name for name, step in steps.items() if step["ok"]] == STEPS, steps
    return [name for name, step in steps.items() if not step["skipped"]]
