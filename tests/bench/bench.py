"""Compares sepp with plain proxies, and with itself under more of everything. docs/performance.md has the method."""
import argparse
import pathlib
import tempfile

import messages
from chains import Stage
from measure import Load, cpu_ratio, cpu_ratios, interleave, measure, median, memory


def table(title: str, *columns: str) -> None:
    print(f"\n{title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}")


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def compare(stage: Stage, options: argparse.Namespace) -> None:
    """against nghttpx and HAProxy"""
    chains = [stage.nghttpx(), stage.haproxy(), stage.sepp("sepp, TLS mode", "tls"), stage.sepp("sepp, PRINS", "prins")]
    loads = {"8 connections of 32 streams": Load(options.requests),
             "The same with a 700-byte bearer token": Load(options.requests, token=messages.bearer_token()),
             "One request in flight": Load(options.requests // 10, connections=1, streams=1)}
    for title, load in loads.items():
        results = interleave(stage, [(chain, load) for chain in chains], options.rounds)
        table(title, "Pair", "CPU, µs", "To nghttpx", "Quartiles", "Requests/s", "p50, ms", "p99, ms", "Peak MiB")
        for chain, samples in zip(chains, results):
            low, middle, high = cpu_ratios(samples, results[0])
            row(chain.name, f"{median(samples, 'cpu'):.1f}", f"{middle:.2f}×", f"{low:.2f} to {high:.2f}",
                f"{median(samples, 'rate'):,.0f}", f"{median(samples, 'p50'):.2f}", f"{median(samples, 'p99'):.2f}",
                f"{memory(chain):.1f}")


def endurance(stage: Stage, options: argparse.Namespace) -> None:
    """memory over a million requests"""
    table("Resident MiB after so many requests", "Pair", *(f"{n * 200:,}k" for n in range(1, 6)), "Peak")
    for security in "tls", "prins":
        chain, sizes = stage.sepp(security, security), []
        for _ in range(5):
            measure(stage, chain, Load(200_000))
            sizes.append(memory(chain, "VmRSS"))
        row(chain.name, *(f"{size:.1f}" for size in [*sizes, memory(chain)]))


def growth(stage: Stage, options: argparse.Namespace) -> None:
    """ten times the body, members or secrets; many rules or peers"""
    plain = stage.sepp("PRINS", "prins")
    table("CPU under PRINS", "Change", "Before, µs", "After, µs", "Ratio")

    def report(title: str, *cases: tuple) -> None:
        before, after = interleave(stage, list(cases), options.rounds)
        row(title, f"{median(before, 'cpu'):.1f}", f"{median(after, 'cpu'):.1f}", f"{cpu_ratio(after, before):.2f}×")

    for title, make, small in [("10 KB of text to 100 KB", messages.with_text, 10),
                               ("200 members to 2,000", messages.with_members, 200),
                               ("200 secrets to 2,000", messages.with_secrets, 200)]:
        report(title, *((plain, Load(options.requests // 5 // factor, messages.encode(make(small * factor)), 4, 4))
                        for factor in (1, 10)))
    load = Load(options.requests)
    report("`builtin` to 10,000 more rules", (plain, load), (stage.sepp("rules", "prins", rules=10_000), load))
    report("1 peer to 500", (plain, load), (stage.sepp("peers", "prins", peers=499), load))


def workers(stage: Stage, options: argparse.Namespace) -> None:
    """two workers, with the load on two connections"""
    table("Two connections of 128 streams", "Mode", "1 worker, µs", "2 workers, µs", "Ratio", "Busier worker's share")
    load = Load(options.requests, connections=2, streams=128)
    for security in "tls", "prins":
        cases = [(stage.sepp(security, security, workers=n), load) for n in (1, 2)]
        one, two = interleave(stage, cases, options.rounds)
        row(security, f"{median(one, 'cpu'):.1f}", f"{median(two, 'cpu'):.1f}", f"{cpu_ratio(two, one):.2f}×",
            f"{median(two, 'busiest_worker'):.0%}")


def main() -> None:
    parts = {part.__name__: part for part in (compare, endurance, growth, workers)}
    parser = argparse.ArgumentParser(prog="tests/bench/run.sh", description=__doc__)
    parser.add_argument("--only", action="append", choices=parts,
                        help="; ".join(f"{name}: {part.__doc__}" for name, part in parts.items()))
    parser.add_argument("--rounds", type=int, default=25, help="default: 25")
    parser.add_argument("--requests", type=int, default=10_000, help="for each pair in each round; default: 10000")
    options = parser.parse_args()
    for name in options.only or parts:
        with tempfile.TemporaryDirectory() as folder:
            stage = Stage(pathlib.Path(folder))
            try:
                parts[name](stage, options)
            finally:
                stage.close()


if __name__ == "__main__":
    main()
