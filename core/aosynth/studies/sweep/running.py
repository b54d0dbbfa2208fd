"""Evaluate a design over a grid of values. A bad point is a gap with a reason, never the end."""

import contextlib
import itertools
import time
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any

import numpy as np

from aosynth.design.design import Design
from aosynth.design.study import Study
from aosynth.figures import STANDARD_FIGURES
from aosynth.inputs.links import resolve
from aosynth.runtime.blas import one_blas_thread
from aosynth.runtime.threads import cores
from aosynth.studies.sweep.plan import Plan, SweepRow, Task, task_of
from aosynth.studies.sweep.table import Table

Rows = Generator[SweepRow, None, None]
_CHUNK_SECONDS = 0.05
_CHUNKS_IN_FLIGHT = 256
# A quicker point holds Python's lock for so much of its time that a second thread only slows it.
_LEAST_THREADED_SECONDS = 5e-3


def _run_chunk(task: Task, points: list[dict[str, Any]]) -> tuple[list[SweepRow], float]:
    start = time.perf_counter()
    return [task.row(values) for values in points], (time.perf_counter() - start) / len(points)


def rows_in_parallel(plan: Plan, executor: Executor | None = None) -> Rows:
    return each_in_parallel(task_of(plan), map(plan.values_at, range(plan.size)), executor)


def each_in_parallel(
    task: Task, every: Iterator[dict[str, Any]], executor: Executor | None = None
) -> Rows:
    """In order, with a bounded number in flight, so that memory stays flat."""
    pending: deque[Future[tuple[list[SweepRow], float]]] = deque()
    # How many workers another executor has is unknown: a cluster may have hundreds.
    depth = 2 * cores() if executor is None else _CHUNKS_IN_FLIGHT
    chunk = 1
    with contextlib.ExitStack() as stack:
        pool = executor or stack.enter_context(ThreadPoolExecutor(cores()))
        stack.callback(lambda: [future.cancel() for future in pending])
        while True:
            while len(pending) < depth:
                points = list(itertools.islice(every, chunk))
                if not points:
                    break
                pending.append(pool.submit(_run_chunk, task, points))
            if not pending:
                return
            rows, seconds_each = pending.popleft().result()
            chunk = max(1, min(int(_CHUNK_SECONDS / seconds_each), 32, 2 * chunk))
            if executor is None:
                depth = 2 * cores() if seconds_each > _LEAST_THREADED_SECONDS else 1
            yield from rows


def coarse_to_fine(shape: Sequence[int]) -> list[int]:
    """Flat indices in an order that halves the spacing along every axis in turn."""
    level = np.zeros(shape, int)
    for axis, length in enumerate(shape):
        index = np.arange(length)
        stride = np.where((index == 0) | (index == length - 1), 1 << 30, index & -index)
        depth = np.maximum((length - 1).bit_length() - np.log2(stride).astype(int), 0)
        level = np.maximum(level, depth.reshape([-1] + [1] * (len(shape) - axis - 1)))
    return [int(index) for index in np.argsort(level, axis=None, kind="stable")]


def filling(table: Table) -> Iterator[None]:
    """Fill in what a table lacks, in this thread, coarse to fine. It yields after each point."""
    plan, task = table.plan, task_of(table.plan)
    for index in coarse_to_fine(plan.shape):
        if not table.done.flat[index]:
            table.fill(index, task.row(plan.values_at(index)))
            yield


@one_blas_thread
def completed(plan: Plan, executor: Executor | None) -> Table:
    """BLAS is held throughout: let go between points, its threads spin and halve the speed."""
    table = Table(plan)
    for index, row in enumerate(rows_in_parallel(plan, executor)):
        table.fill(index, row)
    return table


def sweep(
    design: Design,
    values: Mapping[str, Iterable[Any]],
    *,
    figures: Sequence[str] | None = None,
    optimize: bool = False,
    executor: Executor | None = None,
) -> Table:
    """Every combination of `values`, on all cores or on `executor`.

    A key such as "wfs.pitch_m+dm.pitch_m" moves both together. Naming few `figures` is faster.
    An unstable or invalid point is NaN, with its reason under "note".
    """
    plan = Plan(resolve(design), values, figures or STANDARD_FIGURES, Study() if optimize else None)
    return completed(plan, executor)
