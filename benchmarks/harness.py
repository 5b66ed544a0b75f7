"""What the benchmarks share: timing without remembered coefficients, and a table of ratios."""

import time
from collections.abc import Callable

import dsflint


def seconds(job: Callable[[], object], repeats: int = 3) -> float:
    """The best wall time of `job`, with every cache emptied first. A slow job runs once."""
    times: list[float] = []
    while len(times) < repeats and sum(times) < 10:
        dsflint.clear_cache()
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def heading(title: str) -> None:
    print(f"\n## {title}\n\n| job | time | against | its time | ratio |\n|---|---|---|---|---|")


def compare(job: str, ours: float, peer: str, theirs: float) -> None:
    """One row of the table."""
    factor = max(ours, theirs) / min(ours, theirs)
    ratio = f"{factor:,.{(factor < 20) + (factor < 2)}f}× {'faster' if ours <= theirs else 'slower'}"
    print(f"| {job} | {ours:.3g} s | {peer} | {theirs:.3g} s | {ratio} |", flush=True)
