import subprocess
import sys

import pytest

from dsflint import InputError, Theory, plot, resum, scalar, yukawa
from dsflint.physics.nonperturbative.trajectory import Trajectory

pytest.importorskip("matplotlib")


def curves(figure):
    return {line.get_label(): line.get_xydata() for line in figure.axes[0].lines}


def test_gamma_follows_one_trajectory(monkeypatch):
    made, right = [], Trajectory.__init__
    monkeypatch.setattr(Trajectory, "__init__", lambda *args: made.append(right(*args)))
    drawn = curves(scalar.plot("gamma", a=10))
    assert len(made) == 1
    r = scalar.value(a=10)
    for label, expected in [("all diagrams", r.value), ("rainbows", r.rainbow), ("chains", r.chain)]:
        assert drawn[label][-1] == pytest.approx([10, float(expected)])
    assert drawn["2 loops"][-1, 1] == pytest.approx(-10 / 6 + 1100 / 216)


def test_the_other_plots_show_the_right_numbers():
    length, sigma = curves(scalar.plot("propagator", a=10))["all diagrams"][50]
    assert sigma == pytest.approx(float(scalar.propagator(a=10, L=length, digits=10).value))
    r = yukawa.resum(10, g=30, method="pade")
    error = float(r.estimates["pade"].true_error / -r.exact)
    assert curves(yukawa.plot("resum", 10, g=30))["Padé–Borel"][-1] == pytest.approx([10, error])
    assert curves(yukawa.plot("growth", 100))["2 corrections"][-1] == pytest.approx([100, 1], abs=1e-5)
    poles = next(xy for label, xy in curves(scalar.plot("borel")).items() if label.startswith("Padé"))
    assert min(abs(complex(*t) + 3) for t in poles) < 0.01


@pytest.mark.parametrize(
    ("theory", "what", "options"),
    [
        (Theory("D*(2-D)/3", 1), "propagator", {}),
        (Theory("D*(D+2)", 0), "propagator", {"a": "1/2"}),
        (Theory("D*(D+1)^2", "-1/2"), "gamma", {}),
        (Theory("D*(D^2+3*D+1)"), "growth", {}),
        (Theory("D*(D^2+1)"), "borel", {}),
    ],
)
def test_other_theories_render(theory, what, options):
    figure = theory.plot(what, **options)
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert figure.axes[0].get_ylabel() and figure.axes[-1].get_xlabel()


@pytest.mark.parametrize(("ending", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")])
def test_out(ipython, tmp_path, ending, start):
    ipython.run_line_magic("ds", f"yukawa plot borel 10 out={tmp_path}/b.{ending}")
    (written,) = tmp_path.iterdir()
    assert written.read_bytes().startswith(start)


def test_mistakes(tmp_path, monkeypatch):
    for what, options, message in [
        ("gama", {}, "did you mean 'gamma'"),
        ("gamma", {"out": tmp_path / "a.json"}, "file ending"),
        ("gamma", {"out": tmp_path / "no" / "a.png"}, "no folder"),
        ("gamma", {"a": 0}, "nothing to plot"),
        ("borel", {"a": 1}, "no use for a="),
    ]:
        with pytest.raises(InputError, match=message):
            scalar.plot(what, **options)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(InputError, match="'plot' extra"):
        scalar.plot("gamma")


def test_pyplot_and_its_settings_are_untouched():
    script = """
import sys, matplotlib, dsflint
before = dict(dict.items(matplotlib.rcParams))
dsflint.yukawa.plot("borel", 8)._repr_png_()
assert "matplotlib.pyplot" not in sys.modules and before == dict(dict.items(matplotlib.rcParams))
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_notebook_shows_a_plot_once():
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    lines = ["%load_ext dsflint", "%ds yukawa plot borel 8", "%matplotlib inline", "%ds yukawa plot borel 8"]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(line) for line in lines])
    nbclient.NotebookClient(notebook, timeout=120).execute()
    pictures = [sum("image/png" in out.get("data", {}) for out in cell.outputs) for cell in notebook.cells]
    assert pictures == [0, 1, 0, 1]


def test_the_plots_of_any_series(tmp_path):
    table = yukawa.series(60)
    assert curves(plot(table, "growth"))["2 corrections"][-1] == pytest.approx([60, 1], abs=1e-4)
    poles = next(xy for label, xy in curves(plot(table, "borel")).items() if label.startswith("Padé"))
    assert min(abs(complex(*t) - 1 / 2) for t in poles) < 0.01
    r = resum(table, 12, a=-1, method="pade")
    figure = plot(table, "resum", 12, a=-1)
    assert curves(figure)["Padé–Borel"][-1] == pytest.approx([12, float(abs(r.error / r.value))], rel=1e-3)
    assert "out=plot.png" in repr(figure)
    assert "p.svg" in repr(plot(scalar, "borel", 8, out=tmp_path / "p.svg"))
    with pytest.raises(InputError, match="needs a theory"):
        plot(table, "gamma")
