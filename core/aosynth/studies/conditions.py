"""A figure over a site's conditions, and the share of the time that the requirements are met."""

import itertools
import math
from array import array
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from aosynth.design.alternatives import held_keys
from aosynth.design.design import Design, Origin
from aosynth.design.keys import idle_warnings
from aosynth.design.review import is_met
from aosynth.design.study import Study
from aosynth.errors import DesignError
from aosynth.figure_spec import Cost
from aosynth.figures import FIGURES
from aosynth.inputs.files import naming_if_a_file, paths_in
from aosynth.inputs.links import Resolved, resolve
from aosynth.inputs.tables.conditions import Conditions, Moment
from aosynth.runtime.blas import one_blas_thread
from aosynth.studies.sweep.plan import SweepRow, Task, known_figures
from aosynth.studies.sweep.running import each_in_parallel
from aosynth.units import Array

PERCENTILES = (10, 25, 50, 75, 90)
_MOST_STUDIES = 20
Runner = Callable[[Task, Iterator[dict[str, Any]]], Iterator[SweepRow]]


@dataclass(frozen=True)
class Distribution:
    figure: str
    count: int
    skipped: int
    percentiles: dict[str, float]
    met: float | None
    """The share that meets every requirement. None if there is none."""
    values: Array
    """For each row of the table, with NaN where it was skipped."""
    warnings: list[str]


class Outcome(NamedTuple):
    moment: Moment
    figures: list[float]
    met: bool | None
    note: str


def in_this_thread(task: Task, every: Iterator[dict[str, Any]]) -> Iterator[SweepRow]:
    return map(task.row, every)


def _affordable(
    design: Design, figure: str, rows: int
) -> tuple[list[tuple[str, float]], list[str]]:
    """The requirements to judge each row by, and a warning for any that is left out."""
    dear = [name for name in design.requirements.figures if FIGURES[name].cost == Cost.STUDY]
    left_out = [name for name in dear if name != figure and rows > _MOST_STUDIES]
    return [each for each in design.requirements.bounds if each[0] not in left_out], [
        f"The requirement on {name} is left out, since it takes seconds for each row. To count "
        "it, make it the figure."
        for name in left_out
    ]


class Survey:
    """It keeps one number for each row."""

    def __init__(self, resolved: Resolved, table: Any, figure: str, rules: Study | None) -> None:
        design, profile = resolved.design, resolved.linked.profile
        if profile:
            design = design.with_values(profile.values | {"atmosphere.profile_file": ""})
        self.resolved, self.paths = resolved, paths_in(table)
        with naming_if_a_file(table):
            self.table = Conditions(table, design)
        self._bounds, left_out = _affordable(design, figure, self.table.rows)
        self.figures = known_figures([*dict.fromkeys((figure, *dict(self._bounds)))])
        held = frozenset(each for key in self.table.keys for each in held_keys(key))
        bare = resolved.with_design(design.model_copy(update={"origin": Origin()}))
        self._task = Task(bare, self.figures, rules, (), held)
        self._notes = [
            *design.origin.notes,
            *left_out,
            *self.table.notes,
            *idle_warnings(design, self.table.keys),
        ]
        self._values, self._met = array("d"), 0
        self._remarks: dict[bool, tuple[int, str]] = {}
        """By whether the rows were refused: how many have a note, and the first of those."""

    def _outcome(self, moment: Moment, row: SweepRow) -> Outcome:
        if is_refused := math.isnan(row.figures[0]):
            note = row.note or f"It has no {self.figures[0]}."
            row = row._replace(note=note if moment.values else "It has a gap.")
        if row.note and moment.values:
            count, first = self._remarks.get(is_refused, (0, f"At row {moment.row}: {row.note}"))
            self._remarks[is_refused] = count + 1, first
        found = dict(zip(self.figures, row.figures, strict=True))
        met = all(is_met(name, found[name], bound) for name, bound in self._bounds)
        self._values.append(row.figures[0])
        self._met += met and not is_refused
        return Outcome(
            moment, row.figures, met if self._bounds and not is_refused else None, row.note
        )

    def outcomes(self, run: Runner) -> Iterator[Outcome]:
        """In the table's order."""
        moments, ahead = itertools.tee(self.table.moments())
        rows = run(self._task, (moment.values for moment in ahead if moment.values))
        gap = SweepRow([math.nan] * len(self.figures), "")
        try:
            for moment in moments:
                yield self._outcome(moment, next(rows) if moment.values else gap)
        finally:
            getattr(rows, "close", tuple)()

    @property
    def has_values(self) -> bool:
        return bool(np.isfinite(self._values).any())

    def distribution(self) -> Distribution:
        """Of the rows so far."""
        values, notes = np.array(self._values), list(self._notes)
        known = values[np.isfinite(values)]
        for is_refused, (count, first) in self._remarks.items():
            what = (
                "could not be evaluated, and count as skipped" if is_refused else "have a warning"
            )
            notes.append(f"{count:,} of the rows {what}. {first}")
        if not known.size:
            why = self._remarks[True][1] if True in self._remarks else "Every row has a gap."
            raise DesignError(f"No row of the table could be used. {why}")
        levels = dict(
            zip(map(str, PERCENTILES), np.percentile(known, PERCENTILES).tolist(), strict=True)
        )
        met = self._met / known.size if self._bounds else None
        return Distribution(
            self.figures[0], known.size, values.size - known.size, levels, met, values, notes
        )


@one_blas_thread
def over_conditions(
    design: Design,
    table: Any,
    *,
    figure: str = "strehl",
    optimize: bool = False,
    executor: Executor | None = None,
) -> Distribution:
    """`table` is a path, or has named columns. With `optimize`, each row has its best loop."""
    survey = Survey(resolve(design), table, figure, Study() if optimize else None)
    for _ in survey.outcomes(lambda task, every: each_in_parallel(task, every, executor)):
        pass
    return survey.distribution()
