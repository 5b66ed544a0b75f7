"""Machine code for the functions marked `entry`: compiled once by numba, kept on disk, and loaded without it.

Starting numba takes most of a second, and its own cache misses changes outside an entry's file. Here a
file's name is a digest of all that goes into its code: every source of the evaluator, the versions of
the compilers, numba's settings, the processor, and the types of the arguments.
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
from typing import Any, cast

from dsflint.series.evaluators.many_primes.compiler import store
from dsflint.series.evaluators.many_primes.compiler.marks import Function

HERE = Path(__file__).parents[1]
#: The statuses of a function that returns a value, or None.
RETURNED = (0, -2)
#: numba's variables that have no effect on the code. Any other may have one.
_IDLE_SETTINGS = ("CACHE_DIR", "DISABLE_JIT", "NUM_THREADS", "THREADING_LAYER", "THREADING_LAYER_PRIORITY")
_LOCK = threading.Lock()


def entry(function: Function) -> Function:
    """Compile a function that Python calls, on numbers, arrays and tuples of them. It frees the GIL."""
    loaded: dict[str, Callable[[bytes], None]] = {}

    @functools.wraps(function)
    def call(*arguments: object) -> None:
        kinds, words = zip(*_flatten(arguments), strict=True)
        with _LOCK:
            if (signature := " ".join(kinds)) not in loaded:
                loaded[signature] = _load(function, signature, arguments)
        loaded[signature](b"".join(words))

    return cast(Function, call)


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


@functools.cache
def _release() -> str:
    """A digest of our sources, and of the file that holds numba's version."""
    numba = importlib.util.find_spec("numba")
    if numba is None or numba.origin is None:
        raise ImportError("No module named 'numba'")
    sources = {Path(__file__), *HERE.rglob("*.py"), Path(numba.origin).with_name("_version.py")}
    return hashlib.sha256(b"\0".join(path.read_bytes() for path in sorted(sources))).hexdigest()[:20]


def _prefix() -> str:
    """The start of the name of each file for this release, under the settings that numba would read now."""
    settings = sorted(
        (name, value)
        for name, value in os.environ.items()
        if name.startswith("NUMBA_") and name.removeprefix("NUMBA_") not in _IDLE_SETTINGS
    )
    with contextlib.suppress(OSError):
        settings.append(("file", Path(".numba_config.yaml").read_bytes().hex()))
    return f"kernel-{_release()}-{_digest(settings)}-"


def _digest(details: object) -> str:
    return hashlib.sha256(repr(details).encode()).hexdigest()[:20]


def is_kept() -> bool:
    """Whether code for this release seems to be on disk. This imports nothing."""
    with contextlib.suppress(OSError, ImportError):
        return store.holds(_prefix())
    return False


def processor() -> tuple[str, str]:
    """The name and the features of the processor to compile for. numba's own variables override them."""
    import llvmlite.binding as llvm

    name, features = os.environ.get("NUMBA_CPU_NAME") or llvm.get_host_cpu_name(), ""
    if name != "generic":
        with contextlib.suppress(RuntimeError):  # LLVM cannot tell
            features = llvm.get_host_cpu_features().flatten()
    return name, os.environ.get("NUMBA_CPU_FEATURES", features)


def _target() -> object:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    relocation = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    return target.create_target_machine(
        *processor(), opt=3, reloc=relocation, codemodel="jitdefault", jit=True
    )


def _load(
    function: Callable[..., object], signature: str, arguments: tuple[object, ...]
) -> Callable[[bytes], None]:
    import llvmlite
    import llvmlite.binding as llvm

    llvm.check_jit_execution()  # where executable memory is forbidden, running the code would crash
    details = (
        function.__module__,
        function.__name__,
        signature,
        llvmlite.__version__,
        sys.version,
        processor(),
    )
    name = _prefix() + _digest((details, llvm.get_process_triple()))
    data = store.read(name)
    if data is None:
        from dsflint.series.evaluators.many_primes.compiler import lowering

        data = lowering.compiled(function, arguments, _target())
        store.write(name, data)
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
