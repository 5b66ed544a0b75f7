"""Every example in the manual runs, and every link leads somewhere."""

import doctest
import re
from pathlib import Path

import nbclient
import nbformat
import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page(page, ipython, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text()
    for block in re.findall(r"```ipython\n(.*?)```", text, re.DOTALL):
        for cell in [block] if block.startswith("%%") else block.splitlines():
            assert ipython.run_cell(cell).success, cell
    sessions = "\n".join(re.findall(r"```pycon\n(.*?)```", text, re.DOTALL))
    test = doctest.DocTestParser().get_doctest(sessions, {}, page.name, str(page), 0)
    assert (
        doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(test).failed
        == 0
    )
    for target in re.findall(r"\]\(([\w./-]+\.\w+)(?:#[\w-]+)?\)", text):
        assert (page.parent / target).exists(), target


def titles(notebook):
    """The first line of what each cell returns."""
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    return [x.data["text/plain"].split("\n")[0] for x in outputs if x.output_type == "execute_result"]


def test_the_tour(tmp_path):
    notebook = nbformat.read(ROOT / "docs/tour.ipynb", 4)
    shipped = titles(notebook)
    nbclient.execute(notebook, cwd=tmp_path, timeout=120)
    assert titles(notebook) == shipped, "run make tour"
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert max(len(str(output)) for output in outputs) < 100_000
    assert not any("FAILS" in str(output) for output in outputs)
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 2
