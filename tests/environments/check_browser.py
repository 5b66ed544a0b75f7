"""The tour in real JupyterLab, on loopback. Run by `make test-browser`; screenshots go to build/."""

import json
import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parent.parent.parent
TYPED = "<img src=x onerror=alert(1)> $x$ \\(y\\)"
MORE = [
    "%ds scalar duality 6",
    "%ds scalar value a=1 digits=200",
    '%ds yukawa bphz "[[][]]"',
    '%ds "D*(D+1)" 4',
    "%ds scalar hopf 4",
    "%%ds theory mine\nG = 1 - a B(1/G)\nB(x) = 1/(x (x+c))",
    "%ds mine growth c=3",
    "%ds scalar stokes digits=20",
    "%ds yukawa 6 scheme=MSbar",
]
QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(params=["Light", "Dark"])
def lab(request, tmp_path):
    notebook = json.loads((ROOT / "docs/tour.ipynb").read_text())
    label = f"import dsflint\nopen({TYPED + '.csv'!r}, 'w').write('1,2,3')\ndsflint.load({TYPED + '.csv'!r})"
    for i, source in enumerate([*MORE, label]):
        notebook["cells"].append(notebook["cells"][-1] | {"id": f"more-{i}", "source": source})
    (tmp_path / "tour.ipynb").write_text(json.dumps(notebook))
    for name, values in {
        "apputils-extension/themes": {"theme": f"JupyterLab {request.param}"},
        "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
        "notebook-extension/tracker": {"windowingMode": "none"},
    }.items():
        path = tmp_path / f"config/lab/user-settings/@jupyterlab/{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    with socket.create_server(("127.0.0.1", 0)) as free:
        port, token = free.getsockname()[1], secrets.token_hex()
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--ip=127.0.0.1", f"--port={port}"]
    command += [
        f"--IdentityProvider.token={token}",
        "--expose-app-in-browser",
        "--LabApp.extension_manager=readonly",
    ]
    command += ["--allow-root"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    env = os.environ | {
        "JUPYTER_CONFIG_DIR": str(tmp_path / "config"),
        "JUPYTER_DATA_DIR": str(tmp_path / "data"),
    }
    with subprocess.Popen(command, cwd=tmp_path, env=env) as server:
        try:
            for _ in range(300):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.1)
            yield request.param, f"http://127.0.0.1:{port}/lab/tree/tour.ipynb?token={token}"
        finally:
            server.terminate()


def test_the_tour_in_jupyterlab(lab):
    theme, address = lab
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_page(viewport={"width": 1200, "height": 15000})
        page.goto(address)
        page.get_by_text("| Idle").wait_for(timeout=60_000)
        page.evaluate(
            "jupyterapp.shell.collapseLeft(); jupyterapp.commands.execute('notebook:run-all-cells'); 0"
        )
        page.locator(".jp-OutputArea-output b", has_text=TYPED).wait_for(timeout=180_000)
        page.wait_for_timeout(3000)  # for MathJax
        (ROOT / "build").mkdir(exist_ok=True)
        page.locator(".jp-Notebook").screenshot(path=ROOT / f"build/tour-{theme.lower()}.png")
        outputs = page.locator(".jp-OutputArea-output")
        shown = "\n".join(outputs.all_inner_texts()).replace(TYPED, "")
        assert outputs.locator("mjx-container").count() > 30 and outputs.locator("mjx-merror").count() == 0
        assert "\\(" not in shown and "%|" not in shown and "Traceback" not in shown
        assert outputs.locator("img").count() == 2 and outputs.locator("td svg").count() >= 4
        assert outputs.last.locator("b mjx-container").count() == 0
        prose = "\n".join(page.locator(".jp-RenderedHTML").all_inner_texts())
        assert not re.findall(r"\b[A-Za-z][_^]\w+", prose)
        widest = "e => Math.max(...[e, ...e.children].map(box => box.scrollWidth - box.clientWidth))"
        assert all(output.evaluate(widest) <= 1 for output in page.locator(".jp-RenderedHTML").all())
