"""The outcome of a sweep, as columns."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from aosynth.studies.sweep.plan import Plan, SweepRow
from aosynth.units import AnyArray


class Table(Mapping[str, AnyArray]):
    """Columns by name: the varied keys, the figures and "note". Each has the grid's shape."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.warnings = plan.warnings()
        self.done = np.zeros(plan.shape, bool)
        self.points_done = 0
        self._figures = np.full((len(plan.columns), *plan.shape), math.nan)
        self._notes = np.full(plan.shape, "", object)

    def fill(self, index: int, row: SweepRow) -> None:
        self._figures.reshape(len(row.figures), -1)[:, index] = row.figures
        self._notes.flat[index] = row.note
        self.points_done += not self.done.flat[index]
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
        return iter((*self.plan.early, *self.plan.late))

    def __len__(self) -> int:
        return len(self.plan.axes) + len(self.plan.columns) + 1
