"""What a plot shows, apart from how it is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

ENDINGS = (".png", ".pdf", ".svg", ".eps")


@dataclass(frozen=True)
class Curve:
    label: str
    x: Sequence[float]
    y: Sequence[float]
    style: Literal["main", "dashed", "dashdot", "faint", "dots", "squares", "rings", "crosses"]
    #: A place in the palette.
    colour: int = 0


@dataclass(frozen=True)
class Panel:
    """One pair of axes. Labels may hold matplotlib's $math$."""

    ylabel: str
    curves: Sequence[Curve]
    ylim: tuple[float, float] | None = None
    log: bool = False


@dataclass(frozen=True)
class Chart:
    """Panels, one above another, that share their horizontal axis."""

    title: str
    xlabel: str
    panels: Sequence[Panel]
    xlim: tuple[float, float] | None = None
    #: A vertical line, with its label.
    mark: tuple[float, str] | None = None
    whole_x: bool = False
