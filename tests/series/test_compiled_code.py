"""The compiled evaluator is optional: without it jobs run on FLINT, and its cache is read only if private."""

import os
import subprocess
import sys

import pytest
from flint import fmpz

from dsflint import Series, load
from dsflint.results.coefficients import Coefficients
from dsflint.series.evaluators import selection
from dsflint.series.evaluators.many_primes import decimal, driver
from dsflint.series.evaluators.many_primes.compiler import native, store


@pytest.fixture
def folders(tmp_path, monkeypatch):
    """The chosen folder and the one to fall back on, under a umask that leaves new files open."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "chosen"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    before = os.umask(0)
    yield tmp_path / "chosen", tmp_path / "home/dsflint"
    os.umask(before)


@pytest.mark.parametrize("mode", [0o775, 0o757, 0o1777])
@pytest.mark.parametrize("opened", ["", "code"])
def test_code_that_others_could_write_is_not_read(folders, opened, mode):
    store.write("code", b"one")
    assert store.read("code") == b"one"
    (folders[0] / opened).chmod(mode)
    assert store.read("code") is None
    store.write("code", b"two")
    assert store.read("code") == b"two" and (folders[1] / "code").exists() == (not opened)


def test_what_another_user_owns_is_not_private():
    def status(owner):
        return os.stat_result((0o100644, 0, 0, 1, owner, 0, 0, 0, 0, 0))

    assert store._is_private(status(os.geteuid())) and not store._is_private(status(os.geteuid() + 1))


def test_a_folder_that_cannot_be_written_is_passed_over(folders, capsys):
    chosen, home = folders
    chosen.touch()  # unlike a mode, this stops root too
    home.mkdir(0o775, parents=True)
    store.write("code", b"one")
    assert store.read("code") == b"one" and store.holds("co") and not capsys.readouterr().err
    home.rename(home.with_name("moved"))
    home.touch()
    store._say_not_kept.cache_clear()
    store.write("code", b"one")
    assert store.read("code") is None and "is not kept" in capsys.readouterr().err


def test_the_settings_of_numba_name_the_code(folders, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    store.write(native._prefix() + "entry", b"")
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    assert native.is_kept()
    with monkeypatch.context() as patch:
        patch.setenv("NUMBA_OPT", "0")
        assert not native.is_kept()
    (tmp_path / ".numba_config.yaml").write_text("opt: 0")
    assert not native.is_kept()


JOB = """
import dsflint
from dsflint.series.evaluators import selection
selection.FIRST_START = selection.COLD_START = 0
print(dsflint.scalar.series(500)[500])
"""
#: prctl(PR_SET_MDWE, PR_MDWE_REFUSE_EXEC_GAIN), which is what systemd's MemoryDenyWriteExecute= sets.
NO_EXECUTABLE_MEMORY = """
import ctypes, sys
if sys.platform != "linux" or ctypes.CDLL(None).prctl(65, *map(ctypes.c_ulong, (1, 0, 0, 0))):
    sys.exit(77)
"""


def falls_back(code, reference, **variables):
    env = os.environ | {"DSFLINT_EVALUATOR": "auto"} | variables
    done = subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, text=True)
    if done.returncode == 77:
        pytest.skip("this system cannot forbid executable memory")
    assert done.stdout.strip() == reference["paper"]["scalar_G500"], done.stderr
    (line,) = done.stderr.splitlines()
    return "running on FLINT" in line


def test_without_executable_memory(reference):
    driver.warm_up()  # so that there is code to load
    assert falls_back(NO_EXECUTABLE_MEMORY + JOB, reference)


def test_with_the_compiler_turned_off(reference, folders):
    assert falls_back(JOB, reference, NUMBA_DISABLE_JIT="1")


def test_with_a_broken_numba(reference, folders, tmp_path):
    (tmp_path / "numba").mkdir()
    (tmp_path / "numba/_version.py").touch()
    (tmp_path / "numba/__init__.py").write_text("raise SystemError('built for\\nanother NumPy')")
    assert falls_back(f"import sys; sys.path.insert(0, {str(tmp_path)!r})" + JOB, reference)


@pytest.mark.parametrize("evaluator", ["auto", "fast"])
@pytest.mark.parametrize("broken", [driver, decimal], ids=["driver", "decimal"])
def test_saving_needs_no_compiled_code(tmp_path, monkeypatch, capsys, broken, evaluator):
    def fail():
        raise AttributeError("numba is broken")

    numbers = [fmpz(7) ** (3000 + k) for k in range(300)]
    monkeypatch.setenv("DSFLINT_EVALUATOR", evaluator)
    monkeypatch.setattr(broken, "warm_up", fail)
    for name, value in {"_driver": None, "_broken": False, "COLD_START": 1e-4, "FIRST_START": 1e-3}.items():
        monkeypatch.setattr(selection, name, value)
    Coefficients(numbers, title="powers", slope=fmpz(1)).save(tmp_path / "g.csv")
    assert Series(load(tmp_path / "g.csv"))[1:] == numbers
    assert capsys.readouterr().err.count("running on FLINT") == 1
