"""`%ds paper`: every number that hep-th/0012146 prints, recomputed.

The printed values below are only ever compared with. Nothing computes from them.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from flint import fmpq

from dsflint.display.progress import progress
from dsflint.hopf import Element
from dsflint.theory import scalar, yukawa

if TYPE_CHECKING:
    from dsflint.results.numerical import Mpf
    from dsflint.results.report import Report


@dataclass(frozen=True)
class Entry:
    """One printed number. It is confirmed if `compute` returns something that prints as `expected`."""

    #: Where the paper has it: an equation, a section or a table.
    place: str
    name: str
    expected: str
    compute: Callable[[], object]


_TABLE_1 = (
    "2062614519660805414511193562652664079058161175768956015206163286705433040976236966821410467476306805"
    "6454522518617422020409397336434904863988900797769773644471298848633247731813768631202917988308846882"
    "1393268386982126712566227442813651468974978228592824043044373847281757207937081063432528806815509319"
    "7620888072919965454924588485349671941704867819982537901835591919812307561230800897636460889390600835"
    "8370120560337200172381153368503407990756843369756518576560787992827452562168576845603080928372709772"
    "2850488278232311177219444745322287340871435443707536590643048599507246831577177344930713211995395782"
    "1842861761772289210027668278140120304983974209704793621909710059353724523231635766062166284812903992"
    "2694032826994328171832750863864330548198994013223409361657307686209458897782734498158430560543766475"
    "0023822179332757613126829296039233975802609870489074148581438971147623312520869498533797255388592540"
    "2003826420205441859988844001867088083850782378303677991140776505845441457096723283913945627042092217"
    "3218087956586821352210930365504518692714017665002971967455255310508358729281544729403249398746232320"
    "4415252862838592309304162636526263010004881748127479370766479176717567724014489630785348834704521622"
    "3948857979951250837508603305194178784290518365754772208813694457516346019653319100957361948006871808"
    "0810533581305996863996579338522874547127421808710757882869961995568048869549465591169471321252356055"
    "8662732212926896504144548808574819482341875039156647569797757032552836429751077302524927736861138479"
    "0385420060968357374772030360760800774017361333560207639629983245982624541803359883955969929453737336"
    "134624690115674194793212055897162647586497730033948880084738561472545509216"
)


def _values_of_k() -> list[int]:
    from dsflint.the_paper import derive

    return derive.values_of_k()


_GAMMA_AT_30 = (
    "-1.8520278058795936576120591680015771764936420535922291037938512550071"
    "476394977783846264445624911569322962723432940741627702"
)


def _gamma(g: str, digits: int) -> str:
    from dsflint.results.numerical import decimal

    return decimal(_value(g, digits), digits)


def _value(g: str | float, digits: int) -> "Mpf":
    return yukawa.value(g=g, digits=digits).value


def _critical_coupling() -> str:
    """Where γ = −2, by bisection: the paper's closed form for it is not used."""
    low, high = 1.0, 100.0
    while high - low > 0.001:
        middle = (low + high) / 2
        low, high = (middle, high) if _value(middle, 10) > -2 else (low, middle)
    return f"{low:.1f}"


def _subtractions() -> str:
    from dsflint.hopf.brackets import subtractions

    return f"{int(subtractions(30)):.1e}"


def _weights(k: int, *monomials: str) -> list[object]:
    """The coefficients in X_k of B₊ of some monomials, with "112" for X₁X₁X₂, then any remainder."""
    from dsflint.hopf import X, b_plus

    rest, weights = X(k), []
    for monomial in monomials:
        term = b_plus(math.prod(X(int(i)) for i in monomial))
        weights.append(_ratio(rest, term))
        rest -= weights[-1] * term
    return [*weights, *["and more"] * (rest != 0)]


def _befooted() -> object:
    from dsflint.hopf import X, befoot

    result = befoot(X(2), X(6))
    factor = _ratio(result, X(4))
    return factor if result == factor * X(4) else "no multiple"


def _ratio(x: Element, y: Element) -> fmpq:
    """The coefficient in x of y's first tree, over that in y."""
    tree, weight = next(iter(y.items()))
    return fmpq(x[tree], weight)


ENTRIES = [
    Entry("(7)", "Yukawa G_30", "10272611586206353744425870217572111879288", lambda: yukawa.series(30)[30]),
    Entry(
        "(8)",
        "scalar G_30",
        "19876558632009586773182109989526780486481329823560105761256963720",
        lambda: scalar.series(30)[30],
    ),
    Entry("sec. 1", "the critical g", "31.5", _critical_coupling),
    Entry("sec. 1", "γ at the critical g", "-2.00000000", lambda: _gamma("2*(2*pi)^(3/2)", 9)),
    Entry("sec. 2", "subtractions", "4.6e+20", _subtractions),
    Entry("(24)", "Yukawa rainbow", "1, 1, 2, 5", lambda: yukawa.rainbow(4)[1:]),
    Entry("(25)", "scalar rainbow", "1, 11, 206", lambda: scalar.rainbow(3)[1:]),
    Entry("(26)", "Yukawa chain", "1, 1, 2, 6", lambda: yukawa.chain(4)[1:]),
    Entry("(27)", "scalar chain", "1, 11, 170", lambda: scalar.chain(3)[1:]),
    Entry("sec. 2.2", "Yukawa G_3, G_4", "4, 27", lambda: yukawa.series(4)[3:]),
    Entry("sec. 2.2", "scalar G_3", "376", lambda: scalar.series(3)[3]),
    Entry(
        "sec. 2.2",
        "G_30 from logs",
        "19876558632009586773182109989526780486481329823560105761256963720",
        lambda: scalar.series(30, form="logs")[30],
    ),
    Entry("sec. 2.2", "376 by trees", "206, 170", lambda: [share for _, share in scalar.trees(3).items()]),
    Entry("sec. 2.2", "4-node trees", "4", lambda: len(scalar.trees(4))),
    Entry("sec. 2.3", "γ at g = 30", _GAMMA_AT_30, lambda: _gamma("30", 122)),
    Entry("(34)", "(2n-1)!!", "1, 3, 15, 105", lambda: yukawa.asymptotic(4).A[1:]),
    Entry("(46)", "A_1, A_2", "1, 23", lambda: scalar.asymptotic(2).A[1:]),
    Entry("(47)", "B_1, B_2", "5, 172", lambda: scalar.asymptotic(2).B[1:]),
    Entry("(51)", "the valid k", "1, 2, 3", _values_of_k),
    Entry("sec. 3.2", "weights in X_1", "1", lambda: _weights(1, "")),
    Entry("sec. 3.2", "weights in X_2", "1", lambda: _weights(2, "1")),
    Entry("sec. 3.2", "weights in X_3", "1, 1", lambda: _weights(3, "2", "11")),
    Entry("sec. 3.2", "weights in X_4", "1, 2, 1", lambda: _weights(4, "3", "12", "111")),
    Entry(
        "sec. 3.2",
        "weights in X_6",
        "1, 2, 2, 3, 3, 4, 1",
        lambda: _weights(6, "5", "14", "23", "113", "122", "1112", "11111"),
    ),
    Entry("sec. 3.2", "F_t(X_6)/X_4, t = X_2", "7", _befooted),
    Entry("Table 1", "scalar G_500", _TABLE_1, lambda: scalar.series(500)[500]),
    Entry("Table 1", "its digits", "1675", lambda: len(str(scalar.series(500)[500]))),
]


def paper() -> "Report":
    """Recompute every number that the paper prints.

    A row gives the printed value, the computed one, the time taken and the verdict. Long numbers are
    shown by their ends, and compared in every digit.

    >>> paper().ok
    True
    """
    from dsflint.results.report import Claim, Report

    claims = []
    with progress("recomputing") as report:
        for done, entry in enumerate(ENTRIES, start=1):
            start = time.perf_counter()
            value = entry.compute()
            seconds = time.perf_counter() - start
            computed = ", ".join(map(str, value)) if isinstance(value, list) else str(value)
            details = (_short(entry.expected), _short(computed), f"{seconds:.2f} s")
            claims.append(Claim(entry.place, entry.name, computed == entry.expected, details))
            report(done / len(ENTRIES))
    return Report(
        "Broadhurst and Kreimer, hep-th/0012146: the printed numbers, recomputed",
        claims,
        headings=("expected", "computed", "time"),
        notes=["Long numbers are shown by their ends, and compared in every digit."],
    )


def _short(text: str) -> str:
    return text if len(text) <= 15 or " " in text else f"{text[:7]}…{text[-7:]}"
