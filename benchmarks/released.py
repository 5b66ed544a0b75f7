"""The main job beside another checkout of dsflint, each run in a new process: python released.py PATH.

The two take turns, and the best time of each is shown. With --short, 20,000 loops are left out.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import compare, heading

SCRIPT = """
import time
from IPython.core.interactiveshell import InteractiveShell
shell = InteractiveShell.instance()
for line in {before!r}:
    shell.run_cell(line).raise_error()
start = time.perf_counter()
for line in {timed!r}:
    shell.run_cell(line).raise_error()
print(time.perf_counter() - start)
"""
BYTECODE = tempfile.TemporaryDirectory()
LOAD = ["%load_ext dsflint"]
WARM = [*LOAD, "%ds scalar 300 evaluator=fast"]
#: The job, the lines that come first, those that are timed, and how often.
JOBS = [
    ("`%load_ext`", [], LOAD, 15),
    ("`%load_ext` and `%ds scalar 500`", [], [*LOAD, "%ds scalar 500"], 15),
    ("starting `fast` in a new process", LOAD, ["%ds scalar 100 evaluator=fast"], 3),
    ("`%ds scalar 2000` in a new process", LOAD, ["%ds scalar 2000"], 3),
    ("100,000 loops modulo 10⁹+7", WARM, ["%ds scalar 100000 mod=1000000007"], 2),
    ("10,000 loops", WARM, ["%ds scalar 10000"], 2),
    ("writing them as a b-file", [*WARM, "r = %ds scalar 10000"], ["r.save('scalar.txt')"], 1),
    ("20,000 loops", WARM, ["%ds scalar 20000"], 1),
]


def run(checkout: Path, before: list[str], timed: list[str]) -> float:
    command = [sys.executable, "-c", SCRIPT.format(before=before, timed=timed)]
    # Both run from bytecode, as an installed package does.
    env = os.environ | {
        "PYTHONPATH": str(checkout),
        "PYTHONDONTWRITEBYTECODE": "",
        "PYTHONPYCACHEPREFIX": BYTECODE.name,
    }
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True, check=True)
    return float(done.stdout.split()[-1])


def main(other: str, short: bool = False) -> None:
    checkouts = Path(__file__).resolve().parent.parent, Path(other).resolve()
    if not (checkouts[1] / "dsflint").is_dir():
        sys.exit(f"{other} is not a checkout of dsflint")
    for checkout in checkouts:  # so that no compiling is timed
        run(checkout, [*LOAD, "r = %ds scalar 4500", "r.save('scalar.txt')"], [])
    heading("Beside another checkout")
    for job, before, timed, repeats in JOBS[: len(JOBS) - short]:
        times = [[run(checkout, before, timed) for checkout in checkouts] for _ in range(repeats)]
        ours, theirs = map(min, zip(*times, strict=True))
        compare(job, ours, checkouts[1].name, theirs)


if __name__ == "__main__":
    paths = [word for word in sys.argv[1:] if word != "--short"]
    if len(paths) != 1:
        sys.exit(__doc__)
    main(paths[0], "--short" in sys.argv)
