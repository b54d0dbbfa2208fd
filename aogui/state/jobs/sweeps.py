"""The Curves tab's sweep."""

from __future__ import annotations

import contextlib
import functools
from typing import TYPE_CHECKING

from aogui.state.jobs.filling import fill, kept_tables, table_for
from aogui.state.requests import Emit, Piece, Pinned, Request, request
from aosynth import DesignError
from aosynth.charts.ghosts import with_ghost
from aosynth.charts.shapes import Figure
from aosynth.design import keys
from aosynth.design.design import SPECS
from aosynth.design.study import Study
from aosynth.design.wording import key_with_value, pin_label
from aosynth.inputs.links import Resolved

if TYPE_CHECKING:
    from aosynth.studies.sweep.table import Table


def swept_keys(study: Study) -> set[str]:
    texts = (study.second,) if study.is_against_separation else (study.vary, study.second)
    varied = (text.partition("=")[0] for text in texts if text)
    return {key for each in varied for key in keys.stored_members(each)}


def sweep_key(resolved: Resolved, study: Study) -> object:
    """Without what the sweep sets anyway, so that moving its marker does not start it again."""
    design = resolved.design
    swept = swept_keys(study)
    if design.dm.follows_wfs and "dm.follows_wfs" not in swept:
        swept.add("dm.pitch_m")
    values = tuple(design.value(key) for key in SPECS if "." in key and key not in swept)
    limits = study.optimize_over, study.optimize_for, study.max_rate_hz, study.gain_margin
    rules = limits if study.optimize else None
    return values, resolved.files, study.vary, study.second, rules


def ghosts_of(study: Study, pins: Pinned) -> Pinned:
    """A map has none, and nor has a family of contrast curves."""
    return () if (study.map and study.second) or study.is_against_separation else pins


def _first_note(table: Table) -> list[str]:
    """One example of why there are gaps; pointing at a gap gives its own reason."""
    for index, note in enumerate(table["note"].flat):
        if note:
            values = table.plan.values_at(index).items()
            return [f"At {', '.join(key_with_value(*each) for each in values)}: {note}"]
    return []


def _contrast_family(emit: Emit, resolved: Resolved, study: Study) -> None:
    from aosynth.charts.sweeps import contrast_family, plan_of
    from aosynth.studies.contrast_curves import contrast_curves

    plan_of(resolved, study)  # It refuses what any family would.
    family, curves = study.variations()[1], []
    for curve in contrast_curves(resolved, family, study if study.optimize else None):
        curves.append(curve)
        notes = [f"At {key_with_value(family.key, c.value)}: {c.note}" for c in curves if c.note]
        figures = {"sweep": contrast_family(curves, study)}
        emit(Piece(figures, "".join(notes[:1]), len(curves) / len(family.values)))


def sweep(emit: Emit, resolved: Resolved, study: Study, pins: Pinned) -> None:
    """The design's own curves first, then those of each pin."""
    from aosynth.charts.sweeps import plan_of, sweep_figure

    if study.is_against_separation:
        _contrast_family(emit, resolved, study)
        return

    def table_of(which: Resolved) -> Table:
        plan, points = plan_of(which, study), sweep_key(which, study)
        wanted = frozenset(plan.figures)
        fuller = (key for key in kept_tables if key[0] == points and wanted <= key[1])
        return table_for(next(fuller, (points, wanted)), lambda: plan)

    own, pinned = table_of(resolved), {}
    for letter, pin in ghosts_of(study, pins):
        with contextlib.suppress(DesignError):  # It may lack the layer that is being varied.
            pinned[letter] = table_of(pin)
    tables = [own, *pinned.values()]

    def show(_: float = 1) -> None:
        figure: Figure = sweep_figure(own, study)
        for letter, table in pinned.items():
            if table.points_done:
                label = pin_label(
                    letter, dict(pins)[letter].design, resolved.design, swept_keys(study)
                )
                ghost = functools.partial(sweep_figure, table, study)
                figure = with_ghost(figure, letter, label, dict(pins)[letter].signature, ghost)
        message = " ".join([*own.plan.idle_warnings(), *_first_note(own)])
        share = sum(table.points_done for table in tables) / (own.plan.size * len(tables))
        emit(Piece({"sweep": figure}, message, share, swept=tuple(own.plan.axes)))

    for table in tables:
        fill(table, show)
    show()


def sweep_request(resolved: Resolved, study: Study, pins: Pinned) -> Request:
    pins = ghosts_of(study, pins)
    return request(sweep, resolved, study, pins).keyed((sweep_key(resolved, study), study, pins))
