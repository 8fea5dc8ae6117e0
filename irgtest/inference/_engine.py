"""The Monte Carlo engine: a sampler, and a function from graphs to vectors of statistics."""

import functools
import uuid
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import joblib
import numpy as np
from tqdm import tqdm

from irgtest._support.blas import one_blas_thread
from irgtest._support.cancel import cancel, work_for
from irgtest._support.checks import check_choice, check_integer
from irgtest._support.typing import Array
from irgtest.graphs._graph import GraphBatch
from irgtest.samplers._base import Sampler

_SECONDS_BEFORE_BAR = 2.0
Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Runner:
    """How a list of tasks is run. None of it changes a result."""

    n_jobs: int
    progress: bool | str

    @classmethod
    def checked(cls, n_jobs: Any, progress: Any) -> "Runner":
        check_choice("progress", progress, ("auto", True, False))
        if n_jobs is not None and check_integer("n_jobs", n_jobs, -(2**16)) == 0:
            raise ValueError("n_jobs must not be 0. Use None for one core or -1 for all.")
        return cls(joblib.effective_n_jobs(n_jobs and int(n_jobs)), progress)

    def map(
        self, job: Callable[[Array], Array], batches: Sequence[Array], *, threads: bool, what: str
    ) -> Array:
        """Apply a job to batches of seeds, and stack its rows in order."""
        sizes = list(map(len, batches))
        return np.concatenate(
            list(self.each(job, batches, threads=threads, what=what, sizes=sizes))
        )

    def each(
        self,
        job: Callable[[Task], Outcome],
        tasks: Sequence[Task],
        *,
        threads: bool,
        what: str,
        sizes: Sequence[int] | None = None,
    ) -> Iterator[Outcome]:
        """Yield a job's outcome for each task in order. The bar counts the tasks' sizes."""
        sizes = sizes or [1] * len(tasks)
        backend = joblib.parallel.get_active_backend()[0]
        parallel = joblib.Parallel(
            n_jobs=self.n_jobs,
            prefer="threads" if threads else None,
            batch_size=1 if threads else "auto",
            mmap_mode="c",  # compiled code is specialised to writable arrays
            return_as="generator" if backend.supports_return_generator else "list",
        )
        bar = tqdm(
            total=sum(sizes),
            desc=what,
            bar_format="{desc}: {percentage:3.0f}%|{bar}| {n:,} of {total:,}, {remaining} left",
            smoothing=0,
            leave=False,
            disable=not self.progress,
            delay=_SECONDS_BEFORE_BAR if self.progress == "auto" else 0,
        )
        run = uuid.uuid4().hex
        if self.n_jobs > 1 and hasattr(backend, "client"):
            # On Dask, each worker fetches this future for all its batches. Unlike scattered
            # data, it is computed again if the worker that holds it dies.
            job = backend.client.submit(functools.partial(_same, job), key=f"null-model-{run}")
        # A task travels inside the function: joblib would scatter an array argument.
        calls = (joblib.delayed(functools.partial(_call, run, task))(job) for task in tasks)
        try:
            with one_blas_thread():
                for outcome, size in zip(parallel(calls), sizes, strict=True):
                    bar.update(size)
                    yield outcome
        except BaseException:
            cancel(run)
            raise
        finally:
            bar.close()


def _same(value: Any) -> Any:
    return value


def _call(run: str, task: Task, job: Callable[[Task], Outcome]) -> Outcome:
    """Do one task, in a thread that can be told to stop."""
    work_for(run)
    try:
        return job(task)
    finally:
        work_for(None)


@dataclass(frozen=True)
class Simulation:
    """Each seed gives one null graph, its statistics and annotations, wherever it is run."""

    sampler: Sampler
    statistics: Callable[[GraphBatch, Array], Array]

    def __call__(self, seeds: Array) -> Array:
        batch, annotations = self.sampler.draw_annotated(seeds)
        return np.hstack([self.statistics(batch, seeds), annotations])


def in_batches(seeds: Array, size: int) -> list[Array]:
    """Cut seeds into batches of nearly one size."""
    return np.array_split(seeds, -(-len(seeds) // size))
