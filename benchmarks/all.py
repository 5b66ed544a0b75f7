"""Every benchmark, as Markdown tables. docs/performance.md has a selection. Each can also be run alone."""

import importlib

NAMES = """series equations rationals general schemes analysis transseries
perturbative nonperturbative hopf scaling"""

for name in NAMES.split():
    importlib.import_module(name).main()
