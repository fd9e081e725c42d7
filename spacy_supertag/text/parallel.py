"""Running a pipeline over a stream of tasks: here, on local cores, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from typing import Any, NamedTuple, TypeAlias, TypeVar

import spacy
from spacy.language import Language
from thinc.api import Config

from .._errors import InputError

_In = TypeVar("_In")
_Out = TypeVar("_Out")
# Starts work on a task and gives its future, and says how many tasks can run at once.
_Pool: TypeAlias = tuple[Callable[[Any], Any], Callable[[], int]]

# spaCy's vocabulary keeps every word it meets. Past this size, a fresh pipeline takes over.
_MOST_WORD_TYPES = 150_000

_opened = threading.local()  # a Dask worker may run several threads


class Workers(NamedTuple):
    jobs: int = 1
    scheduler: str | None = None


class _Source(NamedTuple):
    """How a worker gets the pipeline. `run` tells one command's pipeline from another's."""

    run: str
    open: Callable[[], Language]


def map_pipeline(
    work: Callable[[Language, _In], _Out],
    tasks: Iterable[_In],
    load: Callable[[], Language],
    workers: Workers,
    nlp: Language | None = None,
) -> Generator[_Out, None, None]:
    """`work(nlp, task)` for each task, in order. It reads only a few tasks ahead.

    `nlp` is what `load` gives, if that is open already.
    """
    nlp = nlp or load()  # a bad model should fail at once, and not in each worker
    source = _Source(uuid.uuid4().hex, load)
    if workers.scheduler is not None:
        return _in_order(_cluster(workers.scheduler, work, nlp, source.run), tasks)
    _opened.run, _opened.nlp = source.run, nlp
    if workers.jobs == 1:
        return (_run(work, source, task) for task in tasks)
    return _in_order(_local_pool(workers.jobs, partial(_run, work, source)), tasks)


def _in_order(
    pool: AbstractContextManager[_Pool], tasks: Iterable[Any]
) -> Generator[Any, None, None]:
    with pool as (submit, capacity):
        running: deque[Any] = deque()
        for task in tasks:
            running.append(submit(task))
            while len(running) > 2 * capacity():
                yield running.popleft().result()
        while running:
            yield running.popleft().result()


def _run(work: Callable[[Language, _In], _Out], source: _Source, task: _In) -> _Out:
    if getattr(_opened, "run", None) != source.run or len(_opened.nlp.vocab) > _MOST_WORD_TYPES:
        _opened.run = _opened.nlp = None  # free the old one first
        _opened.run, _opened.nlp = source.run, source.open()
    return work(_opened.nlp, task)


@contextmanager
def _local_pool(jobs: int, work: Callable[[Any], Any]) -> Iterator[_Pool]:
    pool = ProcessPoolExecutor(jobs, initializer=_follow_parent)
    try:
        yield lambda task: pool.submit(work, task), lambda: jobs
    finally:
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def watch() -> None:
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str, work: Callable[..., Any], nlp: Language, run: str) -> Iterator[_Pool]:
    """The pipeline travels as bytes, so the workers need this package and no shared disk."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        cause = "a scheduler needs Dask. Install spacy-supertag with its `dask` extra."
        raise InputError(address, None, cause) from None
    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(address, None, f"no Dask scheduler answers there ({error}).") from None
    with client:
        with warnings.catch_warnings():
            # Scattered data would die with its worker. The scheduler can send a task again.
            warnings.filterwarnings("ignore", "Sending large graph")
            opener = partial(_from_bytes, nlp.config.to_str(), nlp.to_bytes())
            source = client.submit(partial(_Source, run, opener), key=f"pipeline-{run}")
        if not client.nthreads():
            warnings.warn(f"{address} has no workers yet. Waiting for one.", stacklevel=1)

        def submit(task: Any) -> Any:
            # In a partial, Dask does not search the task for keys and futures.
            return client.submit(partial(_run, work, task=task), source, pure=False)

        try:
            yield submit, lambda: max(1, sum(client.nthreads().values()))
        except KilledWorker:
            cause = "one task killed several workers in turn. Give them more memory."
            raise InputError(address, None, cause) from None


def _from_bytes(config: str, data: bytes) -> Language:
    nlp = spacy.util.load_model_from_config(Config().from_str(config, interpolate=False))
    return nlp.from_bytes(data)
