"""Requirements, a comparison with the pins, and a site's conditions."""

from __future__ import annotations

import contextlib
import time
from typing import TYPE_CHECKING

from aogui.state.jobs.answers import pinned_gallery, present_gallery
from aogui.state.requests import Emit, Piece, Pinned
from aosynth import DesignError
from aosynth.design.study import Study
from aosynth.figure_spec import Cost
from aosynth.inputs.links import Resolved
from aosynth.runtime.blas import one_blas_thread

if TYPE_CHECKING:
    from collections.abc import Sequence
    from pathlib import Path

    from aosynth.requirements import Verdict

_UPDATE_SECONDS = 0.3


@one_blas_thread
def requirements(emit: Emit, resolved: Resolved, with_margins: bool) -> None:
    from aosynth.charts import review
    from aosynth.requirements import reviewed, verdicts

    work = present_gallery(resolved).work

    def show(found: Sequence[Verdict | None], has_margins: bool = False) -> None:
        sheet = review.requirements(work.design, found, has_margins)
        emit(Piece({"requirements": sheet}, met=tuple(each and each.met for each in found)))

    if None in (quick := verdicts(work, Cost.ON_REQUEST)):
        show(quick)
    show(verdicts(work))
    if with_margins:
        show(reviewed(work), has_margins=True)


@one_blas_thread
def comparison(emit: Emit, resolved: Resolved, pins: Pinned, more: tuple[str, ...]) -> None:
    from aosynth.charts.comparison import side_by_side

    works = {"Now": present_gallery(resolved).work}
    for letter, pin in sorted(pins):
        with contextlib.suppress(DesignError):  # The notice bar tells of it.
            works[f"Pin {letter}"] = pinned_gallery(pin).work
    for cost in (Cost.ON_REQUEST, Cost.STUDY):
        emit(Piece({"comparison": side_by_side(works, more, cost)}))


@one_blas_thread
def conditions(
    emit: Emit, resolved: Resolved, table: str, figure: str, rules: Study | None
) -> None:
    from aosynth.charts.conditions import distribution_figures
    from aosynth.studies.conditions import Survey, in_this_thread

    present_gallery(resolved)  # An unstable loop is one message, not a table of gaps.
    survey, due = Survey(resolved, table, figure, rules), time.perf_counter() + _UPDATE_SECONDS

    def show(progress: float) -> None:
        found = survey.distribution()
        figures = distribution_figures(found, resolved.design, progress == 1)
        emit(Piece(figures, " ".join(found.warnings), progress))

    for done, _ in enumerate(survey.outcomes(in_this_thread)):
        if time.perf_counter() > due and survey.has_values:
            show(done / survey.table.rows)
            due = time.perf_counter() + _UPDATE_SECONDS
    show(1)


def export_conditions(
    emit: Emit, resolved: Resolved, path: Path, table: str, figure: str, rules: Study | None
) -> None:
    from aosynth.exports.conditions import written_to
    from aosynth.studies.conditions import Survey, in_this_thread

    survey = Survey(resolved, table, figure, rules)
    for done, _ in enumerate(written_to(path, survey, survey.outcomes(in_this_thread))):
        if done % 100 == 0:
            emit(Piece(progress=done / survey.table.rows))
