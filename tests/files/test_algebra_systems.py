"""The .m and .gp files. tests/environments/check_gp.py reads them in gp itself."""

import re
from pathlib import Path

import pytest
import sympy
from dsflint_magics import command, verbs
from dsflint_magics.words import Words
from flint import fmpq
from sympy.parsing.mathematica import parse_mathematica
from test_pickles import KINDS

import dsflint
from dsflint import InputError, Series, Theory, load, parameter, scalar, solve, wess_zumino, yukawa
from dsflint.numbers.symbols.symbolic import zeta

SAMPLES = Path(__file__).parents[1] / "samples"
both = pytest.mark.parametrize("ending", [".m", ".gp"])
NAMES = "I E D N C O gamma beta α alpha Λ γ_E c_1 c1 m_e mass zeta3 sum".split()  # noqa: SIM905
c, pi = parameter("c"), parameter("π")


def table(terms, title="terms"):
    """A result with these coefficients, from order -1."""
    r = load(SAMPLES / "scalar-v1.json")
    page = type(r._about)(title, notes=[title])
    return type(r)(["n", title], [[fmpq(n).p, x] for n, x in enumerate(terms, -1)], page)


EXACT = {
    **{
        name: KINDS[name][0]
        for name in "coefficients residues rainbow asymptotic logs minimal leading solution loaded weights "  # noqa: SIM905
        "parameters dimensions coupled transseries".split()
    },
    "pole": lambda: solve("y = 1/x^2 + pi*x*y/(1 + α)", 4),
    "one term": lambda: scalar.series(1),
    "long numbers": lambda: solve("y = 7^9000 + x*y", 2),
    "surds": lambda: Theory("D*(D^2+3*D+1)").transseries(2, order=1),
    "imaginary": lambda: Theory("D*(D^2+1)").transseries(2, order=1),
    "cube root": lambda: solve("y^3 = 2 + x; y(0) = 2^(1/3)", 3),
    "cubic": lambda: Theory("D*(D^3+D+1)").transseries(2, order=1),
    "names": lambda: table([k + parameter(name) ** 2 / zeta(3) for k, name in enumerate(NAMES)]),
}


def saved(r, path):
    r.save(path)
    return load(path)


def in_sympy(r, tmp_path):
    """The .m file, by sympy's reader. That knows no Greek letters."""
    r.save(tmp_path / "r.m")
    found = parse_mathematica(re.sub(r"\\\[(\w+)\]", r"greek\1", (tmp_path / "r.m").read_text()))
    return sympy.Tuple(*found).replace(sympy.Function("Zeta"), sympy.zeta)


@both
@pytest.mark.parametrize("name", EXACT)
def test_an_exact_result_comes_back_as_from_json(name, ending, tmp_path):
    r = EXACT[name]()
    back, whole = saved(r, tmp_path / f"r{ending}"), saved(r, tmp_path / "r.json")
    assert (back.columns, back.rows, back._about.facts) == (whole.columns, whole.rows, whole._about.facts)
    assert (tmp_path / f"r{ending}").read_bytes().isascii()


def test_another_reader_finds_the_same_numbers(tmp_path):
    for r in wess_zumino.series(8), Theory("D*(D+c)", s="s").series(4), scalar.series(30):
        assert [sympy.expand(x) for x in in_sympy(r, tmp_path)] == [sympy.expand(x) for x in r]
    for r in (
        EXACT["cube root"](),
        solve("y = 1 + pi*x*y^2/(1 + c)", 3),
        solve("y^2 = 2 + x; y(0) = sqrt(2)", 3),
    ):
        pairs = zip(in_sympy(r, tmp_path), r["y"][:4], strict=True)
        assert all(sympy.simplify(x - sympy.sympify(y)) == 0 for x, y in pairs)
    r = scalar.logs(3)
    assert in_sympy(r, tmp_path) == tuple(tuple(r[n, k + 1] for k in range(n)) for n in (1, 2, 3))
    r = scalar.asymptotic(3)
    assert in_sympy(r, tmp_path) == (tuple(r.A), tuple(r.B))
    assert str(in_sympy(wess_zumino.series(4, digits=25), tmp_path)[3]) == "140.7670895494464914336042"


def test_no_parameter_takes_a_name_of_mathematica(tmp_path):
    table([parameter(name) for name in NAMES]).save(tmp_path / "r.m")
    assert (tmp_path / "r.m").read_text().split("*)\n{\n")[1].replace(",", "").split()[:-1] == [
        *("IPar", "EPar", "DPar", "NPar", "CPar", "OPar", "gamma", "beta", r"\[Alpha]", "alpha"),
        *(r"\[CapitalLambda]", "EulerGamma", "c1", "c1Par", "me", "mass", "zeta3", "sum"),
    ]


@both
def test_real_numbers_keep_their_digits(ending, tmp_path):
    path = tmp_path / f"r{ending}"
    r = wess_zumino.series(30, digits=12)
    assert [str(x) for _, x in saved(r, path)._rows] == [str(x) for _, x in r._page().table.rows()]
    v = scalar.value(a=10, digits=40)
    assert abs(saved(v, path)["all"] - v.value) < 1e-40
    assert saved(saved(v, tmp_path / "r.json"), tmp_path / "again.m").rows == load(path).rows
    sweep = saved(yukawa.resum(12, a=[0.1, "1+2i"]), path)
    assert sweep.rows[0][0] == fmpq(1, 10) and sweep.rows[1][:2] == ["1+2i", "-0.530082 - 0.719995i"]
    assert saved(Theory("D*(D^2+3*D+1)").growth(2), path)["base"] == 3 + sympy.sqrt(5)
    (tmp_path / "r.txt").write_text("1.5e-400\n0 ± 3e-20\n")
    (_, tiny), (_, zero) = saved(load(tmp_path / "r.txt"), path)._rows
    assert str(tiny).startswith("(1.5e-400 ±") and 3e-20 <= zero.ball().rad() < 2e-19


@both
@pytest.mark.parametrize(
    "title", ["*) Quit[] (*", "(*)", "a\nquit()", "a\rb\\", '\\:002a) "%41" {', "γ\u2028]}"]
)
def test_no_text_leaves_its_comment(title, ending, tmp_path):
    back = saved(table([c, fmpq(1, 2)], title), path := tmp_path / f"r{ending}")
    assert back._about.title == back.columns[1] == title and back.rows == [[-1, c], [0, fmpq(1, 2)]]
    for line in path.read_text().splitlines()[:-4]:
        inside = re.fullmatch(r"\(\* (.*) \*\)" if ending == ".m" else r"\\\\ (.*)", line)[1]
        assert not re.search(r"\(\*|\*\)|\\", inside)


@both
def test_a_result_without_numbers_is_refused_before_the_work(ending, tmp_path):
    path = tmp_path / f"r{ending}"
    for r in yukawa.duality(3), yukawa.equations(), dsflint.guess(yukawa.series(30)), yukawa.check(4):
        with pytest.raises(InputError, match=r"save it as \.json"):
            r.save(path)
    for verb in verbs.WORDY:
        subject = [] if verb in verbs.FUNCTIONS and verb not in verbs.METHODS else ["yukawa"]
        with pytest.raises(InputError, match=r"save it as \.json"):
            command.interpret(Words([*subject, verb], {"out": str(path)}), {})
    assert not path.exists()


@both
def test_a_file_is_a_subject(ending, tmp_path):
    yukawa.series(30).save(path := tmp_path / f"r{ending}")
    r = command.interpret(Words([f'"{path}"', "guess"], {}), {}).run()
    assert r.series[35] == yukawa.series(35)[35] and load(path).gamma == yukawa.series(30).gamma


@both
def test_the_released_sample_opens(ending):
    r = load(SAMPLES / f"kinds-v1{ending}")
    h = solve("y = 1/x + x*(pi + gamma/(1 + α))*y", 2)["y"]
    assert r["y"] == h and r.rows[0][0] == -1 and r["z"][1] == 160 - 16 * zeta(3)


@both
@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version 1", "version 2", "format version 2"),
        ("376,", "37b,", r"line \d+: '37b' is not a number"),
        ("376,", "376", "is not a number"),
        ("376,", "376,,", "damaged"),
        ("20241\n", "20241,\n[", "damaged"),
        ("For dsflint.load", "", "damaged"),
        ("dsflint for", "", "damaged"),
    ],
)
def test_a_newer_or_damaged_file_is_refused(ending, old, new, message, tmp_path):
    scalar.series(4).save(path := tmp_path / f"r{ending}")
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        load(path)


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("[c, 2*c^2 + 1, c + 1, 1/(c + 1)]", [c, 2 * c**2 + 1, c + 1, 1 / (c + 1)]),
        (
            "[1, -16*zeta3 + 160, zeta5, (c + 1)*pi^2 + (c - 2)]",
            [1, 160 - 16 * zeta(3), zeta(5), (c + 1) * pi**2 + c - 2],
        ),
        ("1 + (2*zeta3 + 1)*x + O(x^2)", [1, 1 + 2 * zeta(3)]),
        ("[Mod(1/4*sqrt2 + 1, sqrt2^2 - 2), 3]", [1 + sympy.sqrt(2) / 4, 3]),
        ("\\\\ 5 terms\n/* 7\n8 */\nVecsmall([1, 2, 3])", [1, 2, 3]),
        ("List([1, 2, 3])", [1, 2, 3]),
    ],
)
def test_what_gp_writes_is_read(text, terms, tmp_path):
    (tmp_path / "v.gp").write_text(text + "\n")
    assert Series(load(tmp_path / "v.gp"))[: len(terms)] == terms


@pytest.mark.parametrize("text", ["[1, 2, x3]", "[1, approx - 12]", "[1, 2 c^2]", "[Mod(3, 7), Mod(1, 7)]"])
def test_a_slip_in_a_vector_is_no_parameter(text, tmp_path):
    (tmp_path / "v.gp").write_text(text)
    with pytest.raises(InputError):
        load(tmp_path / "v.gp")
