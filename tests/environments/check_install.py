"""Installs into clean environments outside the checkout. Run by `make test-install`."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent.parent
# Older pips take a URL with no host for a path.
GIT_URL = ROOT.as_uri().replace("file://", "git+file://localhost", 1)
PYTHONS = os.environ.get("PYTHONS", "").split() or [sys.executable]


def run(*command, cwd, status=0, **env):
    done = subprocess.run(command, cwd=cwd, env=os.environ | env, capture_output=True, text=True)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run("git", "clone", "--quiet", ROOT, "clone", cwd=folder)
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "./clone", cwd=folder)
    return next(folder.glob("*.whl"))


@pytest.mark.parametrize("python", PYTHONS)
@pytest.mark.parametrize("extras", [False, True])
def test_the_main_job(python, extras, wheel, tmp_path, reference):
    run(python, "-m", "venv", "env", cwd=tmp_path)
    pip, ipython, dsflint = (tmp_path / "env/bin" / name for name in ("pip", "ipython", "dsflint"))
    run(pip, "install", f"dsflint[fast,plot] @ {GIT_URL}" if extras else wheel, cwd=tmp_path)
    shown = run(ipython, "--ext", "dsflint", "-c", "r = %ds scalar 500\nprint(r[500])", cwd=tmp_path)
    assert reference["paper"]["scalar_G500"] in shown
    run(dsflint, "paper", cwd=tmp_path)
    fast = (dsflint, "scalar", "500", "evaluator=fast")
    plot = (dsflint, "yukawa", "plot", "gamma", "out=g.png")
    if not extras:
        assert "[fast]" in run(*fast, cwd=tmp_path, status=2) and "[plot]" in run(
            *plot, cwd=tmp_path, status=2
        )
        return
    run(*plot, cwd=tmp_path)
    # A file in the place of __pycache__ makes the install folder unwritable, even for root.
    cache = (
        next(tmp_path.glob("env/lib/*/site-packages/dsflint/series/evaluators/many_primes")) / "__pycache__"
    )
    cache.rename(tmp_path / "moved")
    cache.touch()
    home = {"XDG_CACHE_HOME": str(tmp_path / "cache")}
    assert "compiling" in run(*fast, cwd=tmp_path, **home)
    assert "compiling" not in run(*fast, cwd=tmp_path, **home)
