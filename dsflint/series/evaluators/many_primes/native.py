"""Machine code for the functions marked `entry`: compiled once by numba, kept on disk, and loaded without it.

Starting numba takes most of a second, and its own cache misses changes outside an entry's file. Here a
file's name is a digest of all that goes into its code: every source in this folder, the versions of
the compilers, the processor, and the types of the arguments.
"""

import contextlib
import ctypes
import functools
import hashlib
import importlib.util
import os
import struct
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

from dsflint.errors import InputError
from dsflint.support import atomic
from dsflint.support.notice import notice

_F = TypeVar("_F", bound=Callable[..., Any])
HERE = Path(__file__).parent
#: The functions that only compiled code calls, and whether each must be inlined.
inners: dict[Callable[..., Any], bool] = {}
#: Those that are written in LLVM, in `lowering`.
primitives: set[Callable[..., Any]] = set()
#: The statuses of a function that returns a value, or None.
RETURNED = (0, -2)
_LOCK = threading.Lock()


def inner(function: _F) -> _F:
    inners[function] = False
    return function


def inline(function: _F) -> _F:
    inners[function] = True
    return function


def primitive(function: _F) -> _F:
    primitives.add(function)
    return function


def entry(function: _F) -> _F:
    """Compile a function that Python calls, on numbers, arrays and tuples of them. It frees the GIL."""
    loaded: dict[str, Callable[[bytes], None]] = {}

    @functools.wraps(function)
    def call(*arguments: Any) -> None:
        kinds, words = zip(*_flatten(arguments), strict=True)
        with _LOCK:
            if (signature := " ".join(kinds)) not in loaded:
                loaded[signature] = _load(function, signature, arguments)
        loaded[signature](b"".join(words))

    return cast(_F, call)


def _flatten(x: Any) -> Iterator[tuple[str, bytes]]:
    """The type of each argument, and its 64-bit words as `lowering.unpacker` reads them."""
    if isinstance(x, tuple):
        for item in x:
            yield from _flatten(item)
    elif getattr(x, "ndim", 0):
        assert x.flags.c_contiguous and x.flags.aligned and x.flags.writeable
        yield f"{x.dtype.str}[{x.ndim}]", struct.pack(f"=Q{x.ndim}q", x.ctypes.data, *x.shape)
    else:
        kind = "d" if isinstance(x, float) else "q"
        yield kind, struct.pack(f"={kind}", x)


def folders() -> list[Path]:
    """Where the code may be kept, best first."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen)]
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return [HERE / "__pycache__", Path(home) / "dsflint"]


@functools.cache
def _release() -> str:
    """A digest of our sources, and of the file that holds numba's version."""
    numba = importlib.util.find_spec("numba")
    if numba is None or numba.origin is None:
        raise ImportError("No module named 'numba'")
    sources = {HERE / "native.py", *HERE.glob("*.py"), Path(numba.origin).with_name("_version.py")}
    return hashlib.sha256(b"\0".join(path.read_bytes() for path in sorted(sources))).hexdigest()[:20]


def is_kept() -> bool:
    """Whether code for this release seems to be on disk. This imports nothing."""
    with contextlib.suppress(OSError, ImportError):
        return any(any(folder.glob(f"kernel-{_release()}-*")) for folder in folders())
    return False


def processor() -> tuple[str, str]:
    """The name and the features of the processor to compile for. numba's own variables override them."""
    import llvmlite.binding as llvm

    name, features = os.environ.get("NUMBA_CPU_NAME") or llvm.get_host_cpu_name(), ""
    if name != "generic":
        with contextlib.suppress(RuntimeError):  # LLVM cannot tell
            features = llvm.get_host_cpu_features().flatten()
    return name, os.environ.get("NUMBA_CPU_FEATURES", features)


def _target() -> Any:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    relocation = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    return target.create_target_machine(
        *processor(), opt=3, reloc=relocation, codemodel="jitdefault", jit=True
    )


def _load(
    function: Callable[..., Any], signature: str, arguments: tuple[Any, ...]
) -> Callable[[bytes], None]:
    import llvmlite
    import llvmlite.binding as llvm

    details = (
        function.__module__,
        function.__name__,
        signature,
        llvmlite.__version__,
        sys.version,
        processor(),
    )
    digest = hashlib.sha256(repr((details, llvm.get_process_triple())).encode()).hexdigest()[:20]
    name = f"kernel-{_release()}-{digest}"
    data = _read(name)
    if data is None:
        from dsflint.series.evaluators.many_primes import lowering

        _announce()
        data = lowering.compiled(function, arguments, _target())
        _write(name, data)
    header, code = data.split(b"\n", 1)
    symbol, *imported = header.decode().split()
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target())
    if lacking := [x for x in imported if not llvm.address_of_symbol(x)]:  # LLVM would abort
        raise ImportError(f"the compiled code needs {', '.join(lacking)}, which this process lacks")
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    # numba's convention: places for the result and for an exception come first, and a status is returned.
    code_type = ctypes.CFUNCTYPE(ctypes.c_int, *[ctypes.c_char_p] * 3)
    machine_code = code_type(engine.get_function_address(symbol))

    def call(words: bytes, _owner: object = engine) -> None:
        if (
            machine_code(ctypes.create_string_buffer(8), ctypes.create_string_buffer(8), words)
            not in RETURNED
        ):
            raise RuntimeError(f"{function.__name__} failed")

    return call


@functools.cache
def _announce() -> None:
    notice("compiling the fast evaluator, once for this machine")


def _signed(name: str, data: bytes) -> bytes:
    return hashlib.sha256(name.encode() + data).digest() + data


def _read(name: str) -> bytes | None:
    for folder in folders():
        with contextlib.suppress(OSError):
            if (kept := (folder / name).read_bytes()) == _signed(name, kept[32:]):
                return kept[32:]
    return None


def _write(name: str, data: bytes) -> None:
    for folder in folders():
        with contextlib.suppress(OSError, InputError):
            folder.mkdir(parents=True, exist_ok=True)
            with atomic.replacing(folder / name) as stream:
                stream.write(_signed(name, data))
            return
