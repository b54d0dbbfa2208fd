"""The Coverage tab's curves."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from cachetools import LRUCache

from aogui.state.requests import Emit, Piece, Pinned
from aosynth import DesignError
from aosynth.charts.coverage import STREHLS, coverage_chart
from aosynth.charts.ghosts import with_ghost
from aosynth.charts.shapes import Chart, Figure
from aosynth.design.wording import pin_label, with_band
from aosynth.inputs.links import Resolved
from aosynth.runtime.blas import one_blas_thread
from aosynth.units import Array

if TYPE_CHECKING:
    from aosynth.studies.coverage.patrol import GuidedField, Patrol, Progress


# So that an export, a pin, or a tab that comes back does not start again.
_finished: LRUCache[tuple[Resolved, Patrol, bool], Progress] = LRUCache(maxsize=32)


def _steps(resolved: Resolved, patrol: Patrol, optimize: bool) -> Iterator[Progress]:
    from aosynth.studies.coverage.study import covering

    key = resolved, patrol, optimize
    if key not in _finished:
        for step in covering(resolved, STREHLS, patrol, optimize, with_rough=True):
            if step.done < 1:
                yield step
            else:
                _finished[key] = step
    yield _finished[key]


def _median(
    resolved: Resolved, field: GuidedField, patrol: Patrol, optimize: bool
) -> tuple[Figure, str]:
    from aosynth.charts.image import budget
    from aosynth.studies.coverage.half_sky import with_median_star
    from aosynth.studies.guiding import star_table

    work = with_median_star(resolved, field, optimize)
    band = work.design.value(f"{star_table(work.design)}.band")
    stars = "; ".join(f"{band} = {bright:.1f} at {abs(at):.0f}″" for at, bright in field.stars)
    said = f"At latitude {patrol.latitudes_deg[0]:g}°, half of all targets reach a Strehl "
    said = with_band(said, work.design) + f"of {field.strehl:.2g}"
    said += f", as with {stars}." if stars else ": they have no star that helps."
    return replace(budget(work), title="Budget with the median star"), said


@one_blas_thread
def coverage(
    emit: Emit, resolved: Resolved, where: tuple[object, ...], optimize: bool, pins: Pinned
) -> None:
    """The design's own curves first, then those of each pin."""
    from aosynth.studies.coverage.study import patrol_of, remarks_on

    patrol, designs = patrol_of(*where), {"": resolved, **dict(pins)}
    known: dict[str, Progress] = {}
    median: dict[str, Figure] = {}
    remarks = remarks_on(resolved.design, patrol)
    for letter, pin in pins:
        remarks += [
            f"Pin {letter}: {d}" for d in remarks_on(pin.design, patrol) if d not in remarks
        ]

    def chart(chances: Array, finished: bool) -> Chart:
        title = f"Sky coverage within {patrol.radius_arcsec:g}″"
        title += f", at longitude {patrol.longitude_deg:g}°"
        return coverage_chart(chances, patrol.latitudes_deg, title, resolved.design, finished)

    def show(progress: float) -> None:
        if (own := known.get("")) is None or own.chances is None:
            emit(Piece(progress=progress))
            return
        errors = [step.errors.max() for step in known.values() if step.errors is not None]
        drawn = (
            f"With three stars it is from random fields: ±{100 * max(errors or [0]):.1f} points."
        )
        text = " ".join([*remarks, *[drawn] * bool(errors)])
        figure: Figure = replace(chart(own.chances, own.done == 1), note=text)
        for letter, step in known.items():
            if letter and step.chances is not None and step.done == 1:
                label = pin_label(letter, designs[letter].design, resolved.design)
                ghost = functools.partial(chart, step.chances, True)
                figure = with_ghost(figure, letter, label, designs[letter].signature, ghost)
        emit(Piece({"coverage": figure, **median}, text, progress))

    for place, (letter, each) in enumerate(designs.items()):
        try:
            for step in _steps(each, patrol, optimize):
                if step.chances is not None:
                    known[letter] = step
                if step.half_sky and not letter:
                    median["median-budget"], said = _median(
                        resolved, step.half_sky, patrol, optimize
                    )
                    remarks.insert(0, said)
                show(0.999 * (place + step.done) / len(designs))
        except DesignError as error:
            if not letter:
                raise
            remarks.append(f"Pin {letter} cannot be shown. {error}")
    show(1)
