"""The `dsflint` command. Exit status: 0, 1 for a failed check, 2 for a mistake, 130 for Ctrl-C."""

import os
import sys
from collections.abc import Sequence

import dsflint
from dsflint.display import render
from dsflint.display.typeset import printable
from dsflint.errors import InputError
from dsflint.results.base import Result

from . import command, verbs, words
from .arguments import bind

_FLAGS = "\n\nFlags:\n  --full      Print every row and every digit.\n  --version   Print the version."


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        return _run(list(sys.argv[1:] if arguments is None else arguments))
    except InputError as error:
        print(printable(f"dsflint: {error}"), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


def _show(text: str) -> None:
    try:
        print(printable(text), flush=True)
    except BrokenPipeError:  # as in `dsflint scalar 500 --full | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _run(arguments: list[str]) -> int:
    if "--version" in arguments:
        print("dsflint", dsflint.__version__)
        return 0
    asking = ("help", "--help", "-h")
    if not arguments or any(word in asking for word in arguments):
        verb = next((word for word in arguments if word not in (*asking, *verbs.THEORIES)), None)
        _show(verbs.help_text("dsflint", verb) + ("" if verb else _FLAGS))
        return 0
    rest = [word for word in arguments if word != "--full"]
    if "solve" in rest[:1] and len(rest) > 1:  # the equations may look like an option
        call = bind(verbs.FUNCTIONS["solve"], words.sort(rest[2:]), None, equations=rest[1])
    else:
        call = command.interpret(words.sort(rest), None)
    if call.function.__name__ == "plot" and "out" not in call.arguments:
        raise InputError("in a shell, a plot needs out=FILE")
    result = call.run()
    if isinstance(result, Result):
        try:  # first, as the reader of a pipe may never take all of the display
            if call.out is not None:
                result.save(call.out)
        finally:
            if not isinstance(sys.exception(), KeyboardInterrupt):
                _show(render.as_text(result._shown(), full="--full" in arguments))
    return 0 if getattr(result, "ok", True) else 1
