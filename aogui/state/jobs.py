"""What the worker does. Each job hands its results to `emit`."""

import contextlib
import functools
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from aogui.state.requests import Answer, Piece, Pins
from aogui.state.worker import Emit
from aosynth import Design, DesignError
from aosynth.charts import studies as study_charts
from aosynth.charts.gallery import Gallery, with_ghosts
from aosynth.charts.shapes import Figure
from aosynth.charts.sweeps import plan_of, sweep_figure
from aosynth.design.study import FIELD_FIGURES, Study
from aosynth.exports.tables import profile_csv
from aosynth.exports.text import as_text, rounded
from aosynth.inputs.files import write_text
from aosynth.inputs.links import links_of
from aosynth.inputs.profile import table_in_file
from aosynth.result import Result, check_links
from aosynth.studies import gain_map, sensitivities
from aosynth.studies.field import FieldPlan
from aosynth.studies.figures import figures_of
from aosynth.studies.limits import limit_under
from aosynth.studies.optimizer import find_optimum
from aosynth.studies.seeing_limit import uncorrected
from aosynth.studies.sweeping import streamed
from aosynth.studies.table import Table

_FIRST_UPDATE_SECONDS = 0.012
_UPDATE_SECONDS = 0.1
_LEAST_POINTS = 9


def _gallery(design: Design, _links: object = None) -> Gallery:
    """`_links` renews the cache when a linked file changes."""
    return Gallery(Result(design))


# Apart, so that a drag cannot push the pins out.
_present_gallery = functools.lru_cache(maxsize=1)(_gallery)
_pinned_gallery = functools.lru_cache(maxsize=4)(_gallery)


def answer(emit: Emit, design: Design, names: tuple[str, ...], pins: Pins) -> None:
    gallery = _present_gallery(design, links_of(design))
    # Equal designs share a gallery, but may differ in their origin, and so in their warnings.
    gallery.result.design = design
    pinned = {letter: _pinned_gallery(pin) for letter, pin in pins}
    figures = {
        name: with_ghosts(
            gallery[name],
            {letter: functools.partial(pin.__getitem__, name) for letter, pin in pinned.items()},
        )
        for name in names
    }
    summaries = {letter: pin.result.summary() for letter, pin in pinned.items()}
    emit(Answer(design, gallery.result.summary(), figures, summaries))


def paced(tables: Iterator[Table], show: Callable[[Table, float], None]) -> Table:
    """Show a growing table soon, then now and again, and at the end."""
    due = time.perf_counter() + _FIRST_UPDATE_SECONDS
    for done, table in enumerate(tables, start=1):
        started = time.perf_counter()
        enough = done >= _LEAST_POINTS or started > due + 3 * _UPDATE_SECONDS
        if done == table.plan.size or (enough and started > due):
            show(table, done / table.plan.size)
            now = time.perf_counter()
            due = now + max(_UPDATE_SECONDS, 5 * (now - started))
    return table


def _first_note(table: Table) -> list[str]:
    """One example of why there are gaps; pointing at a gap gives its own reason."""
    for index, note in enumerate(table["note"].flat):
        if note:
            return [f"At {', '.join(map(as_text, table.plan.values_at(index).values()))}: {note}"]
    return []


_pinned_sweeps: dict[tuple[Design, Study], Figure] = {}


def sweep(emit: Emit, design: Design, study: Study, pins: Pins) -> None:
    """The design's own curves first, then those of any pin that are not yet known."""
    plan = plan_of(design, study)
    pins = () if study.map and study.second else pins
    for outdated in _pinned_sweeps.keys() - {(pin, study) for _, pin in pins}:
        del _pinned_sweeps[outdated]
    wanted = [pin for _, pin in pins if (pin, study) not in _pinned_sweeps]

    def show(table: Table, progress: float, finished: int = 0) -> None:
        ghosts = {
            letter: functools.partial(_pinned_sweeps.__getitem__, (pin, study))
            for letter, pin in pins
            if (pin, study) in _pinned_sweeps
        }
        figure = with_ghosts(sweep_figure(table, study), ghosts)
        message = " ".join([*plan.idle_warnings(), *_first_note(table)])
        share = (finished + progress) / (1 + len(wanted))
        emit(Piece(design, {"sweep": figure}, message, share, swept=tuple(plan.axes)))

    own = paced(streamed(plan), show)
    for finished, pin in enumerate(wanted, start=1):
        with contextlib.suppress(DesignError):  # It may lack the layer that is being varied.
            table = paced(streamed(plan_of(pin, study)), lambda _, p, n=finished: show(own, p, n))  # type: ignore[misc]
            _pinned_sweeps[pin, study] = sweep_figure(table, study)
        show(own, 1, finished)


def optimize(emit: Emit, design: Design, rules: Study) -> None:
    best = find_optimum(design, rules)
    loop, total = best.design.loop, Result(best.design).budget_nm.total
    gain = f" and a gain of {loop.gain:.3g}" if loop.mode == "closed" else ""
    found = f"The least error is {total:.1f} nm, with {loop.integration_ms:.3g} ms{gain}."
    emit(
        Piece(
            design,
            message=" ".join([found, *best.bounds]),
            values=best.values,
            remarks=tuple(best.bounds),
        )
    )


def best_gains(emit: Emit, design: Design, rules: Study) -> None:
    found = gain_map(design, gain_margin=rules.gain_margin)
    message = (
        f"A gain for each frequency gives {found.total_nm:.1f} nm (Strehl {found.strehl:.3f}); "
        f"the best single gain, {found.single_gain:.3g}, gives {found.single_total_nm:.1f} nm "
        f"({found.single_strehl:.3f})."
    )
    emit(Piece(design, {"gain-map": study_charts.gain_picture(found)}, message))


def limit(emit: Emit, design: Design, key: str, level: float, rules: Study | None) -> None:
    found = limit_under(design, key, level, rules)
    values = {} if found.value is None else {key: found.value}
    emit(Piece(design, message=found.message, values=values))


def ranking(emit: Emit, design: Design) -> None:
    emit(Piece(design, {"ranking": study_charts.sensitivity_bars(sensitivities(design))}))


def field(
    emit: Emit, design: Design, half_width: float, count: int, name: str, as_gain: bool
) -> None:
    Result(design)  # An unstable loop is one message, not a map of gaps.
    seeing = figures_of(Result(uncorrected(design)), [name])[0] if as_gain else None

    def show(table: Table, progress: float) -> None:
        emit(Piece(design, {"field": study_charts.field_picture(table, seeing)}, "", progress))

    paced(streamed(FieldPlan(design, half_width, count, [name])), show)


def gain_over_seeing(emit: Emit, design: Design) -> None:
    with_ao = figures_of(_present_gallery(design, links_of(design)).result, FIELD_FIGURES)
    without = figures_of(Result(uncorrected(design)), FIELD_FIGURES)
    lines = ["At the target, over the seeing limit:"]
    for (name, (title, _)), ours, theirs in zip(
        FIELD_FIGURES.items(), with_ao, without, strict=True
    ):
        unit = " mas" * name.endswith("_mas")
        gain = study_charts.gain_of(name, ours, theirs)
        lines.append(
            f"{title}: {gain:.3g} × better\n{rounded(ours, 3)} against {rounded(theirs, 3)}{unit}"
        )
    emit("\n\n".join(lines))


def read_table(emit: Emit, path: Path, as_link: bool) -> None:
    emit((table_in_file(path), path, as_link))


def check_link(emit: Emit, design: Design, key: str, path: Path) -> None:
    try:
        check_links(design.with_values({key: path}))
    except DesignError as error:
        if error.key == key:
            raise
    emit({key: path})


def export_fits(emit: Emit, design: Design, path: Path, screens: int) -> None:
    from aosynth.exports.fits import write_fits

    write_fits(Result(design), path, screens)
    emit(f"Saved {path}")


def export_profile(emit: Emit, design: Design, path: Path) -> None:
    write_text(path, profile_csv(design))
    emit(f"Saved {path}")
