"""%ds and %%ds."""

import traceback
from typing import Any

from IPython.core.error import UsageError
from IPython.core.magic import needs_local_scope

from dsflint.display.typeset import printable
from dsflint.errors import InputError

from . import command, verbs, words

_CELL_HELP = """Solve the equations in the cell, one a line, through order N.

    %%ds N [var=x] [key=value ...]

For example:

    %%ds 200
    T2 = g*(2*a*g' - g)
    2*g = -a + T2

The result r holds each unknown as a series: r["g"]. The options are those of `%ds help solve`.
"""
#: Where a result goes if it was computed but could not be saved.
RESCUED = "_ds"


def register(shell: Any) -> None:
    def run(line: str, cell: str | None, local_ns: dict[str, Any] | None) -> Any:
        namespace = shell.user_ns | (local_ns or {})
        try:
            found = words.split(line)
            if cell is not None:
                call = command.bind(verbs.FUNCTIONS["solve"], words.sort(found), namespace, equations=cell)
            elif not found or "help" in found or "--help" in found:
                verb = next((w for w in found if w not in ("help", "--help", *verbs.THEORIES)), None)
                print(printable(verbs.help_text("%ds", verb)))
                return None
            else:
                call = command.interpret(words.sort(found), namespace)
            result = call.run()
        except InputError as error:
            raise UsageError(printable(str(error))) from None
        except KeyboardInterrupt as interrupt:
            _shorten(interrupt, "KeyboardInterrupt")
            raise
        if call.out is not None:
            try:
                result.save(call.out)
            except InputError as error:
                shell.user_ns[RESCUED] = result
                raise UsageError(printable(f"{error}; the result is kept as {RESCUED}")) from None
            except KeyboardInterrupt as interrupt:
                shell.user_ns[RESCUED] = result
                _shorten(interrupt, f"KeyboardInterrupt while saving; the result is kept as {RESCUED}")
                raise
        return None if _silenced(shell, line) else result

    def line_magic(line: str, local_ns: dict[str, Any] | None = None) -> Any:
        return run(line, None, local_ns)

    def cell_magic(line: str, cell: str, local_ns: dict[str, Any] | None = None) -> Any:
        return run(line, cell, local_ns)

    line_magic.__doc__ = "Solve a Dyson-Schwinger equation.\n\n" + printable(verbs.help_text("%ds"))
    cell_magic.__doc__ = _CELL_HELP
    shell.register_magic_function(needs_local_scope(line_magic), "line", "ds")
    shell.register_magic_function(needs_local_scope(cell_magic), "cell", "ds")
    _register_completion(shell)


def _shorten(interrupt: Any, message: str) -> None:
    """Have IPython show one line for the traceback. It keeps the frames, so free their unfinished work."""
    traceback.clear_frames(interrupt.__traceback__)
    interrupt._render_traceback_ = lambda: [message]


def _silenced(shell: Any, line: str) -> bool:
    """Whether the cell ends in a bare `%ds …;`. After `r = %ds …;` the result is still wanted."""
    history = shell.history_manager.input_hist_raw if shell.history_manager else [""]
    last = history[-1].rstrip().rpartition("\n")[2].strip()
    return line.rstrip().endswith(";") and last.removeprefix("%ds").strip() == line.strip()


def _register_completion(shell: Any) -> None:
    from IPython.core.completer import SimpleCompletion, context_matcher

    def match(context: Any) -> dict[str, Any]:
        before, found, typed = context.text_until_cursor.partition("%ds ")
        if not found:
            return {"completions": []}
        *earlier, current = typed.split(" ")
        earlier = ["solve"] * before.endswith("%") + list(filter(None, earlier))
        # IPython replaces only its own token, which starts after any "=".
        kept = len(current) - len(context.token)
        offers = [
            SimpleCompletion(offer[kept:], type="param") for offer in verbs.completions(earlier, current)
        ]
        return {"completions": offers, "suppress": bool(offers)}

    matcher = context_matcher(identifier="dsflint", priority=100)(match)
    others = [m for m in shell.Completer.custom_matchers if getattr(m, "matcher_identifier", "") != "dsflint"]
    shell.Completer.custom_matchers[:] = [*others, matcher]
