"""Run the tour, and keep its outputs in the notebook: `make tour`."""

import tempfile
from pathlib import Path

import nbclient
import nbformat

TOUR = Path(__file__).parent / "tour.ipynb"

notebook = nbformat.read(TOUR, 4)
with tempfile.TemporaryDirectory() as folder:
    nbclient.execute(notebook, cwd=folder, record_timing=False, coalesce_streams=True)
for cell in notebook.cells:
    if cell.cell_type == "code":  # progress bars and notices are not for a reader
        cell.outputs = [output for output in cell.outputs if output.output_type == "execute_result"]
notebook.metadata.language_info = {"name": "python"}
nbformat.write(notebook, TOUR)
