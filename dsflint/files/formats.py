"""Which format a file is written or read in. docs/files.md describes them."""

import functools
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from dsflint.display.page import Page, Table
from dsflint.display.progress import Passes, progress
from dsflint.errors import InputError
from dsflint.files import (
    algebra_systems,
    cells,
    columns,
    dialects,
    json_result,
    lists,
    sector_constants,
    writing,
)
from dsflint.files.cells import Grid
from dsflint.support import atomic
from dsflint.support.notice import notice

#: A file is held as bytes, text, lines and cells.
_COPIES = 4
_SURELY_FITS = 10**8  # bytes

_WRITERS: dict[str, Callable[[Page, Table], Iterator[str]]] = {
    ".json": json_result.write,
    ".csv": writing.as_csv,
    ".tex": writing.as_tex,
    ".txt": writing.as_b_file,
    ".m": functools.partial(algebra_systems.write, dialects.MATHEMATICA),
    ".gp": functools.partial(algebra_systems.write, dialects.GP),
}


def check_target(path: str | os.PathLike[str], has_numbers: bool = True) -> Path:
    target = atomic.check_target(path, _WRITERS)
    if not has_numbers and target.suffix.lower() in (".m", ".gp"):
        raise InputError(algebra_systems.NO_NUMBERS)
    return target


def save(page: Page, path: str | os.PathLike[str]) -> None:
    target = check_target(path)
    # Only JSON has a place for the formulas, so elsewhere they are the table of a page that has none.
    listed = [] if target.suffix.lower() == ".json" else [[formula] for formula, _ in page.formulas]
    table = page.table or Table.of(["formula"] * bool(listed), listed)
    with atomic.replacing(target) as stream:
        for text in _WRITERS[target.suffix.lower()](page, table):
            stream.write(text.encode())
    if target.suffix.lower() == ".txt" and (faults := writing.b_file_faults(table)):
        notice(f"{target.name} is saved, but the OEIS would not take it: {faults}")


def read(path: str | os.PathLike[str], most_rows: int, digits: int | None) -> tuple[Grid, Page]:
    """The table in a file, whatever its ending, and what else the file says of it."""
    try:
        file = Path(path).expanduser()
        if file.exists() and not (file.is_file() or file.is_fifo()):
            raise InputError("it is not a file")
        _check_memory(file.stat().st_size)
        with progress(f"reading {file.name}") as done:
            text = cells.decode(file.read_bytes())
            if re.match(r'\s*\{\s*"', text):
                grid, about = json_result.read(text, Passes(done, 1))
            elif algebra_systems.is_ours(text):
                grid, about = algebra_systems.read(text, most_rows, Passes(done, 1))
            else:
                if r"\begin{" in text:
                    grid = cells.from_tex(text)
                else:
                    grid = columns.settled(lists.from_text(text, most_rows, digits, Passes(done, 3)), digits)
                grid, facts = sector_constants.taken_from(cells.with_fractions(grid), text)
                about = Page(file.name, notes=grid.notes, access="r[n] is whole", facts=facts)
            sector_constants.constants(about)  # a damaged list is refused now
    except (OSError, TypeError, InputError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None
    return grid, about


def _check_memory(size: int) -> None:
    if size > _SURELY_FITS:
        import psutil

        if _COPIES * size > (free := psutil.virtual_memory().available):
            raise InputError(
                f"it needs {_COPIES * size / 1e9:.1f} GB of memory, and {free / 1e9:.1f} GB is free"
            )
