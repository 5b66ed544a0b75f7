"""A chart as a matplotlib figure. Nothing here touches pyplot, the backend or rcParams."""

import io
from pathlib import Path

import matplotlib.figure
from matplotlib.ticker import MaxNLocator

from dsflint.display.charts import Chart
from dsflint.support import atomic

#: Black, then colours of Okabe and Ito, which colour-blind readers can tell apart.
_PALETTE = ("#000000", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_STYLES: dict[str, dict[str, object]] = {
    "main": {"linewidth": 1.8, "zorder": 3},
    "dashed": {"linewidth": 1.4, "linestyle": "--"},
    "dashdot": {"linewidth": 1.4, "linestyle": "-."},
    "faint": {"linewidth": 1.1, "linestyle": ":"},
    "dots": {"linewidth": 0.7, "marker": "o", "markersize": 3},
    "squares": {"linewidth": 0.7, "marker": "s", "markersize": 3},
    "rings": {"linestyle": "", "marker": "o", "markersize": 7, "fillstyle": "none"},
    "crosses": {"linestyle": "", "marker": "x", "markersize": 5, "zorder": 3},
}


class Figure(matplotlib.figure.Figure):
    """A figure that shows itself in a notebook, with or without %matplotlib, and elsewhere says how."""

    saved_as: Path | None = None

    def __repr__(self) -> str:
        if self.saved_as is not None:
            return f"<Figure, saved as {self.saved_as}>"
        return '<Figure: to see it in a terminal, add out=plot.png, or call .savefig("plot.png")>'

    __str__ = __repr__

    def _repr_png_(self) -> bytes:
        stream = io.BytesIO()
        self.savefig(stream, format="png", dpi=110)
        return stream.getvalue()


def draw(chart: Chart) -> Figure:
    figure = Figure(figsize=(6.0, 2.8 + 1.2 * len(chart.panels)), layout="constrained")
    stack = figure.subplots(len(chart.panels), sharex=True, squeeze=False)[:, 0]
    for axes, panel in zip(stack, chart.panels, strict=True):
        for curve in panel.curves:
            colour = _PALETTE[curve.colour % len(_PALETTE)]
            axes.plot(curve.x, curve.y, label=curve.label, color=colour, **_STYLES[curve.style])
        if chart.mark:
            axes.axvline(chart.mark[0], label=chart.mark[1], color="0.5", linewidth=0.8)
        if panel.log:
            axes.set_yscale("log")
        axes.set(ylabel=panel.ylabel, xlim=chart.xlim, ylim=panel.ylim)
        axes.tick_params(which="both", direction="in", top=True, right=True)
    stack[0].set_title(chart.title, fontsize="medium", wrap=True)
    # A long legend would lie across the curves.
    place: dict[str, object] = {"loc": "upper left", "bbox_to_anchor": (1, 1)}
    stack[0].legend(frameon=False, fontsize="small", **(place if len(chart.panels[0].curves) > 4 else {}))
    stack[-1].set_xlabel(chart.xlabel)
    if chart.whole_x:
        stack[-1].xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    return figure


def save(figure: Figure, target: Path) -> None:
    with atomic.replacing(target) as stream:
        figure.savefig(stream, format=target.suffix.lower()[1:], dpi=150)
    figure.saved_as = target
