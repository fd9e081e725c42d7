"""Running a pipeline over a stream of tasks: here, on local cores, or on a Dask cluster."""

from __future__ import annotations

import logging
import multiprocessing
import os
import signal
import threading
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, ProcessPoolExecutor
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

from ..errors import InputError
from ..util.signals import STOPPING_SIGNALS

if TYPE_CHECKING:  # work on stored trees should not wait for spaCy's import
    from spacy.language import Language

_In = TypeVar("_In")
_Out = TypeVar("_Out")
# Starts work on a task and gives its future, and says how many tasks can run at once.
_Pool: TypeAlias = tuple[Callable[[Any], Any], Callable[[], int]]

# spaCy's vocabulary keeps every word it meets. Past this size, a fresh pipeline takes over.
_MOST_WORD_TYPES = 150_000
_PATIENCE = 10  # seconds, for a scheduler to answer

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
        # The pipeline travels as bytes, so the workers need this package and no shared disk.
        source = source._replace(open=partial(_from_bytes, nlp.config.to_str(), nlp.to_bytes()))
    else:
        _opened.run, _opened.nlp = source.run, nlp
    return map_tasks(partial(_run, work, source), tasks, workers)


def map_tasks(
    work: Callable[[_In], _Out], tasks: Iterable[_In], workers: Workers
) -> Generator[_Out, None, None]:
    """The same for work that needs no pipeline."""
    if workers.scheduler is not None:
        return _in_order(_cluster(workers.scheduler, work), tasks)
    if workers.jobs == 1:
        return (work(task) for task in tasks)
    return _in_order(_local_pool(workers.jobs, work), tasks)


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
    except BrokenExecutor:
        cause = "a worker process was killed, perhaps for want of memory. Try fewer jobs."
        raise InputError(f"--jobs {jobs}", None, cause) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""
    for number in STOPPING_SIGNALS:
        signal.signal(number, signal.SIG_IGN if number == signal.SIGINT else signal.SIG_DFL)
    parent = multiprocessing.parent_process()

    def watch() -> None:
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str, work: Callable[[Any], Any]) -> Iterator[_Pool]:
    try:
        from distributed import Client, KilledWorker
        from distributed.comm import CommClosedError
    except ImportError:
        cause = "a scheduler needs Dask. Install spacy-supertag with its `dask` extra."
        raise InputError(address, None, cause) from None
    with _without_logs():
        try:
            client = Client(address, timeout=_PATIENCE, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(address, None, f"no Dask scheduler answers there ({error}).") from None
        try:
            yield _dask_pool(client, address, work)
        except KilledWorker:
            cause = "one task killed several workers in turn. Give them more memory."
            raise InputError(address, None, cause) from None
        except Exception as error:
            if client.status == "running" and not isinstance(
                error, CancelledError | CommClosedError
            ):
                raise
            raise InputError(address, None, "the Dask scheduler has stopped answering.") from None
        finally:
            with suppress(Exception):  # it may have nobody to say goodbye to
                client.close()


def _dask_pool(client: Any, address: str, work: Callable[[Any], Any]) -> _Pool:
    with warnings.catch_warnings():
        # Scattered data would die with its worker. The scheduler can send a task again.
        warnings.filterwarnings("ignore", "Sending large graph")
        sent = client.submit(partial(_itself, work), key=f"work-{uuid.uuid4().hex}")
    if not client.nthreads():
        warnings.warn(f"{address} has no workers yet. Waiting for one.", stacklevel=1)

    def submit(task: Any) -> Any:
        # In a partial, Dask does not search the task for keys and futures.
        return client.submit(partial(_apply, task=task), sent, pure=False)

    return submit, lambda: max(1, sum(client.nthreads().values()))


def _itself(value: _In) -> _In:
    return value


def _apply(work: Callable[[_In], _Out], task: _In) -> _Out:
    return work(task)


@contextmanager
def _without_logs() -> Iterator[None]:
    """Dask's many loggers give a traceback for each lost connection, which we report in a line."""
    level = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(level)


def _from_bytes(config: str, data: bytes) -> Language:
    from spacy.util import load_config_from_str, load_model_from_config

    return load_model_from_config(load_config_from_str(config)).from_bytes(data)
