"""How a job is to be run. None of it changes the result."""

import os
import sys
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, get_args

from dsflint.errors import InputError, unknown_word
from dsflint.numbers.exact import Number, rational, whole
from dsflint.series.long_runs.machine import cores

Evaluator: TypeAlias = Literal["auto", "flint", "fast"]
Folder: TypeAlias = str | os.PathLike[str]
#: A concurrent.futures.Executor, or a Dask Client.
Executor: TypeAlias = Any


@dataclass(frozen=True)
class Options:
    evaluator: str
    workers: int | None
    executor: Executor
    checkpoint: Folder | None
    #: Bytes that may be used, in place of what the machine reports.
    memory: int | None
    #: False if the caller confirms the result itself, so that the engine need not.
    confirms: bool = True

    @property
    def afresh(self) -> bool:
        """Whether the user asked for a way of working, so that remembered coefficients will not do."""
        return self.evaluator != "auto"

    @property
    def threads(self) -> int:
        """How many tasks may run at once in this process."""
        if self.executor is None:
            return self.workers or cores()
        # Of the executors, only the standard library's run on this machine for sure.
        return min(getattr(self.executor, "_max_workers", 1), self.workers or sys.maxsize)

    @classmethod
    def of(
        cls,
        evaluator: Evaluator | None = None,
        workers: int | None = None,
        executor: Executor = None,
        checkpoint: Folder | None = None,
        memory: Number | None = None,
    ) -> "Options":
        """Check a user's arguments, and fill in the defaults from the environment."""
        chosen = evaluator or os.environ.get("DSFLINT_EVALUATOR") or "auto"
        if chosen not in get_args(Evaluator):
            raise unknown_word("evaluator", chosen, get_args(Evaluator))
        if executor is not None:
            if not callable(getattr(executor, "submit", None)):
                raise InputError(
                    f"executor must be a concurrent.futures executor or a Dask Client: {executor!r}"
                )
            if evaluator == "flint":
                raise InputError("executor= spreads primes, so it cannot be used with evaluator=flint")
            chosen = "fast"
        if checkpoint is not None and not isinstance(checkpoint, str | os.PathLike):
            raise InputError(f"checkpoint must be the name of a folder, not {checkpoint!r}")
        memory = os.environ.get("DSFLINT_MEMORY") or None if memory is None else memory
        limit = None if memory is None else int(rational(memory, "memory, in GB,") * 10**9)
        if limit is not None and limit <= 0:
            raise InputError(f"memory, in GB, must be positive, not {memory}")
        return cls(
            chosen, None if workers is None else whole(workers, "workers"), executor, checkpoint, limit
        )
