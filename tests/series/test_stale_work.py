"""Nothing stale is run, nothing unconfirmed passes for confirmed, and estimates are of what will run."""

import io
import os
import shutil
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from flint import fmpz

import dsflint
from dsflint import InputError, scalar
from dsflint.series import Options
from dsflint.series.evaluators import confirm, one_prime, selection
from dsflint.series.long_runs import machine, memory
from dsflint.support.notice import notice


@pytest.mark.parametrize("p", [2, 10**9 + 7, 2**127 - 1])
def test_results_modulo_a_prime_are_confirmed(p, monkeypatch):
    assert "Confirmed" in repr(scalar.series(300, mod=p))
    original = one_prime.solve

    def spoiled(*arguments):
        rows = original(*arguments)
        rows[0][211] ^= 1
        return rows

    monkeypatch.setattr(one_prime, "solve", spoiled)
    with pytest.raises(ArithmeticError, match="fails its own equation"):
        scalar.series(300, mod=p)


def test_the_longest_transform():
    from dsflint.series.evaluators.many_primes import program

    assert 2 * max(program.block_sizes(selection.MOST_TERMS)) <= 2**20
    with pytest.raises(InputError, match="beyond the fast evaluator"):
        program.block_sizes(selection.MOST_TERMS + 1)


def test_a_skipped_confirmation_says_why():
    p, q = confirm.SPARE_PRIMES
    assert f"Confirmed modulo {q}" in repr(dsflint.solve(f"g' = 1 + g/{p}", 210))
    assert "Not confirmed: each spare prime divides" in repr(dsflint.solve(f"g' = 1 + g/{p * q}", 210))
    assert "Confirmed modulo" in repr(dsflint.solve("g = a^150 + a*g^2", 250))


def needed(monkeypatch, n, **options):
    """The bytes that a job is thought to need, once its evaluator is chosen."""

    def record(size, limit):
        sizes.append(size)
        if len(sizes) == 2:
            raise InputError("enough")

    sizes = []
    dsflint.clear_cache()
    with monkeypatch.context() as patch, pytest.raises(InputError, match="enough"):
        patch.setattr(memory, "require", record)
        scalar.series(n, **options)
    return sizes[-1]


def test_memory_is_estimated_for_the_evaluator_that_will_run(monkeypatch, capsys):
    on_flint = needed(monkeypatch, 20_000, evaluator="flint")
    assert needed(monkeypatch, 20_000, workers=2) < on_flint / 4
    with monkeypatch.context() as patch:
        patch.setattr(selection, "_suits_this_machine", lambda _: False)
        assert needed(monkeypatch, 20_000) == on_flint
    monkeypatch.setitem(sys.modules, "dsflint.series.evaluators.many_primes.driver", None)
    monkeypatch.setattr(selection, "_driver", None)
    monkeypatch.setattr(selection, "_broken", False)
    assert needed(monkeypatch, 20_000) == on_flint
    assert "does not load" in capsys.readouterr().err


def test_memory_counts_a_workspace_for_each_thread(monkeypatch):
    assert needed(monkeypatch, 20_000, workers=64) > 3 * needed(monkeypatch, 20_000, workers=1)


@pytest.mark.parametrize(
    ("line", "files", "cores"),
    [
        ("0::/job", {"job/cpu.max": "max 100000", "cpu.max": "250000 100000"}, 3),
        ("0::/job", {"job/cpu.max": "max 100000"}, 64),
        ("3:cpu,cpuacct:/", {"cpu/cpu.cfs_quota_us": "50000", "cpu/cpu.cfs_period_us": "100000"}, 1),
        ("3:cpu,cpuacct:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 64),
    ],
)
def test_a_cpu_quota_bounds_the_threads(tmp_path, monkeypatch, line, files, cores):
    for name, text in {**files, "own": line}.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(machine, "CGROUPS", tmp_path)
    monkeypatch.setattr(machine, "OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert Options.of().threads == cores


def test_a_notice_is_not_an_error_in_a_notebook(monkeypatch, capsys):
    class KernelStream(io.StringIO):
        pub_thread = None

    notice("one")
    monkeypatch.setattr(sys, "stderr", KernelStream())
    notice("two")
    assert tuple(capsys.readouterr()) == ("dsflint: two\n", "dsflint: one\n")


SMALL_KERNEL = """
import sys
from dsflint.series.evaluators.many_primes.transform import first_primes
print(int(first_primes(8)[0]), "numba" in sys.modules)
"""


def test_compiled_code_follows_every_source_and_is_checked(tmp_path):
    package = shutil.copytree(
        Path(dsflint.__file__).parent, tmp_path / "dsflint", ignore=lambda *_: ["__pycache__"]
    )
    folder = package / "series/evaluators/many_primes"
    env = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}

    def run():
        command = [sys.executable, "-B", "-c", SMALL_KERNEL]
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True, check=True)
        prime, compiled = done.stdout.split()
        return int(prime), compiled == "True"

    # An older install, with a fault outside the entry's own file.
    source = (folder / "compiler/vector.py").read_text()
    (folder / "compiler/vector.py").write_text(
        source.replace("return reduce(result, m)", "return splat(-1.0)")
    )
    wrong, _ = run()
    assert not fmpz(wrong).is_prime() and run() == (wrong, False)
    (folder / "compiler/vector.py").write_text(source)
    right, compiled = run()
    assert fmpz(right).is_prime() and compiled
    for path in folder.glob("__pycache__/kernel-*"):
        path.write_bytes(path.read_bytes()[:-100])
    assert run() == (right, True)


def test_an_executor_that_is_shut_down_in_mid_run():
    class Closing(ThreadPoolExecutor):
        def submit(self, *task):
            future = super().submit(*task)
            self.shutdown(wait=False, cancel_futures=True)
            return future

    with Closing(1) as executor, pytest.raises(InputError, match="executor was closed"):
        scalar.series(1000, executor=executor)


def test_a_dask_client_that_is_closed_in_mid_run():
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": "127.0.0.1:0"}
    options["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}

    def close_when_busy():
        for _ in range(3000):
            if any(client.processing().values()):
                break
            time.sleep(0.01)
        client.close()

    with LocalCluster(
        processes=False, protocol="tcp", n_workers=1, threads_per_worker=1, **options
    ) as cluster:
        client, closer = Client(cluster), threading.Thread(target=close_when_busy)
        closer.start()
        with pytest.raises(InputError, match="executor was closed"):
            scalar.series(6000, executor=client)
        closer.join()
