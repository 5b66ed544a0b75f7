"""Time and peak memory from 500 to 50,000 loops, each in a new process. Draws docs/scaling.png."""

import subprocess
import sys
from pathlib import Path

import peers
from matplotlib.figure import Figure

ORDERS = {"fast": (500, 1000, 2000, 5000, 10_000, 20_000, 50_000), "flint": (500, 1000, 2000, 4000)}
JOB = """
import re, time, dsflint
dsflint.scalar.series(300, evaluator={evaluator!r})
start = time.perf_counter()
r = dsflint.scalar.series({n}, evaluator={evaluator!r})
seconds = time.perf_counter() - start
assert "Confirmed" in repr(r)
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024
print(seconds, peak, sum(c.bit_length() for c in r) / 8)
"""


def measure(evaluator: str, n: int) -> list[float]:
    command = [sys.executable, "-c", JOB.format(evaluator=evaluator, n=n)]
    return list(
        map(float, subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())
    )


def main() -> None:
    print("\n## Scaling\n\n| evaluator | loops | time | peak memory | result |\n|---|---|---|---|---|")
    curves: dict[str, dict[int, float]] = {
        "PARI/GP, the paper's recursion": {n: peers.pari(n) for n in (500, 1000, 2000)},
        "Sage, lazy series": {n: peers.sage("scalar", n) for n in (500, 1000)},
    }
    for evaluator, orders in ORDERS.items():
        for n in orders:
            time, peak, size = measure(evaluator, n)
            curves.setdefault(f"dsflint, {evaluator}", {})[n] = time
            print(
                f"| {evaluator} | {n:,} | {time:.3g} s | {peak / 1e6:,.0f} MB | {size / 1e6:,.1f} MB |",
                flush=True,
            )
    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes = figure.subplots()
    for (label, times), marker in zip(curves.items(), "s^oD", strict=True):
        axes.loglog(list(times), list(times.values()), marker=marker, label=label)
    axes.set(xlabel="loops", ylabel="seconds", title="The scalar series, exactly")
    axes.set_xticks(ORDERS["fast"], [f"{n:,}" for n in ORDERS["fast"]])
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(Path(__file__).parent.parent / "docs/scaling.png", dpi=110)


if __name__ == "__main__":
    main()
