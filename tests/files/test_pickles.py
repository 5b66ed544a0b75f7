"""Pickles that a release wrote still open, and new ones name no module that may move.

To write the samples of a release, run this file with its code: python tests/files/test_pickles.py FOLDER
"""

import io
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import dsflint
from dsflint import Series, Theory, a, hopf, scalar, wess_zumino, yukawa

SAMPLES = Path(__file__).parents[1] / "samples"
COUPLED = Theory.from_equations("V = 1 + a B(V^3/G^3); G = 1 - a B(V^2/G^2); B(x) = 1/(x (x+1))")


def cells(r):
    return [list(row) for row in r.rows]


def claims(r):
    return [(claim.label, claim.ok) for claim in r], r.ok


#: name: (how it is made, what a user reads from it)
KINDS = {
    "coefficients": (lambda: scalar.series(12), lambda r: (list(r), r.gamma[:13])),
    "residues": (lambda: scalar.series(12, mod=7), lambda r: (list(r), r.modulus)),
    "rainbow": (lambda: yukawa.rainbow(6), list),
    "asymptotic": (lambda: scalar.asymptotic(5, k=2), lambda r: (list(r.A), r.B[1:], r.k)),
    "column": (lambda: scalar.asymptotic(5).A, list),
    "logs": (lambda: scalar.logs(4), lambda r: (r[4, 2], r[3][:4])),
    "minimal": (
        lambda: scalar.series(5, scheme="MS"),
        lambda r: (list(r), r.Z[2][:6], r.shift[:5], r.scheme),
    ),
    "leading": (lambda: yukawa.leading(2), lambda r: (r[2][:20], r.forms)),
    "report": (lambda: yukawa.duality(4), claims),
    "value": (lambda: scalar.value(a=10, digits=40), lambda r: (float(r), float(r.rainbow), r.proved)),
    "propagator": (lambda: yukawa.propagator(a=1, L=-1), lambda r: (float(r), float(r.pole))),
    "resummation": (lambda: yukawa.resum(12, a=1), lambda r: (round(float(r), 4), float(r.exact))),
    "growth": (lambda: scalar.growth(3), lambda r: (r.base, r.power, r.corrections, float(r.constant))),
    "solution": (
        lambda: dsflint.solve("y' = z; z' = -y; z(0) = 1", 8, var="x"),
        lambda r: {name: h[:9] for name, h in r.items()},
    ),
    "loaded": (lambda: dsflint.load(SAMPLES / "scalar-v1.json"), lambda r: (cells(r), r.gamma[:5])),
    "weights": (lambda: dsflint.trees(4), lambda r: (dict(r.items()), r.total)),
    "shares": (lambda: scalar.trees(4), lambda r: (dict(r.items()), r.amplitude("[[]]")[:3])),
    "subtraction": (lambda: yukawa.bphz("[[]]"), lambda r: (r.bare[-2:1], r.renormalised[:3])),
    "endless": (lambda: a.exp(), lambda h: h[:20]),
    "laurent": (lambda: Series([1, 2, 3], precision=3, var="x") / a, lambda h: (h[-1:2], h.precision)),
    "polynomial": (lambda: 1 + a / 2, lambda h: (h[:30], h.precision)),
    "theory": (lambda: Theory("D*(D+1/2)", s="1/3"), lambda t: (t, list(t.series(4)))),
    "tree": (lambda: hopf.Tree("[[][[]]]"), lambda t: (t, t.degree, type(t))),
    "forest": (lambda: hopf.Forest("[[]] []"), lambda f: (f, f.trees)),
    "element": (lambda: hopf.X(4) / 3, lambda x: x),
    "tensor": (lambda: hopf.coproduct(hopf.X(3)), lambda x: x),
    "numbers": (lambda: Series([scalar.series(3)[3], scalar.series(3).gamma[2]]), lambda h: h[:2]),
    "parameters": (lambda: Theory("D*(D+c)", s="s").series(4), lambda r: (list(r), list(r.subs(c=2, s=1)))),
    "system": (lambda: wess_zumino, lambda t: (t, list(t.series(4)))),
    "dimensions": (lambda: wess_zumino.series(6), lambda r: (list(r), r.charge, r.beta[:5])),
    "reals": (lambda: wess_zumino.series(6, digits=30), lambda r: list(map(float, r))),
    "fitted": (lambda: dsflint.growth(yukawa.series(80)), lambda r: (r.base, r.power, float(r.constant))),
    "guess": (lambda: dsflint.guess(yukawa.series(30)), lambda r: (r.equation, r.series[:20])),
    "sweep": (lambda: yukawa.resum(12, a=[1, 2]), lambda r: [round(float(x), 3) for x in r]),
    "equations": (yukawa.equations, lambda r: r.text),
    "coupled": (lambda: COUPLED.series(5), lambda r: (list(r), r.gammas["V"][:6], r.charge, r.beta[:6])),
    "any_shares": (lambda: Theory("sin(D)").trees(3), lambda r: (r.total, r.amplitude("[[]]")[:3])),
    "stokes": (yukawa.stokes, lambda r: (r.actions, float(r.constants[0]), r.forms)),
    "transseries": (lambda: yukawa.transseries(4), lambda r: (r.actions, r[2].power, r[2].series[:4], r.ok)),
}


@pytest.mark.parametrize(
    "path", sorted(SAMPLES.glob("pickles-*/*.pickle")), ids=lambda path: f"{path.parent.name}-{path.stem}"
)
def test_a_released_pickle_opens_whole(path, tmp_path):
    make, read = KINDS[path.stem]
    old = pickle.loads(path.read_bytes())
    assert read(old) == read(make()) == read(pickle.loads(pickle.dumps(old)))
    assert type(old) is type(make()) and repr(old)
    if hasattr(old, "save"):
        old.save(tmp_path / "again.json")
        assert old._repr_html_() and dsflint.load(tmp_path / "again.json").columns


@pytest.mark.parametrize("name", KINDS)
def test_a_pickle_names_only_the_stable_module(name):
    make, read = KINDS[name]
    named = set()

    class Watchful(pickle.Unpickler):
        def find_class(self, module, attribute):
            named.add(module)
            return super().find_class(module, attribute)

    assert read(Watchful(io.BytesIO(pickle.dumps(make()))).load()) == read(make())
    assert {module for module in named if module.startswith("dsflint")} == {"dsflint.pickles"}


def test_pickles_open_in_a_process_that_has_not_imported_dsflint(tmp_path):
    for name in "shares", "value":
        (tmp_path / f"{name}.pickle").write_bytes(pickle.dumps(KINDS[name][0]()))
    code = "import pickle, sys; print(pickle.load(open(sys.argv[1], 'rb')))"
    for path in *tmp_path.iterdir(), SAMPLES / "pickles-v0/shares.pickle":
        done = subprocess.run([sys.executable, "-X", "utf8", "-c", code, path], capture_output=True)
        assert done.stdout.startswith(b"scalar: the"), done.stderr


def test_a_pickle_from_a_later_release_says_so():
    with pytest.raises(ImportError, match="newer dsflint"):
        pickle.loads(pickle.dumps(scalar).replace(b"Theory", b"Future"))


if __name__ == "__main__":
    for name, (make, _) in KINDS.items():
        (Path(sys.argv[1]) / f"{name}.pickle").write_bytes(pickle.dumps(make()))
