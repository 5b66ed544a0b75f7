"""PARI/GP and Sage, each run in a process of its own and timed from inside. Their answers must equal ours."""

import functools
import math
import os
import subprocess
from pathlib import Path

from flint import fmpq

import dsflint

HERE = Path(__file__).parent
SAGE_PYTHON = os.environ.get("SAGE_PYTHON", str(HERE.parent.parent / ".venv-sage/bin/python"))
CHECK = 10**9 + 7
TEXT = {"quotient": "g = a/(1-g)", "exp": "g = a*exp(g)"}


def _best(command: list[str], script: str, expected: int) -> float:
    times: list[float] = []
    while len(times) < 5 and sum(times) < 5:
        done = subprocess.run(command, input=script, capture_output=True, text=True, check=True)
        seconds, answer = done.stdout.split()
        assert seconds == "inf" or int(answer) == expected % CHECK, f"{command[0]} disagrees with dsflint"
        times.append(float(seconds))
    return min(times)


@functools.cache
def pari(n: int) -> float:
    script = f't = getwalltime(); g = scalar({n}); printf("%.3f %d", (getwalltime() - t)/1e3, g % {CHECK})'
    return _best(
        ["gp", "-q", "-f", "-s", "2G", str(HERE / "scalar.gp")], script, int(dsflint.scalar.series(n)[n])
    )


def pari_endless(function: str, n: int, expected: int) -> float:
    script = (
        f't = getwalltime(); g = {function}({n}); printf("%.3f %d", (getwalltime() - t)/1e3, g % {CHECK})'
    )
    return _best(["gp", "-q", "-f", "-s", "2G", str(HERE / "endless.gp")], script, expected)


def pari_series(expression: str, n: int, last_two: fmpq, patience: float) -> float:
    """The time for n orders of an expression in x, or infinity if that is over `patience` seconds."""
    script = f"""x = 'x + O('x^{n + 1}); t = getwalltime(); s = alarm({math.ceil(patience)}, {expression});\
        if(type(s) == "t_SER", printf("%.3f %d", (getwalltime() - t)/1e3,\
            numerator(polcoef(s, {n - 2}) + polcoef(s, {n - 1})) % {CHECK}), print("inf 0"))"""
    return _best(["gp", "-q", "-f", "-s", "2G"], script, int(last_two.numerator))


@functools.cache
def sage(equation: str, n: int) -> float:
    theories = {"scalar": dsflint.scalar, "symbolic": dsflint.Theory("D*(D+2)", s=3)}
    ours = (
        theories[equation].series(n)[n] if equation in theories else dsflint.solve(TEXT[equation], n)["g"][n]
    )
    return _best([SAGE_PYTHON, str(HERE / "lazy_series.py"), equation, str(n)], "", int(ours.numerator))
