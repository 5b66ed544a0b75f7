"""%ds and %%ds."""

import re
import traceback
from typing import Any

from IPython.core.error import UsageError
from IPython.core.magic import needs_local_scope, no_var_expand

import dsflint
from dsflint.display.typeset import printable
from dsflint.errors import InputError
from dsflint.support.notice import notice

from . import command, exact, verbs, words
from .arguments import bind

_CELL_HELP = """Solve the equations in the cell, one a line, through order N.

    %%ds N [as NAME] [var=x] [key=value ...]
    %%ds theory NAME [var=α]

For example:

    %%ds 200 as r
    T2 = g*(2*a*g' - g)
    2*g = -a + T2

Then r["g"] is the series g. The options are those of `%ds help solve`. The second form makes a Theory
of Dyson-Schwinger equations, for use as in `%ds NAME 10`.
"""
_AS_FUNCTIONS = (
    "each definition in this cell was read as an ordinary function;"
    " to read it as a Mellin transform, start the cell with %%ds theory NAME"
)
#: Where a result goes if it was computed but could not be saved.
RESCUED = "_ds"


def register(shell: Any) -> None:
    def run(typed: str, cell: str | None, local_ns: dict[str, object] | None) -> Any:
        namespace = shell.user_ns | (local_ns or {})
        try:
            line = words.expanded(typed, lambda text: exact.evaluate(text, namespace))
            found = words.split(line)
            name = words.take_name(found)
            if cell is not None and found[:1] == ["theory"]:
                rest = words.sort(found[1:])
                name = name or words.variable_name(" ".join(rest.plain), "theory")
                options = words.Words(options=rest.options)
                call = bind(dsflint.Theory.from_equations, options, namespace, text=cell, name=name)
                if call.out is not None:
                    raise InputError("out= saves a result; a theory has none until it is given a verb")
            elif cell is not None:
                call = bind(verbs.FUNCTIONS["solve"], words.sort(found), namespace, equations=cell)
            elif not found or "help" in found or "--help" in found:
                verb = next((w for w in found if w not in ("help", "--help", *verbs.THEORIES)), None)
                print(printable(verbs.help_text("%ds", verb)))
                return None
            else:
                call = command.interpret(words.sort(found), namespace)
            result = call.run()
            if call.function is dsflint.solve and cell is not None and _is_theory(cell):
                notice(_AS_FUNCTIONS)
        except InputError as error:
            raise UsageError(printable(str(error))) from None
        except KeyboardInterrupt as interrupt:
            _shorten(interrupt, "KeyboardInterrupt")
            raise
        if name is not None:
            shell.user_ns[name] = result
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
        return None if line.rstrip().endswith(";") and _stands_alone(shell, typed, cell) else result

    def line_magic(line: str, local_ns: dict[str, Any] | None = None) -> Any:
        return run(line, None, local_ns)

    def cell_magic(line: str, cell: str, local_ns: dict[str, Any] | None = None) -> Any:
        return run(line, cell, local_ns)

    line_magic.__doc__ = "Solve a Dyson-Schwinger equation.\n\n" + printable(verbs.help_text("%ds"))
    cell_magic.__doc__ = _CELL_HELP
    shell.register_magic_function(no_var_expand(needs_local_scope(line_magic)), "line", "ds")
    shell.register_magic_function(no_var_expand(needs_local_scope(cell_magic)), "cell", "ds")
    _register_completion(shell)


def _is_theory(cell: str) -> bool:
    """Whether it could also be read as Dyson-Schwinger equations."""
    if not re.search(r"\w\([^\d()][^()]*\)\s*=", cell):  # no definition, so spare the work
        return False
    try:
        dsflint.Theory.from_equations(cell)
    except InputError:
        return False
    return True


def _shorten(interrupt: Any, message: str) -> None:
    """Have IPython show one line for the traceback. It keeps the frames, so free their unfinished work."""
    traceback.clear_frames(interrupt.__traceback__)
    interrupt._render_traceback_ = lambda: [message]


def _stands_alone(shell: Any, line: str, cell: str | None) -> bool:
    """Whether the input ends in this bare magic. After `r = %ds …;` the result is still wanted."""
    history = shell.history_manager.input_hist_raw if shell.history_manager else [""]
    last = history[-1].rstrip().rpartition("\n")[2].strip()
    return cell is not None or last.removeprefix("%ds").strip() == line.strip()


def _offers(typed: str, namespace: dict[str, object]) -> tuple[str, list[str]]:
    """The word at the cursor, and what it may become."""
    before, found, rest = typed.partition("%ds ")
    *earlier, current = rest.split(" ")
    earlier = ["solve"] * before.endswith("%") + list(filter(None, earlier))
    return current, verbs.completions(earlier, current, namespace) if found else []


def _register_completion(shell: Any) -> None:
    try:
        from IPython.core.completer import SimpleCompletion, context_matcher
    except ImportError:  # before IPython 8.6

        def hook(_: object, event: Any) -> list[str]:
            current, offers = _offers(event.text_until_cursor, shell.user_ns)
            return [offer[len(current) - len(event.symbol) :] for offer in offers]

        shell.set_hook("complete_command", hook, re_key=".*%ds")
        return

    def match(context: Any) -> dict[str, Any]:
        current, found = _offers(context.text_until_cursor, shell.user_ns)
        # IPython replaces only its own token, which starts after any "=".
        kept = len(current) - len(context.token)
        offers = [SimpleCompletion(offer[kept:], type="param") for offer in found]
        return {"completions": offers, "suppress": bool(offers)}

    matcher = context_matcher(identifier="dsflint", priority=100)(match)
    others = [m for m in shell.Completer.custom_matchers if getattr(m, "matcher_identifier", "") != "dsflint"]
    shell.Completer.custom_matchers[:] = [*others, matcher]
