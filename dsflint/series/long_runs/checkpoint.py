"""A folder that keeps the finished work of one equation. docs/long-runs.md describes the format."""

import hashlib
import json
import os
import re
import struct
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from flint import fmpq

from dsflint.errors import InputError
from dsflint.numbers.exact import Exact, simplest
from dsflint.series.graph.composition import Reversion
from dsflint.series.graph.nodes import Node, Recurrence
from dsflint.series.graph.walks import operands, postorder
from dsflint.series.long_runs.options import Folder
from dsflint.support import atomic

VERSION = 1
MANIFEST = "dsflint-checkpoint.json"
_MAGIC = b"dsflint piece %d\n" % VERSION
_TERMS = re.compile(r"terms-(\d+)-(\d+)\.piece")
_UNFINISHED = re.compile(r"\.(terms-|shares-|dsflint-checkpoint).*\.tmp")
#: Terms are saved at most this often, in seconds, and in pieces of about this many bytes.
INTERVAL = 1.0
PIECE_BYTES = 2**25


class Checkpoint:
    """Opening one loads the terms that it holds into the graph under `goals`."""

    def __init__(self, folder: Folder, goals: Sequence[Node]) -> None:
        self.folder = Path(folder).expanduser()
        defining = postorder(goals, lambda x: [y for y, _ in x.definition()])
        self.equation = _fingerprint(defining)
        self.nodes = list(dict.fromkeys([*defining, *postorder(defining, _fixed_operands)]))
        #: How many terms of each node are on disk. All other nodes follow from these at once.
        self.saved = {i: 0 for i, x in enumerate(self.nodes) if isinstance(x, Recurrence) or x in goals}
        self.began = self.due = time.monotonic()
        try:
            self._claim()
            self._load()
        except OSError as error:
            raise InputError(
                f"cannot use {self.folder} for a checkpoint: {error.strerror or error}"
            ) from error

    def _claim(self) -> None:
        """Make the folder ours, or refuse it without touching it."""
        self.folder.mkdir(parents=True, exist_ok=True)
        names = [name for name in os.listdir(self.folder) if not _UNFINISHED.fullmatch(name)]
        ours = {"format": "dsflint checkpoint", "version": VERSION, "equation": self.equation}
        try:
            found = dict(json.loads((self.folder / MANIFEST).read_bytes()))
        except (FileNotFoundError, ValueError, TypeError):
            found = {}
        if found != ours:
            pieces = [name.removesuffix(".piece") for name in names if name.endswith(".piece")]
            if isinstance(version := found.get("version"), int) and version > VERSION:
                raise InputError(f"{self.folder} is a version {version} checkpoint; it needs a newer dsflint")
            # Each piece is signed with its equation, so a damaged manifest can be written again.
            if not any(self.read(piece) is not None for piece in pieces):
                if "equation" in found or pieces:
                    raise InputError(
                        f"{self.folder} is the checkpoint of another equation; choose another folder"
                    )
                if set(names) - {MANIFEST, "lost+found", ".DS_Store"}:
                    raise InputError(f"{self.folder} holds other files; give a new or empty folder")
            with atomic.replacing(self.folder / MANIFEST) as stream:
                stream.write(json.dumps(ours).encode())
        for name in filter(_UNFINISHED.fullmatch, os.listdir(self.folder)):
            (self.folder / name).unlink(missing_ok=True)

    def _load(self) -> None:
        matches = filter(None, map(_TERMS.fullmatch, os.listdir(self.folder)))
        for i, start in sorted((int(match[1]), int(match[2])) for match in matches):
            data = self.read(f"terms-{i}-{start}") if start <= self.saved.get(i, -1) else None
            if data is not None:
                terms, new = self.nodes[i].terms, list(_decode(data))
                terms += new[len(terms) - start :]
                self.saved[i] = max(self.saved[i], start + len(new))

    def save(self, now: bool = False) -> None:
        """Write the terms that are not on disk yet, if it is time to."""
        if not now and time.monotonic() < self.due:
            return
        for i in self.saved:
            terms = self.nodes[i].terms
            while (start := self.saved[i]) < len(terms):
                data, end = bytearray(), start
                while end < len(terms) and len(data) < PIECE_BYTES:
                    data += _encode(terms[end])
                    end += 1
                self.write(f"terms-{i}-{start}", data)
                self.saved[i] = end
        self.due = time.monotonic() + max(INTERVAL, (time.monotonic() - self.began) / 100)

    def _signature(self, name: str, data: bytes | bytearray) -> bytes:
        digest = hashlib.sha256(f"{self.equation} {name}\n".encode())
        digest.update(data)
        return _MAGIC + digest.digest()

    def write(self, name: str, data: bytes | bytearray) -> None:
        try:
            with atomic.replacing(self.folder / f"{name}.piece") as stream:
                stream.write(self._signature(name, data))
                stream.write(data)
        except InputError as error:
            raise InputError(
                f"{error}. What was finished is kept: mend that, and run the line again"
            ) from error

    def read(self, name: str) -> bytes | None:
        """The contents of a piece, or None if it is missing or damaged."""
        try:
            with open(self.folder / f"{name}.piece", "rb") as stream:
                signature, data = stream.read(len(_MAGIC) + 32), stream.read()
        except OSError:
            return None
        return data if signature == self._signature(name, data) else None

    def discard(self, prefix: str) -> None:
        for path in self.folder.glob(f"{prefix}*.piece"):
            path.unlink(missing_ok=True)


def _encode(c: Exact) -> bytes:
    top, bottom = (
        int(x).to_bytes(x.bit_length() // 8 + 1, "little", signed=True) for x in (c.numerator, c.denominator)
    )
    return struct.pack("<QQ", len(top), len(bottom)) + top + bottom


def _decode(data: bytes) -> Iterator[Exact]:
    end = 0
    while end < len(data):
        sizes = struct.unpack_from("<QQ", data, end)
        start, middle, end = end + 16, end + 16 + sizes[0], end + 16 + sum(sizes)
        top, bottom = (
            int.from_bytes(part, "little", signed=True) for part in (data[start:middle], data[middle:end])
        )
        yield simplest(top if bottom == 1 else fmpq(top, bottom))


def _fixed_operands(x: Node) -> list[Node]:
    """What a node reads in every run. The numbers of pieces must not depend on how far a graph has grown."""
    return operands(x) if isinstance(x, Reversion) else [y for y, _ in x.definition()]


def _fingerprint(nodes: Sequence[Node]) -> str:
    """A digest of the whole graph: what each node does, but not its name or how far it has got."""
    index = {x: i for i, x in enumerate(nodes)}
    digest = hashlib.sha256()
    for x in nodes:
        numbers = x.signature()
        shape = (type(x).__name__, x.low, [(index[y], delay) for y, delay in x.definition()], len(numbers))
        digest.update(repr(shape).encode() + b"".join(map(_encode, numbers)))
    return digest.hexdigest()
