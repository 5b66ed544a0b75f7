"""Which format a file is written or read in. docs/files.md describes them."""

import os
from collections.abc import Callable, Iterator
from pathlib import Path

from dsflint.display.page import Page, Table
from dsflint.errors import InputError
from dsflint.files import json_result, reading, writing
from dsflint.files.reading import Grid
from dsflint.support import atomic

_WRITERS: dict[str, Callable[[Page, Table], Iterator[str]]] = {
    ".json": json_result.write,
    ".csv": writing.as_csv,
    ".tex": writing.as_tex,
    ".txt": writing.as_b_file,
}


def check_target(path: str | os.PathLike[str]) -> Path:
    return atomic.check_target(path, _WRITERS)


def save(page: Page, path: str | os.PathLike[str]) -> None:
    target = check_target(path)
    with atomic.replacing(target) as stream:
        for text in _WRITERS[target.suffix.lower()](page, page.table or Table.of([], [])):
            stream.write(text.encode())


def read(path: str | os.PathLike[str]) -> tuple[Grid, Page]:
    """The table in a file, whatever its ending, and what else the file says of it."""
    try:
        file = Path(path).expanduser()
        if file.exists() and not (file.is_file() or file.is_fifo()):
            raise InputError("it is not a file")
        text = reading.decode(file.read_bytes())
        about = Page(file.name, access="r[n] is whole")
        if text.lstrip().startswith("{") and text.lstrip()[1:].lstrip().startswith('"'):
            grid, about = json_result.read(text)
        else:
            grid = reading.from_tex(text) if r"\begin{" in text else reading.from_text(text)
    except (OSError, TypeError, InputError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None
    return grid, about
