"""`python -m dsflint` is the `dsflint` command."""

import importlib
import sys

if __name__ == "__main__":
    sys.exit(importlib.import_module("dsflint_magics.shell").main())
