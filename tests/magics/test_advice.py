"""Where a refusal or a note says what to do instead, doing so works."""

import re

import pytest
from IPython.core.error import UsageError

from dsflint import InputError, Series, Theory, guess, scalar, solve, wess_zumino, yukawa

typed = Theory.from_equations
THEORIES = {
    "polynomial": scalar,
    "parameter": Theory("D*(D+c)"),
    "other kernel": Theory("sin(D)"),
    "other kernel, parameter": Theory("sin(c*D)"),
    "Euler's constant": Theory("D*Γ(2+D)/Γ(1-D)"),
    "several places": wess_zumino,
    "coupled": typed("V = 1 + a B(V^3/G^3); G = 1 - a C(V^2/G^2); B(x) = 1/(x (x+1)); C(x) = 1/(x (x+2))"),
    "no charge": typed("G = 1 - a B(1/G) - a^2 C(1); B(x) = 1/((x-ε) (x+1)); C(x) = 1/(x-2ε)"),
    "no charge, places, Euler": typed("G = 1 - a B(1/G, 1/G) - a^2 B(1, 1); B(x, y) = Γ(1+x)/(x+y)"),
}
#: A verb may be advised with no options: these keep it short.
SHORT = {"growth": "0 digits=3", "series": "3", "logs": "2", "check": "3", "duality": "3"}
#: The words of each piece of advice, and the line that follows it. LINE is the line that was refused.
ADVICE = [
    (r"use (series|logs|growth|check|duality)(?: with (digits=30))?", r"\1 \2"),
    (r"use c=… on the line", "LINE c=2"),
    (r"as with (digits=30)", r"LINE \1"),
    (r"leave form= out", "series 3"),
    (r"(?:use|needs) (form=\w+)", r"series 3 \1"),
    (r"use k=(\d)", r"series 3 form=parametric k=\1"),
    (r"use plot", "plot borel 6 scheme=MS"),
    (r"use a=", "resum 6 a=1/20"),
]
LINES = [
    "series 3",
    "series 3 form=conv",
    "series 3 form=operator",
    "series 3 form=parametric k=7",
    "series 3 k=1",
    "series 3 scheme=MS",
    "asymptotic 3",
    "duality 3",
    "duality 3 a=1/10 L=-1 digits=5",
    "leading 0",
    "rainbow 3",
    "bphz 2",
    "equations",
    "transseries 2 order=1",
    "guess 12",
    "resum 6 g=1",
    "plot gamma scheme=MS",
]


@pytest.fixture
def refusal(ipython):
    """Runs a line on a subject, and returns its refusal, or "" if there is none. Each runs once."""

    seen = {}

    def run(subject, line):
        if (id(subject), line) not in seen:
            ipython.user_ns["t"], message = subject, ""
            try:
                ipython.run_line_magic("ds", f"t {line}")
            except UsageError as error:
                message = str(error)
            seen[id(subject), line] = message
        return seen[id(subject), line]

    return run


def followed(message, line):
    """The line that the advice in `message` leads to, or None if there is no advice."""
    for words, template in ADVICE:
        if match := re.search(words, message):
            verb, *rest = match.expand(template).split()
            short = [SHORT[verb]] if template.startswith(r"\1") else []
            return " ".join([line if verb == "LINE" else verb, *rest, *short])
    assert not re.search(r"\b(use|try|instead)\b", message), f"advice that is not followed here: {message}"
    return None


@pytest.mark.parametrize("kind", THEORIES)
def test_the_advice_of_a_refusal_works(refusal, kind):
    theory, advised = THEORIES[kind], 0
    for line in LINES + ["derive"] * (not theory._system.kernel):
        if (second := followed(refusal(theory, line), line)) is None:
            continue
        advised += 1
        message = refusal(theory, second)
        if second.startswith(line):  # an option was added, and the line may have another fault
            assert message != refusal(theory, line) and "unknown option" not in message, line
        elif "form" in line and theory._system.inexact:
            assert not refusal(theory, followed(message, second) if message else second), line
        else:
            assert not message, (line, second)
    assert advised >= 4


def test_real_numbers_are_not_advised_for_parameters(refusal):
    assert "digits=" in refusal(THEORIES["other kernel"], "100000")
    assert re.search("fewer loops$", refusal(THEORIES["other kernel, parameter"], "100000"))


def test_the_advice_of_notes_works(ipython):
    def said(r):
        return " ".join(repr(r).split())

    def run(subject, line):
        ipython.user_ns["h"] = subject
        return ipython.run_line_magic("ds", f"h {line}")

    (start,) = re.findall(r"with (\S+ = \d+); add that as a line", said(solve("g = a + g^2/7", 3)))
    assert solve(f"g = a + g^2/7; {start}", 3)["g"][0] == 7
    polynomial = Series([1, -1, 2, -6, 24, -120])
    (order,) = re.findall(r"give resum the order (\d+)", said(run(polynomial, "value a=1")))
    assert run(polynomial, f"resum {order} a=1").value == -100
    table = yukawa.series(125)
    assert "give resum an order" in said(run(table, "value a=-1/10 digits=5"))
    assert "through order 125" in said(run(table, "resum 125 a=-1/10 digits=5"))
    assert "Give side=above" in said(run(table, "value a=1/2 digits=5"))
    assert run(table, "value a=1/2 digits=5 side=above").value.imag
    assert "give the table's .gamma" in said(run(table, "growth 0")) and run(table.gamma, "growth 0").base < 0
    assert "digits= at twice its length" in said(wess_zumino.growth(0, digits=9))
    assert run(wess_zumino.series(100, digits=200), "growth 0").error < wess_zumino.growth(0, digits=9).error


def test_the_advice_for_a_series_works(refusal):
    unsolved, with_parameter = yukawa.series(60), solve("a^2 g' = c g - a + g^2", 4)
    assert "a result of solve, %%ds or guess" in refusal(unsolved, "transseries 2")
    assert not refusal(guess(unsolved), "transseries 2 order=1")
    for line in (
        "growth 0 digits=5",
        "resum 6 a=-1/9",
        "value a=-1/9 digits=5",
        "stokes digits=5",
        "transseries 2",
    ):
        assert re.search("use c=…|a value for c", refusal(with_parameter, line))
        assert not refusal(with_parameter, f"{line} c=2")


def test_the_theory_that_a_refusal_spells_out_has_a_scheme(refusal, ipython):
    _, example = refusal(wess_zumino, "3 scheme=MS").split("as in\n")
    bubble = ipython.run_cell("\n".join(re.findall(r"(?m)^    (.*)", example))).result
    assert not refusal(bubble, "3 scheme=MS")


@pytest.mark.parametrize(
    ("text", "advice", "mended"),
    [
        ("y = x + z y^2", r"as var=(\w)", lambda text, found: solve(text, 3, var=found)),
        (
            "n c(n) = c(n-1) + c(n-2); c(0) = 1",
            r"as in (c\(\d\) = 1)",
            lambda text, found: solve(f"{text}; {found}", 3),
        ),
    ],
)
def test_the_advice_of_solve_works(text, advice, mended):
    with pytest.raises(InputError, match=advice) as refused:
        solve(text, 3)
    assert any(Series(mended(text, re.search(advice, str(refused.value))[1]))[:3])
