"""Whatever a result shows comes back from a pickle, a file or a DataFrame."""

import pickle
from pathlib import Path

import mpmath
import pytest
from flint import fmpq
from test_pickles import KINDS

import dsflint
from dsflint import InputError, Series, Theory, load, scalar, solve, wess_zumino, yukawa
from dsflint.results.base import Result

SAMPLES = Path(__file__).parents[1] / "samples"
ENDINGS = [".json", ".csv", ".tex", ".txt"]
ROOTED_TREES = "A(x) = x*exp(Sum_{k>=1} A(x^k)/k)"
SYSTEM = "x^2 y' = y - x + y*z; z = x^2 + x*y"

#: Results with more terms than a series has by default.
LONG = {
    "endless sum": lambda: solve(ROOTED_TREES, 40),
    "two endless sums": lambda: solve(f"{ROOTED_TREES}; B = A^2/x^3", 30),
    "substituted": lambda: solve("A(x) = x + c*Sum_{k>=2} A(x^k)", 30).subs(c=2),
    "modular": lambda: solve("g = a + g^2; h = g^2", 30, mod=101),
    "fractions": lambda: solve("g' = 1 + g^2/3", 30),
    "long coefficients": lambda: scalar.series(30),
    "long dimensions": lambda: wess_zumino.series(25),
    "long transseries": lambda: yukawa.transseries(40, order=4),
    "transseries of a system": lambda: dsflint.transseries(solve(SYSTEM, 5), 30, order=3),
    "sector": lambda: scalar.transseries(25)[1, 1, 0],
    "real asymptotic": lambda: Theory("D*(D+c)").asymptotic(3),
}
MAKERS = {name: make for name, (make, _) in KINDS.items()} | LONG


@pytest.mark.parametrize("name", MAKERS)
def test_a_pickle_shows_and_saves_what_the_result_does(name, tmp_path):
    dsflint.clear_cache()
    r = MAKERS[name]()
    back = pickle.loads(pickle.dumps(r))  # before a display computes anything
    assert type(back) is type(r)
    if isinstance(r, Result):
        for x, file in (r, "r.json"), (back, "back.json"):
            x.save(tmp_path / file)
        assert load(tmp_path / "back.json").rows == load(tmp_path / "r.json").rows
        assert back._page().title == r._page().title and back._repr_html_() and back._repr_latex_()


def test_a_series_of_a_solution_pickles_to_the_order_asked():
    assert pickle.loads(pickle.dumps(solve(ROOTED_TREES, 30)["A"]))[30] == 354426847597  # A000081


def test_a_pickled_guess_has_the_terms_that_it_came_from():
    terms = yukawa.series(50)
    back = pickle.loads(pickle.dumps(dsflint.guess(terms)))
    assert back.series[45] == terms[45]


def test_a_short_pickle_shows_what_it_has():
    r = pickle.loads((SAMPLES / "short-pickles/solution.pickle").read_bytes())
    assert "4688676" in repr(r) and "Only the orders below 20" in repr(r)
    assert list(r.to_pandas().index) == list(range(20))


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize(
    "make",
    [
        lambda: yukawa.transseries(4),
        lambda: yukawa.transseries(1),
        lambda: scalar.transseries(4),
        lambda: dsflint.transseries(solve(SYSTEM, 5), 4)["y"],
        lambda: dsflint.transseries(solve(SYSTEM, 5), 4)["z"],
    ],
)
def test_a_saved_transseries_keeps_actions_and_powers(tmp_path, make, ending):
    r = make()
    r.save(tmp_path / f"r{ending}")
    load(tmp_path / f"r{ending}").save(tmp_path / "again.csv")
    for back in load(tmp_path / f"r{ending}"), load(tmp_path / "again.csv"):
        assert Series(back) == Series(r) and Series(back).precision == r[0].power + r[0].terms
        assert list(back.sectors.values())[: len(r)] == [(x.action, x.power) for x in r]


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_saved_sector_keeps_its_action_and_power(tmp_path, ending):
    r = yukawa.transseries(4)[1]
    r.save(tmp_path / f"r{ending}")
    back = load(tmp_path / f"r{ending}")
    assert Series(back)[:4] == Series(r)[:4] and list(back.sectors.values()) == [(r.action, r.power)]


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("transseries-*")), ids=lambda path: path.name)
def test_released_transseries_files_open(path):
    back, gamma = load(path), [0, fmpq(-1, 2), fmpq(1, 8), fmpq(-1, 8), fmpq(27, 128)]
    assert len(back.columns) == 4 and back.rows[3][1:] == [gamma[4], fmpq(579, 1024), fmpq(97, 64)]
    assert Series(load(path, first=1))[:5] == gamma
    if path.stem == "transseries-v1" and path.suffix != ".json":
        assert "does not say which power" in repr(back)
    else:
        assert Series(back)[:5] == gamma


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("n,y[0],y[0] action,y[0] power\n0,1,0,1\n1,1,0,2\n", "differs from row to row"),
        ("n,y[0],y[0] power\n0,1,1\n1,1,1\n", "needs an action and a power"),
        ("# y[0] action = 0\n# y[0] power = one\nn y[0]\n0 1\n1 1\n", "a rational"),
    ],
)
def test_damaged_sectors_are_refused(tmp_path, text, message):
    (tmp_path / "r.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        load(tmp_path / "r.txt")


def test_frames_hold_the_numbers_of_the_result():
    r = scalar.value(a=10, digits=40)
    assert list(r.to_pandas()["γ"]) == [r.value, r.rainbow, r.chain]
    r = yukawa.propagator(a=1, L=-1)
    assert list(r.to_pandas()["value"]) == [r.value, r.coupling, r.pole]
    r = yukawa.resum(12, a=1)
    assert r.to_pandas().loc[r.method, "estimated error"] == r.error
    assert list(r.to_pandas().loc["exact"]) == [r.exact, None, None]
    for r in scalar.growth(3), Theory("D*(D^2+3*D+1)").growth(2):
        assert list(r.to_pandas()["value"]) == [r.base, r.power, r.constant, *r.corrections]
    r = dsflint.growth(yukawa.series(80))
    assert list(r.to_pandas()["value"][1:4]) == [r.base, r.power, r.constant]
    r = yukawa.resum(12, a=[0.1, "1/3", "1+2i"])
    assert list(r.to_pandas()["sum"].items()) == list(zip([0.1, fmpq(1, 3), 1 + 2j], r.value, strict=True))
    assert yukawa.value(g=[1, 2]).to_pandas()["value"][2] == yukawa.value(g=2).value


def test_the_frame_of_a_loaded_result_holds_numbers(tmp_path):
    r = scalar.growth(2)
    r.save(tmp_path / "r.json")
    column = load(tmp_path / "r.json").to_pandas()["value"]
    assert column["power"] == fmpq(23, 12)
    assert mpmath.almosteq(column["constant"] - r.constant, 0, abs_eps=1e-29)


@pytest.mark.parametrize("ending", [".json", ".csv", ".tex"])
def test_the_main_unknown_is_saved_first(ending, tmp_path):
    r = solve("T = g^2; g = a + T + g^3", 6)
    r.save(path := tmp_path / f"r{ending}")
    assert Series(load(path))[:7] == Series(r)[:7] == r["g"][:7]


def test_a_released_tex_file_in_parts_opens():
    back, r = load(SAMPLES / "parts-v3.tex"), scalar.transseries(8)
    assert Series(back) == Series(r) and list(back["γ[1, 1, 0]"]) == r[1, 1, 0].series[:8]
