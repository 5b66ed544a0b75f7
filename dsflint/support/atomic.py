"""Writing a file whole or not at all."""

import contextlib
import os
import shutil
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import BinaryIO

from dsflint.errors import InputError, unknown_word


@contextlib.contextmanager
def replacing(path: Path, mode: int | None = None) -> Iterator[BinaryIO]:
    """A stream whose contents take the place of `path` only once they are all on disk.

    The file gets the permissions `mode`, or else keeps those that it had.
    """
    target = Path(os.path.realpath(path))  # write through a link, not over it
    temporary = target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.tmp")
    try:
        with open(temporary, "xb", opener=lambda name, flags: os.open(name, flags, mode or 0o666)) as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if mode is None and target.exists():
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def check_target(path: object, endings: Collection[str]) -> Path:
    """Refuse, before any work is done, a name that cannot be written."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a file's name must be text, not {path!r}")
    target = Path(path).expanduser()
    if target.suffix.lower() not in endings:
        raise unknown_word("file ending", target.suffix or target.name, endings)
    if not target.parent.is_dir():
        raise InputError(f"cannot write {target}: there is no folder {target.parent}")
    if target.is_dir():
        raise InputError(f"cannot write {target}: it is a folder")
    return target
