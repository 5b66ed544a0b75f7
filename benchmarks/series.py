"""The main job, beside PARI/GP and Sage. With --long, also PARI/GP at 4,000 loops (ten minutes)."""

import itertools
import os
import subprocess
import sys
import tempfile

import peers
from harness import compare, heading, seconds

import dsflint

COLD = [sys.executable, "-m", "dsflint", "scalar", "2000"]
FIRST_CALL = """
import time
from IPython.core.interactiveshell import InteractiveShell
shell = InteractiveShell.instance()
start = time.perf_counter()
shell.run_cell("%load_ext dsflint")
shell.run_cell("%ds {line}").raise_error()
print(time.perf_counter() - start)
"""


def in_new_process(line: str, **environment: str) -> float:
    """From before `%load_ext` to the end of the display."""
    command = [sys.executable, "-c", FIRST_CALL.format(line=line)]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, check=True)
    return float(done.stdout.split()[-1])


def ours(n: int, evaluator: str = "fast", workers: int | None = None) -> float:
    return seconds(lambda: dsflint.scalar.series(n, evaluator=evaluator, workers=workers), repeats=5)


def main() -> None:
    dsflint.scalar.series(300, evaluator="fast")
    heading("The scalar series")
    first = min(in_new_process("scalar 500") for _ in range(5))
    compare("`%load_ext` and `%ds scalar 500`", first, "PARI/GP, 500", peers.pari(500))
    compare("1,000 loops, FLINT", ours(1000, "flint"), "Sage, 1,000", peers.sage("scalar", 1000))
    compare("2,000 loops, FLINT", ours(2000, "flint"), "PARI/GP, 2,000", peers.pari(2000))
    times = {n: ours(n) for n in (2000, 4000, 8000, 16000)}
    compare("2,000 loops, fast", times[2000], "PARI/GP, 2,000", peers.pari(2000))
    if "--long" in sys.argv:
        compare("4,000 loops, fast", times[4000], "PARI/GP, 4,000", peers.pari(4000))
    for half, whole in itertools.pairwise(times):
        compare(f"{whole:,} loops, fast", times[whole], f"{half:,} loops", times[half])
    compare("10,000 loops, two threads", ours(10000, workers=2), "one thread", ours(10000, workers=1))
    cold = min(seconds(lambda: subprocess.run(COLD, capture_output=True, check=True)) for _ in range(2))
    compare("2,000 loops, `dsflint scalar 2000` in a new process", cold, "PARI/GP, 2,000", peers.pari(2000))
    with tempfile.TemporaryDirectory() as empty:
        compiling = in_new_process("scalar 100 evaluator=fast", NUMBA_CACHE_DIR=empty)
    loading = min(in_new_process("scalar 100 evaluator=fast") for _ in range(3))
    print(f"\nThe kernel compiles once, in {compiling:.2g} s. A new process loads it in {loading:.2g} s.")


if __name__ == "__main__":
    main()
