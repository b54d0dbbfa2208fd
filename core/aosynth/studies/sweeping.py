"""Evaluate a design over a grid of values. A bad point is a gap with a reason, never the end."""

import contextlib
import functools
import itertools
import math
import os
import threading
import time
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import ThreadpoolController

from aosynth import pausing
from aosynth.caching import lazy
from aosynth.design.fields import show
from aosynth.design.keys import idle_warnings, members, override_warnings, spread
from aosynth.design.model import Design, Origin
from aosynth.design.study import Study, checked_axis, refuse_too_many
from aosynth.errors import DesignError
from aosynth.result import Result
from aosynth.studies.figures import FIGURES, STANDARD_FIGURES, figures_of
from aosynth.studies.optimizer import GAIN, INTEGRATION, find_optimum
from aosynth.units import AnyArray

_CHUNK_SECONDS = 0.05
_CHUNKS_IN_FLIGHT = 256


class Row(NamedTuple):
    figures: list[float]
    note: str


class Plan:
    """A checked sweep. With `rules`, every point is optimised over what is not itself swept."""

    def __init__(
        self,
        design: Design,
        axes: Mapping[str, Iterable[Any]],
        figures: Sequence[str] = STANDARD_FIGURES,
        rules: Study | None = None,
    ) -> None:
        if not axes:
            raise DesignError("A sweep needs at least one key to vary.")
        listed = {key: _listed(key, values) for key, values in axes.items()}
        self.shape = tuple(map(len, listed.values()))
        self.size = math.prod(self.shape)
        refuse_too_many(self.size)
        self.axes = {key: checked_axis(key, values) for key, values in listed.items()}
        swept = [member for key in axes for member in members(key)]
        for key in swept:
            design.value(key)
            if swept.count(key) > 1:
                raise DesignError(f"{key} is swept twice.", key)
        if unknown := [name for name in figures if name not in FIGURES]:
            raise DesignError(
                f"Unknown figure {show(unknown[0])}: choose from {', '.join(FIGURES)}."
            )
        self.design, self.figures = design, tuple(figures)
        self.optimized = _optimized_keys(rules, swept)
        if rules is not None and len(self.optimized) == 1:
            rules = rules.changed(optimize_over="gain" if GAIN in self.optimized else "integration")
        self.rules = rules
        self.columns = (*self.figures, *self.optimized)

    def values_at(self, index: int) -> dict[str, Any]:
        place = np.unravel_index(index, self.shape)
        return {key: axis[at] for (key, axis), at in zip(self.axes.items(), place, strict=True)}

    @lazy
    def _corners(self) -> list[Design]:
        """The valid designs at the ends of the ranges, and at each choice."""
        ends = [axis if len(axis) <= 5 else [axis[0], axis[-1]] for axis in self.axes.values()]
        designs = []
        for values in itertools.islice(itertools.product(*ends), 256):
            with contextlib.suppress(DesignError):
                point = spread(dict(zip(self.axes, values, strict=True)))
                designs.append(self.design.with_values(point))
        return designs or [self.design]

    def idle_warnings(self) -> list[str]:
        """For each swept key that has no effect anywhere in the sweep."""
        each = (
            [idle_warnings(design, [key]) for design in self._corners] for key in spread(self.axes)
        )
        return [warnings[0][0] for warnings in each if all(warnings)]

    def warnings(self) -> list[str]:
        origin = self.design.origin
        overrides = override_warnings(self._corners[0])
        return [*origin.notes, *origin.remarks, *overrides, *self.idle_warnings()]


def _listed(key: str, values: Iterable[Any]) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise DesignError(f"{key} needs a list of values to sweep, not {show(values)}.", key)
    if isinstance(values, Sequence | np.ndarray):
        refuse_too_many(len(values))
    limited = itertools.islice(values, 10**6 + 1)
    return [value.item() if isinstance(value, np.generic) else value for value in limited]


def _optimized_keys(rules: Study | None, swept: list[str]) -> tuple[str, ...]:
    if rules is None:
        return ()
    wanted = {"integration": INTEGRATION, "gain": GAIN}
    keys = [k for name, k in wanted.items() if rules.optimize_over in (name, "both")]
    if not (free := tuple(key for key in keys if key not in swept)):
        raise DesignError(f"Nothing is left to optimise: the sweep sets {' and '.join(keys)}.")
    return free


class _Task(NamedTuple):
    """All that another process needs; it leaves out the axes, which may be long."""

    design: Design
    figures: tuple[str, ...]
    rules: Study | None
    optimized: tuple[str, ...]

    def row(self, values: Mapping[str, Any]) -> Row:
        pausing.give_way()
        try:
            design = self.design.with_values(spread(values))
            chosen: dict[str, float] = {}
            notes: list[str] = []
            mode = design.loop.mode
            if self.rules and (
                mode == "closed" or (mode == "open" and INTEGRATION in self.optimized)
            ):
                design, chosen, notes = find_optimum(design, self.rules)
            result = Result(design)
            found = figures_of(result, self.figures)
        except DesignError as error:
            return Row([math.nan] * (len(self.figures) + len(self.optimized)), str(error))
        found += [chosen.get(key, math.nan) for key in self.optimized]
        return Row(found, " ".join([*notes, *result.caveats]))


def _task(plan: Plan) -> _Task:
    bare = plan.design.model_copy(update={"origin": Origin()})
    return _Task(bare, plan.figures, plan.rules, plan.optimized)


@functools.cache
def blas() -> Any:
    return ThreadpoolController()


def _run_chunk(task: _Task, points: list[dict[str, Any]]) -> tuple[list[Row], float]:
    if threading.current_thread() is threading.main_thread():
        # A process of a pool: the pool already fills the cores.
        with blas().limit(limits=1):
            return _timed(task, points)
    return _timed(task, points)


def _timed(task: _Task, points: list[dict[str, Any]]) -> tuple[list[Row], float]:
    start = time.perf_counter()
    return [task.row(values) for values in points], (time.perf_counter() - start) / len(points)


def cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def rows_in_parallel(plan: Plan, executor: Executor | None = None) -> Generator[Row, None, None]:
    """In the grid's order, with a bounded number in flight, so that memory stays flat."""
    task, indices = _task(plan), iter(range(plan.size))
    pending: deque[Future[tuple[list[Row], float]]] = deque()
    # How many workers another executor has is unknown: a cluster may have hundreds.
    depth = 2 * cores() if executor is None else _CHUNKS_IN_FLIGHT
    chunk = 1
    with contextlib.ExitStack() as stack:
        stack.enter_context(blas().limit(limits=1))
        pool = executor or stack.enter_context(ThreadPoolExecutor(cores()))
        stack.callback(lambda: [future.cancel() for future in pending])
        while True:
            while len(pending) < depth:
                points = [plan.values_at(index) for index in itertools.islice(indices, chunk)]
                if not points:
                    break
                pending.append(pool.submit(_run_chunk, task, points))
            if not pending:
                return
            rows, seconds_each = pending.popleft().result()
            chunk = max(1, min(int(_CHUNK_SECONDS / seconds_each), 32, 2 * chunk))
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


class Table(Mapping[str, AnyArray]):
    """Columns by name: the varied keys, the figures and "note". Each has the grid's shape."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.warnings = plan.warnings()
        self.done = np.zeros(plan.shape, bool)
        self._figures = np.full((len(plan.columns), *plan.shape), math.nan)
        self._notes = np.full(plan.shape, "", object)

    def fill(self, index: int, row: Row) -> None:
        self._figures.reshape(len(row.figures), -1)[:, index] = row.figures
        self._notes.flat[index] = row.note
        self.done.flat[index] = True

    def __getitem__(self, name: str) -> AnyArray:
        if name == "note":
            return self._notes
        if name in self.plan.columns:
            return np.asarray(self._figures[self.plan.columns.index(name)])
        values = self.plan.axes[name]
        later_axes = len(self.plan.shape) - list(self.plan.axes).index(name) - 1
        return np.broadcast_to(np.reshape(values, [-1] + [1] * later_axes), self.plan.shape).copy()

    def __iter__(self) -> Iterator[str]:
        return iter((*self.plan.axes, *self.plan.columns, "note"))

    def __len__(self) -> int:
        return len(self.plan.axes) + len(self.plan.columns) + 1


def streamed(plan: Plan) -> Iterator[Table]:
    """In this thread, coarse to fine: the same table again after each new point."""
    table, task = Table(plan), _task(plan)
    for index in coarse_to_fine(plan.shape):
        table.fill(index, task.row(plan.values_at(index)))
        yield table


def completed(plan: Plan, executor: Executor | None) -> Table:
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
    plan = Plan(design, values, figures or STANDARD_FIGURES, Study() if optimize else None)
    return completed(plan, executor)
