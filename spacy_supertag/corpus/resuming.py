"""A journal of finished batches, so that a run that was cut short can go on where it was.

It holds each batch's result before that is written, and so serves every output format. A result
is filed under a hash of its batch, and is used again only if the input is still the same.
"""

import hashlib
import struct
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

from ..errors import ModelError
from ..files import model_files
from ..files.writing import hidden_beside, leftovers, locked, remove

_ANY = r"\w+\.journal"
_HEADER = struct.Struct("<16sQ")  # the hash of a batch, and the size of its result


def _hash(value: object) -> bytes:
    return hashlib.sha256(repr(value).encode()).digest()[:16]


class Journal:
    """Tasks must show their whole content in their `repr`, and results be plain data."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file

    def map(
        self, work: Callable[[Iterator[Any]], Generator[Any, None, None]], tasks: Iterable[Any]
    ) -> Generator[Any, None, None]:
        """`work(tasks)`, but for the first tasks, whose results are here already."""
        tasks, keys = iter(tasks), deque[bytes]()

        def noted(task: Any) -> Any:
            keys.append(_hash(task))
            return task

        for task in tasks:
            if (entry := self._read(_hash(task))) is None:
                with closing(work(map(noted, chain([task], tasks)))) as results:
                    for result in results:
                        data = model_files.pack({"result": result})
                        self._file.write(_HEADER.pack(keys.popleft(), len(data)) + data)
                        yield result
                return
            yield entry["result"]

    def _read(self, key: bytes) -> dict[str, Any] | None:
        """The next entry. If it is another task's, or was cut short, the journal ends before it."""
        start, header = self._file.tell(), self._file.read(_HEADER.size)
        if len(header) == _HEADER.size and header.startswith(key):
            with suppress(ModelError):
                return model_files.unpack(self._file.read(_HEADER.unpack(header)[1]), "")
        self._file.truncate(self._file.seek(start))
        return None


@contextmanager
def journal_of(output: Path, settings: object, resume: bool) -> Iterator[Journal]:
    """The journal beside `output`, which outlasts only a block that fails.

    With `resume`, it is that of an earlier run whose `settings` were the same, if there is one.
    """
    target, ending = output.resolve(), f"{_hash(settings).hex()[:12]}.journal"
    target.parent.mkdir(parents=True, exist_ok=True)
    path = hidden_beside(target, ending)
    if resume and (earlier := leftovers(target, ending)):
        earlier[0].replace(path)
    else:
        remove(path)
        if resume:
            _tell(f"No earlier run of these options left work for {output}. Starting anew.")
    for leftover in leftovers(target, _ANY)[1:]:  # one stays, in case --resume was forgotten
        if leftover != path:
            remove(leftover)
    path.touch()
    try:
        with locked(path), open(path, "r+b", buffering=0) as file:
            yield Journal(file)
    except BaseException:
        if path.stat().st_size:
            _tell("What has been parsed is kept. Add --resume to go on from there.")
        else:
            remove(path)
        raise
    for leftover in (path, *leftovers(target, _ANY)):
        remove(leftover)


def _tell(message: str) -> None:
    print(message, file=sys.stderr)
