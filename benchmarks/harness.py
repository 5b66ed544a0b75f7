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
    print(f"\n## {title}\n\n| job | time | against | its time | ratio | target |\n|---|---|---|---|---|---|")


def compare(
    job: str,
    ours: float,
    peer: str,
    theirs: float,
    *,
    faster: float | None = None,
    within: float | None = None,
) -> None:
    """One row. The target is to be `faster` times as fast as the peer, or `within` so many times its time."""
    if within is not None:
        ratio, target, met = f"{ours / theirs:.2f}× the time", f"≤ {within:g}×", ours <= within * theirs
    else:
        ratio, target = f"{theirs / ours:,.1f}× faster", f"≥ {faster:,g}×" if faster else ""
        met = theirs >= (faster or 0) * ours
    verdict = f"{target}, {'met' if met else '**missed**'}" if target else ""
    print(f"| {job} | {ours:.3g} s | {peer} | {theirs:.3g} s | {ratio} | {verdict} |", flush=True)
