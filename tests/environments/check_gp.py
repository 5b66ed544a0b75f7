"""The .gp files in a real PARI/GP. Run by `make test-gp`."""

import subprocess
import sys
from pathlib import Path

import pytest

from dsflint import Series, Theory, load, parameter, scalar, solve, wess_zumino, yukawa
from dsflint.numbers.symbols.symbolic import zeta

sys.path.insert(0, str(Path(__file__).parents[1] / "files"))
from test_algebra_systems import EXACT, NAMES, table


@pytest.fixture
def gp(tmp_path):
    def run(r, script, before=""):
        """What `script` prints, once v is the saved result."""
        r.save(tmp_path / "r.gp")
        text = f'{before}\nv = read("r.gp");\n{script}\n'
        command = ["gp", "-q", "-f", "-s", "200M"]
        done = subprocess.run(command, input=text, cwd=tmp_path, capture_output=True, text=True, timeout=60)
        assert not done.stderr
        return done.stdout.strip()

    return run


@pytest.mark.parametrize("name", EXACT)
def test_an_exact_result_is_an_exact_vector(name, gp):
    exact = 'exact(x) = if(type(x) == "t_VEC", vecmin(apply(exact, x)), type(x) == "t_STR" || '
    exact += "precision(x) == oo);"
    assert gp(EXACT[name](), "[type(v), exact(v)]", exact) == '["t_VEC", 1]'


def test_the_coefficients_solve_their_equations(gp):
    assert gp(scalar.series(4), "v") == "[1, 11, 376, 20241]"
    assert gp(solve("y = 1 + α*x*y^2/(1 + c)", 9), "y = Ser(v); y - 1 - alpha*x*y^2/(1 + c)") == "O(x^10)"
    assert gp(solve("y^3 = 2 + x; y(0) = 2^(1/3)", 5), "liftall(Ser(v)^3)") == "2 + x + O(x^6)"
    assert (
        gp(solve("y' = z; z' = -y; z(0) = 1", 7, var="x"), "[Ser(v[1]), Ser(v[2])] == [sin(x), cos(x)]")
        == "1"
    )
    two = solve("y = sqrt(2) + sqrt(3) x y^2", 4)
    assert gp(two, "y = Ser(v); [y - v[1] - v[2]/2*x*y^2 == 0, v[3] == 12*v[1]]") == "[1, 1]"
    assert gp(scalar.logs(4), "v[4][2]") == str(scalar.logs(4)[4, 2])


def test_the_advice_in_the_comments_gives_numbers(gp, tmp_path):
    y, t = solve("y^2 = 2 + x; y(0) = -sqrt(2)", 3), Theory("D*(D^3+D+1)").transseries(2, order=1)
    for r, term, value in (
        (wess_zumino.series(4), "[4]", wess_zumino.series(4)[4]),
        (y, "[2]", y["y"][1]),
        (t, "[2][2]", t[1, 0, 0].series[1]),
    ):
        r.save(tmp_path / "r.gp")
        advice = (tmp_path / "r.gp").read_text().split("For numbers: ")[1].splitlines()[0]
        assert float(gp(r, advice + term)) == pytest.approx(float(value), rel=1e-14)


def test_parameters_are_variables_whatever_the_session_holds(gp):
    r = table([*map(parameter, NAMES), zeta(3)])
    assert (
        gp(r, "[#Set(v), Set(apply(type, v))]", "N = 3; c1 = 2; zeta3 = 1;")
        == f'[{len(NAMES) + 1}, ["t_POL"]]'
    )


def test_every_short_name_that_gp_reserves_is_avoided(gp):
    listed = subprocess.run(["gp", "-q", "-f"], input="?*\n", capture_output=True, text=True).stdout.split()
    names = {name for name in listed if name.isidentifier()}
    assert len(names) > 1000 and gp(table(list(map(parameter, names))), "#Set(v)") == str(len(names))


def test_real_numbers_have_their_digits(gp):
    assert gp(wess_zumino.series(4, digits=80), "\\p90\nabs(v[4] - 160 + 16*zeta(3)) < 1e-77").endswith("\n1")
    assert gp(yukawa.resum(12, a=[0.1, "1+2i"]), "[v[1][1], type(v[2][2])]") == '[1/10, "t_COMPLEX"]'


def test_a_long_coefficient_is_read(gp, tmp_path):
    b, c = parameter("b"), parameter("c")
    terms = [(1 - b + c) ** 220, (1 - b) ** 600 / (2 - b) ** 700]
    assert gp(table(terms), "substvec(v, [b, c], [-1, 1]) == [3^220, 2^600/3^700]") == "1"
    assert list(load(tmp_path / "r.gp")) == terms


@pytest.mark.parametrize("title", ["a\nprint(7)", "a\\", "/* {", '"'])
def test_a_title_stays_in_its_comment(title, gp):
    assert gp(table([zeta(3), zeta(5)], title), "v") == "[zeta3, zeta5]"


@pytest.mark.parametrize(
    "make",
    [
        lambda: scalar.series(300),
        lambda: wess_zumino.series(12),
        lambda: Theory("D*(D+c)", s="s").series(5),
        lambda: solve("y = c + pi*x*y^2/(1 + c)", 4),
        lambda: solve("y^2 = 2 + x; y(0) = sqrt(2)", 4),
    ],
)
def test_what_gp_writes_comes_back(make, gp, tmp_path):
    gp(r := make(), 'write("back.gp", v)')
    first = int(load(tmp_path / "r.gp").rows[0][0])
    assert Series(load(tmp_path / "back.gp", first=first)) == Series(r)
