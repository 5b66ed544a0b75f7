"""Where machine code is kept between processes. Code that another user could have written is never read."""

import contextlib
import functools
import hashlib
import os
import stat
from pathlib import Path

from dsflint.errors import InputError
from dsflint.support import atomic
from dsflint.support.notice import notice

_DIGEST_BYTES = 32
_SHARED = stat.S_IWGRP | stat.S_IWOTH


def _home() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "dsflint"


def folders() -> list[Path]:
    """Where the code may be kept, best first."""
    return [Path(os.environ.get("NUMBA_CACHE_DIR") or Path(__file__).parents[1] / "__pycache__"), _home()]


def _is_private(status: os.stat_result) -> bool:
    """Whether only this user and root can write to the file or folder that has this `status`."""
    if not hasattr(os, "geteuid"):  # Windows has neither owners nor modes here
        return True
    return status.st_uid in (0, os.geteuid()) and not status.st_mode & _SHARED


def _readable() -> list[Path]:
    found = []
    for folder in folders():
        with contextlib.suppress(OSError):
            found += [folder] * _is_private(folder.stat())
    return found


def holds(prefix: str) -> bool:
    """Whether some file whose name starts with `prefix` is kept."""
    return any(any(folder.glob(f"{prefix}*")) for folder in _readable())


def _sealed(name: str, data: bytes) -> bytes:
    return hashlib.sha256(name.encode() + data).digest() + data


def read(name: str) -> bytes | None:
    """What was written under `name`. None if it is missing, damaged, or open to other users."""
    for folder in _readable():
        # The open file is checked too: whoever can write to a parent can swap the folder.
        with contextlib.suppress(OSError), open(folder / name, "rb") as file:
            kept = file.read() if _is_private(os.fstat(file.fileno())) else b""
            if kept == _sealed(name, kept[_DIGEST_BYTES:]):
                return kept[_DIGEST_BYTES:]
    return None


def write(name: str, data: bytes) -> None:
    """Keep `data` under `name`, in the first folder that is private and can be written to."""
    for folder in folders():
        with contextlib.suppress(OSError, InputError):
            folder.mkdir(0o755, parents=True, exist_ok=True)
            if folder == _home() and not folder.is_symlink():  # a umask of 002 may have left ours open
                folder.chmod(folder.stat().st_mode & ~_SHARED)
            if _is_private(folder.stat()):
                with atomic.replacing(folder / name, mode=0o644) as stream:
                    stream.write(_sealed(name, data))
                return
    _say_not_kept()


@functools.cache
def _say_not_kept() -> None:
    listed = " and ".join(map(str, folders()))
    notice(f"the compiled code is not kept: {listed} are read-only, or open to other users")
