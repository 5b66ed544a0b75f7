"""What a plot shows, apart from how it is drawn."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from dsflint.errors import InputError, unknown_word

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


def check_target(path: object) -> Path:
    """Refuse, before any work is done, a name that a figure cannot be written to."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a file's name must be text, not {path!r}")
    target = Path(path).expanduser()
    if target.suffix.lower() not in ENDINGS:
        raise unknown_word("file ending for a plot", target.suffix or target.name, ENDINGS)
    if not target.parent.is_dir():
        raise InputError(f"cannot write {target}: there is no folder {target.parent}")
    return target
