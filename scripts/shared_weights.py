"""Training one network in forked jobs, which now and then take the mean of their weights."""

import multiprocessing
import sys
from collections.abc import Callable, Iterable
from multiprocessing.connection import wait

import numpy as np
from thinc.api import Model

from spacy_supertag.neural.weights import param

FORK = multiprocessing.get_context("fork")


class SharedWeights:
    def __init__(self, models: Iterable[Model], jobs: int) -> None:
        nodes = [node for model in models for node in model.walk()]
        self._params = [(node, name) for node in nodes for name in node.param_names]
        sizes = [param(*one).size for one in self._params]
        memory = memoryview(FORK.RawArray("f", jobs * sum(sizes)))
        copies = np.frombuffer(memory, np.float32).reshape(jobs, -1)
        self._copies, self.barrier = np.hsplit(copies, np.cumsum(sizes)[:-1]), FORK.Barrier(jobs)

    def average(self, job: int) -> None:
        """Every job must call this equally often."""
        for one, copies in zip(self._params, self._copies, strict=True):
            copies[job] = param(*one).ravel()
        self.barrier.wait()
        for one, copies in zip(self._params, self._copies, strict=True):
            param(*one)[:] = copies.mean(axis=0).reshape(param(*one).shape)
        self.barrier.wait()


def run_jobs(work: Callable[[int], None], jobs: int) -> None:
    """Exit as soon as one fails, since the others would wait for it."""
    running = [FORK.Process(target=work, args=(job,), daemon=True) for job in range(jobs)]
    for process in running:
        process.start()
    while running:
        ended = wait([process.sentinel for process in running])
        for process in [one for one in running if one.sentinel in ended]:
            process.join()
            running.remove(process)
            if process.exitcode:
                sys.exit(1)
