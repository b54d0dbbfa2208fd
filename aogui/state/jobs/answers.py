"""The present design and the pins: their summaries, and the figures on show."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING

from aogui.state.requests import (
    Answer,
    Compiling,
    Emit,
    Piece,
    Pinned,
    Request,
    Summarised,
    request,
)
from aosynth import DesignError
from aosynth.charts.ghosts import with_ghost
from aosynth.design.wording import pin_label
from aosynth.figure_spec import Cost
from aosynth.figures import QUICK_FIGURES, SERVO_FIGURES
from aosynth.inputs.links import Resolved

if TYPE_CHECKING:
    from aosynth.charts.gallery import Gallery

_SUMMARISED = (*QUICK_FIGURES, *SERVO_FIGURES)


def _gallery(resolved: Resolved, _notes: object = None) -> Gallery:
    from aosynth.charts.gallery import Gallery
    from aosynth.computation import Computation

    return Gallery(Computation(resolved))


# Apart, so that a drag cannot push the pins out.
_latest_gallery = functools.lru_cache(maxsize=1)(_gallery)
pinned_gallery = functools.lru_cache(maxsize=4)(_gallery)


def present_gallery(resolved: Resolved) -> Gallery:
    origin = resolved.design.origin  # Equal designs may differ in their warnings.
    return _latest_gallery(resolved, (origin.notes, origin.remarks))


def _from_files(resolved: Resolved) -> dict[str, object]:
    return resolved.linked.profile.values if resolved.linked.profile else {}


def _met(gallery: Gallery) -> tuple[bool | None, ...]:
    from aosynth.requirements import verdicts

    try:
        return tuple(each and each.met for each in verdicts(gallery.work, Cost.ON_REQUEST))
    except DesignError:  # The Budget tab says why.
        return (None,) * len(gallery.work.design.requirements.figures)


def answer(emit: Emit, resolved: Resolved, names: tuple[str, ...], pins: Pinned) -> None:
    from aosynth.result import summary_of

    gallery = present_gallery(resolved)
    figures = {name: gallery[name] for name in names}
    pinned, failures = {}, []
    for letter, pin in pins:
        try:
            theirs = pinned_gallery(pin)
            pinned[letter] = Summarised(pin.design, summary_of(theirs.work, _SUMMARISED))
            label = pin_label(letter, pin.design, resolved.design)
            for name in names:
                ghost = functools.partial(theirs.__getitem__, name)
                figures[name] = with_ghost(figures[name], letter, label, pin.signature, ghost)
        except DesignError as error:
            failures.append(f"Pin {letter} cannot be shown. {error}")
    emit(
        Answer(
            figures,
            values=_from_files(resolved),
            remarks=tuple(failures),
            met=_met(gallery),
            design=resolved.design,
            summary=summary_of(gallery.work, _SUMMARISED),
            pinned=pinned,
        )
    )


def live_answer(emit: Emit, resolved: Resolved, names: tuple[str, ...], pins: Pinned) -> None:
    from aosynth.charts.gallery import sketches
    from aosynth.runtime.jit import before_compiling

    with before_compiling(lambda: emit(Compiling(sketches(resolved)))):
        answer(emit, resolved, names, pins)


def answer_request(
    resolved: Resolved,
    names: tuple[str, ...],
    pins: Pinned = (),
    job: Callable[[Emit, Resolved, tuple[str, ...], Pinned], None] = answer,
) -> Request:
    origin = resolved.design.origin  # Equal designs may differ in their warnings.
    key = (resolved, origin.notes, origin.remarks, pins)
    return request(job, resolved, names, pins).keyed(key, names)


def bands(emit: Emit, resolved: Resolved, names: tuple[str, ...]) -> None:
    from aosynth.charts import sheets

    emit(Piece({"bands": sheets.bands(present_gallery(resolved).work, names)}))
