import builtins
import json
import sys
from pathlib import Path

import flint
import mpmath
import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    return json.loads((Path(__file__).parent / "reference.json").read_text())


@pytest.fixture(autouse=True)
def global_settings_are_left_alone():
    def current():
        return flint.ctx.cap, flint.ctx.prec, flint.ctx.threads, mpmath.mp.prec

    before = current()
    yield
    assert current() == before


@pytest.fixture
def ipython(monkeypatch):
    """A real IPython shell with the extension loaded, and an empty namespace."""
    from IPython.core.interactiveshell import InteractiveShell
    from traitlets.config import Config

    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # IPython replaces it
    monkeypatch.delattr(builtins, "_", raising=False)  # left by doctest; IPython then sets no _ of its own
    shell = InteractiveShell.instance(config=Config({"HistoryManager": {"enabled": False}}))
    sys.modules["__main__"] = shell.user_module  # as when it starts
    shell.reset()
    shell.run_line_magic("reload_ext", "dsflint")
    return shell
