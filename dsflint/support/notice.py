"""A remark to the user that is no error."""

import sys


def notice(text: str) -> None:
    """Print it beside the output: on stderr, except in a notebook, which shows stderr in red."""
    in_notebook = hasattr(sys.stderr, "pub_thread")
    print(f"dsflint: {text}", file=sys.stdout if in_notebook else sys.stderr, flush=True)
