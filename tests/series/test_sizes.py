"""Jobs that are large by their coefficients or parameters are refused with their size."""

import subprocess
import sys

import pytest
from flint import fmpz

from dsflint import InputError, parameter, solve
from dsflint.series import SPARE_PRIMES
from dsflint.solver.truncated import Modular, Truncation

CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9, 4 * 10**9))
import dsflint
try:
    dsflint.solve(sys.argv[1], int(sys.argv[2]))
except dsflint.InputError as error:
    print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
@pytest.mark.parametrize(
    ("text", "n", "size"),
    [
        ("g = a*(10^100000+c)^9999", 10, "bits"),
        ("g = a*(10^100000+c+g)^9999", 10, "terms of"),
        ("g = a*(10^100000+g)^9999", 10, "bits"),
        ("g = a*(1+b+c+m)^5000", 10, "terms of"),
        ("g = a*Product_{k=1..500}(10^100000+c)", 10, "501 terms of"),
        ("g = (1+c+a)^9999", 10, "terms of degree"),
        ("A = " + "*".join(f"Sum_{{{k}>=1}} x^{k}" for k in "bdfhjklmnpqrsu"), 10, "14 deep"),
        ("g = a + (1+c)^9999*g^2", 10, "GB of memory"),
        ("g = a + 9^(9^6)*g^2", 2000, "GB of memory"),
        ("g = a + 9^(9^6)*g^2", 150, "GB of memory"),
        ("g = a + g^2/9^(9^6)", 2000, "GB of memory"),
        ("g = exp(9^(9^6)*a)", 2000, "GB of memory"),
    ],
)
def test_refused_under_a_cap(text, n, size):
    run = subprocess.run([sys.executable, "-c", CAPPED, text, str(n)], capture_output=True, text=True)
    assert run.returncode == 0 and size in run.stdout


def test_a_power_of_a_coefficient_is_sized():
    with pytest.raises(InputError, match="10000 terms of"):
        (parameter("c") + fmpz(10) ** 100000) ** 9999


def test_a_large_number_that_does_not_grow_is_taken():
    assert solve("g = 9^(9^6) + a*g", 300, memory=1)["g"][300] == fmpz(9) ** 9**6
    assert solve("g = a + 10^2000*g^2", 20, memory=1)["g"][5] == 14 * fmpz(10) ** 8000


def test_a_start_of_high_degree_in_a_parameter_is_found():
    assert solve("g = (1+c+a)^300", 2)["g"][1] == 300 * (1 + parameter("c")) ** 299


def test_a_whole_exponent_is_confirmed_without_exact_arithmetic(monkeypatch):
    def only_modular(ring, *args, series=Truncation.series):
        assert isinstance(ring, Modular)
        return series(ring, *args)

    monkeypatch.setattr(Truncation, "series", only_modular)
    assert "Confirmed" in repr(solve("g = a + g^2/9^(3^2); g(0) = 0", 10))


def test_the_residue_of_a_high_power():
    x, p = parameter("c") / 3 + 1, SPARE_PRIMES[0]
    assert (x**600).residue(p) == pow(x.residue(p), 600, p)
