"""FriCAS's guessADE, timed from inside after a first call that loads it. It must find an equation."""

import re
import subprocess
import tempfile
from pathlib import Path

SCRIPT = Path(__file__).with_name("guess_ade.input")


def guess_ade(terms: list[int]) -> float:
    times = []
    with tempfile.TemporaryDirectory() as folder:
        job = Path(folder) / "job.input"
        job.write_text(f"terms := [{', '.join(map(str, terms))}];\n{SCRIPT.read_text()}")
        for _ in range(3):
            command = f")read {job} )quiet\n"
            done = subprocess.run(
                ["fricas", "-nosman"], input=command, capture_output=True, text=True, check=True
            )
            assert "equations 1" in done.stdout, "FriCAS found no equation"
            times.append(float(re.findall(r"([\d.]+) sec", done.stdout)[-1]))
    return min(times)
