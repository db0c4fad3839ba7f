"""One run of h2load through one chain, and what the kernel says that it cost."""
import pathlib
import re
import statistics
import subprocess
from dataclasses import dataclass

import messages
from chains import Chain, Stage


@dataclass
class Load:
    requests: int
    body: bytes = messages.encode(messages.request())
    connections: int = 8
    streams: int = 32
    token: str = ""


@dataclass
class Sample:
    cpu: float  # microseconds for each request and proxy
    rate: float
    p50: float  # milliseconds
    p99: float
    busiest_worker: float  # its share of the workers' time, on the less even of the two proxies


def thread_times(pid: int) -> dict[str, int]:
    """Nanoseconds on a CPU, user and kernel together, by thread."""
    return {f"{(task / 'comm').read_text().strip()}/{task.name}": int((task / "schedstat").read_text().split()[0])
            for task in pathlib.Path(f"/proc/{pid}/task").iterdir()}


def memory(chain: Chain, kind: str = "VmHWM") -> float:
    """MiB, of the larger of the two proxies."""
    statuses = [pathlib.Path(f"/proc/{pid}/status").read_text() for pid in chain.pids]
    return max(int(re.findall(kind + r":\s+(\d+)", status)[0]) for status in statuses) / 1024


def _h2load(stage: Stage, chain: Chain, load: Load) -> tuple[float, list[int]]:
    body, log = stage.folder / "body.json", stage.folder / "h2load.log"
    body.write_bytes(load.body)
    log.unlink(missing_ok=True)
    headers = ["content-type: application/json", "3gpp-sbi-target-apiroot: " + stage.home.api_root("smf")]
    headers += ["authorization: Bearer " + load.token] if load.token else []
    output = subprocess.run(
        ["h2load", f"-n{load.requests}", f"-c{load.connections}", f"-m{load.streams}", f"-d{body}",
         f"--log-file={log}", *(f"-H{header}" for header in headers), f"http://127.0.0.1:{chain.port}{messages.PATH}"],
        capture_output=True, text=True, timeout=900, check=True).stdout
    if f"status codes: {load.requests} 2xx" not in output or "0 failed, 0 errored" not in output:
        raise SystemExit(f"{chain.name}: not every answer was 2xx\n{output}")
    with log.open() as lines:
        return float(re.findall(r"([\d.]+) req/s", output)[0]), sorted(int(line.split()[2]) for line in lines)


def measure(stage: Stage, chain: Chain, load: Load) -> Sample:
    before = [thread_times(pid) for pid in chain.pids]
    rate, latencies = _h2load(stage, chain, load)
    spent = [{name: now - start.get(name, 0) for name, now in thread_times(pid).items()}
             for pid, start in zip(chain.pids, before)]
    workers = [[time for name, time in each.items() if name.startswith("worker")] or [1] for each in spent]
    return Sample(sum(sum(each.values()) for each in spent) / 1000 / load.requests / len(spent), rate,
                  latencies[len(latencies) // 2] / 1000, latencies[len(latencies) * 99 // 100] / 1000,
                  max(max(each) / sum(each) for each in workers))


def interleave(stage: Stage, cases: list[tuple[Chain, Load]], rounds: int) -> list[list[Sample]]:
    """Each case's samples. Every round runs all cases, after one round that only warms them up."""
    table = [[measure(stage, *case) for case in cases] for _ in range(rounds + 1)]
    return [list(column) for column in zip(*table[1:])]


def median(samples: list[Sample], name: str) -> float:
    return statistics.median(getattr(sample, name) for sample in samples)


def cpu_ratios(samples: list[Sample], base: list[Sample]) -> list[float]:
    """The quartiles of the ratios within each round."""
    ratios = [sample.cpu / other.cpu for sample, other in zip(samples, base)]
    return statistics.quantiles(ratios, method="inclusive") if len(ratios) > 1 else ratios * 3


def cpu_ratio(samples: list[Sample], base: list[Sample]) -> float:
    return cpu_ratios(samples, base)[1]
