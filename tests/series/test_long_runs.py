"""Interrupts, threads, memory, checkpoints and executors."""

import errno
import multiprocessing
import os
import random
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

import dsflint
from dsflint import InputError, scalar, yukawa
from dsflint.series import Options, compute_all
from dsflint.series.graph import online
from dsflint.series.long_runs import checkpoint, machine, memory
from dsflint.the_paper import forms

SAMPLES = Path(__file__).parents[1] / "samples"


@pytest.fixture(scope="module")
def expected():
    return list(scalar.series(3000, evaluator="fast"))


@pytest.mark.parametrize(("evaluator", "goal", "after"), [("flint", 20_000, 900), ("fast", 20_000, 3000)])
def test_real_interrupts(expected, evaluator, goal, after):
    g = forms.solve_form(scalar._system.kernel, "chain")
    threads, moments = threading.active_count(), random.Random(evaluator)
    for _ in range(8):
        timer = threading.Timer(moments.uniform(0.001, 0.15), os.kill, (os.getpid(), signal.SIGINT))
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            compute_all([g], goal, Options.of(evaluator, memory=1000))
        timer.join()
        assert threading.active_count() == threads
    compute_all([g], after + 1, Options.of(evaluator))
    assert g[1 : after + 1] == expected[:after]


@pytest.mark.parametrize("n", [400, 3000])
def test_threads_that_ask_for_the_same_series(expected, n):
    dsflint.clear_cache()
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(scalar.series, [n, n // 2, n, n - 1]))
    assert all(list(r) == expected[: len(r)] for r in results)


def test_the_memory_estimate_is_near_the_truth(expected):
    g = forms.solve_form(scalar._system.kernel, "chain")
    assert g[memory.PILOT] == expected[memory.PILOT - 1]
    assert 0.8 < memory.size(g._node, 3000) / sum(c.bit_length() / 8 for c in expected) < 1.3


def test_small_terms_are_not_taken_to_grow():
    h = 1 / (1 - dsflint.a) ** 2
    assert h[memory.PILOT] == memory.PILOT + 1 and 15 < memory.bits(h._node, 2**20) < 25


def test_the_memory_limit_and_its_override(monkeypatch):
    dsflint.clear_cache()
    monkeypatch.setattr(memory, "available", lambda: 10**5)
    monkeypatch.setattr(memory, "TRIFLE", 0)
    with pytest.raises(InputError, match=r"about [\d.]+ MB of memory, and 100 kB is available; memory="):
        scalar.series(1000)
    assert len(scalar.series(1000, memory=1)) == 1000


@pytest.mark.parametrize(
    ("line", "folder", "files"),
    [
        ("0::/job/step", "job", ("memory.max", "memory.current")),
        ("4:memory:/elsewhere", "memory", ("memory.limit_in_bytes", "memory.usage_in_bytes")),
    ],
)
def test_a_container_limit_counts(tmp_path, monkeypatch, line, folder, files):
    (tmp_path / folder / "step").mkdir(parents=True)
    (tmp_path / "own").write_text(f"3:cpu:/\n{line}\n")
    (tmp_path / folder / "step" / files[0]).write_text("max\n")
    (tmp_path / folder / files[0]).write_text("5000\n")
    (tmp_path / folder / files[1]).write_text("2000\n")
    (tmp_path / folder / "memory.stat").write_text("anon 1500\ninactive_file 500\n")
    monkeypatch.setattr(machine, "CGROUPS", tmp_path)
    monkeypatch.setattr(machine, "OWN_CGROUPS", tmp_path / "own")
    assert memory.available() == 3500


def pieces(folder, kind=""):
    return sorted(Path(folder).glob(f"{kind}*.piece"))


@pytest.mark.parametrize(("evaluator", "n"), [("flint", 1000), ("fast", 3000)])
def test_resuming_after_kill_9(expected, tmp_path, evaluator, n):
    code = f"""
import dsflint, dsflint.series.long_runs.checkpoint as c
c.INTERVAL = 0.02
dsflint.scalar.series({n}, evaluator={evaluator!r}, checkpoint={str(tmp_path)!r}, workers=1)
"""
    moments = random.Random(n)
    for _ in range(3):
        before = len(pieces(tmp_path))
        with subprocess.Popen([sys.executable, "-c", code]) as process:
            while process.poll() is None and len(pieces(tmp_path)) <= before:
                time.sleep(0.002)
            time.sleep(moments.uniform(0, 0.02))
            process.kill()
    assert pieces(tmp_path)
    assert list(scalar.series(n, evaluator=evaluator, checkpoint=tmp_path)) == expected[:n]
    assert {path.name.split("-")[0] for path in tmp_path.iterdir()} == {"terms", "dsflint"}


def test_finished_work_is_not_done_again(expected, tmp_path, monkeypatch):
    from dsflint.series.evaluators.many_primes import residues

    calls, original = [], residues.shares

    def failing_late(*arguments):
        calls.append(arguments[2].start)
        if len(calls) == 9:
            raise RuntimeError("power cut")
        return original(*arguments)

    monkeypatch.setattr(residues, "shares", failing_late)
    with pytest.raises(RuntimeError, match="power cut"):
        scalar.series(3000, evaluator="fast", checkpoint=tmp_path, workers=1)
    first = len(calls)
    assert list(scalar.series(3000, evaluator="fast", checkpoint=tmp_path, workers=1)) == expected
    assert min(calls[first:]) >= calls[6]
    monkeypatch.setattr(online, "multiply", None)
    monkeypatch.setattr(residues, "shares", None)
    assert list(scalar.series(2000, evaluator="flint", checkpoint=tmp_path)) == expected[:2000]


@pytest.mark.parametrize("evaluator", ["flint", "fast"])
def test_damaged_pieces_are_recomputed(expected, tmp_path, monkeypatch, evaluator):
    monkeypatch.setattr(checkpoint, "PIECE_BYTES", 20_000)
    scalar.series(500, evaluator=evaluator, checkpoint=tmp_path)
    one, two = pieces(tmp_path)[2:4]
    data = bytearray(one.read_bytes())
    data[-9] ^= 1
    one.write_bytes(data)
    two.write_bytes(b"")
    (tmp_path / checkpoint.MANIFEST).write_text("{")
    assert list(scalar.series(600, evaluator=evaluator, checkpoint=tmp_path)) == expected[:600]


def test_a_folder_that_is_not_ours_is_left_untouched(tmp_path):
    scalar.series(50, checkpoint=tmp_path / "scalar")
    (tmp_path / "notes").mkdir()
    (tmp_path / "notes" / "thesis.tex").write_text("precious")
    before = {path: path.read_bytes() for path in tmp_path.glob("*/*")}
    for folder, message in (
        ("scalar", "another equation"),
        ("notes", "other files"),
        ("notes/thesis.tex", "cannot use"),
    ):
        with pytest.raises(InputError, match=message):
            yukawa.series(50, checkpoint=tmp_path / folder)
    assert before == {path: path.read_bytes() for path in tmp_path.glob("*/*")}


def test_a_full_disk_loses_nothing(expected, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    dsflint.clear_cache()
    scalar.series(100, checkpoint=tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with monkeypatch.context() as patch, pytest.raises(InputError, match=r"No space left.*kept"):
        patch.setattr(os, "fsync", full)
        scalar.series(300, checkpoint=tmp_path)
    assert before == {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert list(scalar.series(300, checkpoint=tmp_path)) == expected[:300]


def test_a_cell_of_fractions_resumes(tmp_path):
    dsflint.solve("g = a*exp(g) + h; h = g^2/3", 60, checkpoint=tmp_path)
    resumed = dsflint.solve("g = a*exp(g) + h; h = g^2/3", 120, checkpoint=tmp_path)
    assert resumed["h"][:121] == dsflint.solve("g = a*exp(g) + h; h = g^2/3", 120)["h"][:121]


def test_a_checkpoint_of_version_1_resumes(expected, tmp_path, monkeypatch):
    """If this fails after a change to the normal form of graphs, old checkpoints need a migration."""
    shutil.copytree(SAMPLES / "checkpoint-v1", tmp_path / "c")
    monkeypatch.setattr(online.OnlineProduct, "coefficient", None)
    assert list(scalar.series(40, evaluator="flint", checkpoint=tmp_path / "c")) == expected[:40]


def test_executors_of_the_standard_library(expected):
    spawn = multiprocessing.get_context("spawn")
    for executor in ThreadPoolExecutor(3), ProcessPoolExecutor(2, mp_context=spawn):
        with executor:
            assert list(scalar.series(1500, executor=executor)) == expected[:1500]
            assert executor.submit(int, "7").result() == 7


def test_workers_bounds_the_threads(monkeypatch):
    from dsflint.series.evaluators.many_primes import residues

    seen, original = set(), residues.shares
    monkeypatch.setattr(residues, "shares", lambda *x: seen.add(threading.get_ident()) or original(*x))
    scalar.series(1500, evaluator="fast", workers=1)
    assert len(seen) == 1


def test_a_dask_cluster_that_loses_a_worker(expected):
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": "127.0.0.1:0"}
    options["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster) as client:
        pids, killed = client.run(os.getpid), []

        def kill_a_busy_worker():
            for _ in range(3000):
                busy = [worker for worker, tasks in client.processing().items() if tasks]
                if busy:
                    os.kill(pids[busy[0]], signal.SIGKILL)
                    killed.append(busy[0])
                    return
                time.sleep(0.01)

        killer = threading.Thread(target=kill_a_busy_worker)
        killer.start()
        r = scalar.series(3000, executor=client)
        killer.join()
    assert killed and list(r) == expected
