"""What the worker does. Each job hands its results to `emit`, and reads no linked file itself."""

import contextlib
import functools
import itertools
import time
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from aogui.state.coverage_job import coverage as coverage
from aogui.state.requests import (
    Answer,
    Emit,
    Piece,
    Pinned,
    Summarised,
    ghosts_of,
    sweep_key,
    swept_keys,
)
from aosynth import Design, DesignError
from aosynth.charts import sheets
from aosynth.charts import studies as study_charts
from aosynth.charts.gallery import Gallery, with_ghost
from aosynth.charts.shapes import Figure
from aosynth.charts.sweeps import plan_of, sweep_figure
from aosynth.computation import Computation, check_links
from aosynth.design.study import FIELD_FIGURES, Study
from aosynth.design.wording import key_with_value, pin_label
from aosynth.exports.tables import profile_csv
from aosynth.exports.text import rounded
from aosynth.inputs.files import write_text
from aosynth.inputs.links import Resolved
from aosynth.inputs.tables.profile import table_in_file
from aosynth.result import Result, quick_summary
from aosynth.studies.field import FieldPlan, corrected_radius, over_the_disc
from aosynth.studies.figures import figures_of
from aosynth.studies.gain_map import best_gains
from aosynth.studies.limits import limit_under
from aosynth.studies.optimizer import find_optimum, with_tilt_gain
from aosynth.studies.seeing_limit import uncorrected
from aosynth.studies.sensitivity import ranked_steps
from aosynth.studies.sweep.plan import Plan
from aosynth.studies.sweep.running import filling
from aosynth.studies.sweep.table import Table

_FIRST_UPDATE_SECONDS = 0.012
_UPDATE_SECONDS = 0.1
_LEAST_POINTS = 9
_MOST_TABLES = 16


def _gallery(resolved: Resolved, _notes: object = None) -> Gallery:
    return Gallery(Computation(resolved))


# Apart, so that a drag cannot push the pins out.
_latest_gallery = functools.lru_cache(maxsize=1)(_gallery)
_pinned_gallery = functools.lru_cache(maxsize=4)(_gallery)


def _present_gallery(resolved: Resolved) -> Gallery:
    origin = resolved.design.origin  # Equal designs may differ in their warnings.
    return _latest_gallery(resolved, (origin.notes, origin.remarks))


def _from_files(resolved: Resolved) -> dict[str, object]:
    return resolved.linked.profile.values if resolved.linked.profile else {}


def answer(emit: Emit, resolved: Resolved, names: tuple[str, ...], pins: Pinned) -> None:
    gallery = _present_gallery(resolved)
    figures = {name: gallery[name] for name in names}
    pinned, failures = {}, []
    for letter, pin in pins:
        try:
            theirs = _pinned_gallery(pin)
            pinned[letter] = Summarised(
                pin.design, quick_summary(Result(theirs.work)), _from_files(pin)
            )
            label = pin_label(letter, pin.design, resolved.design)
            for name in names:
                ghost = functools.partial(theirs.__getitem__, name)
                figures[name] = with_ghost(figures[name], letter, label, ghost)
        except DesignError as error:
            failures.append(f"Pin {letter} cannot be shown. {error}")
    emit(
        Answer(
            figures,
            values=_from_files(resolved),
            remarks=tuple(failures),
            design=resolved.design,
            summary=quick_summary(Result(gallery.work)),
            pinned=pinned,
        )
    )


_tables: OrderedDict[tuple[object, ...], Table] = OrderedDict()


def _table(key: tuple[object, ...], plan: Callable[[], Plan]) -> Table:
    """Kept a while, so that an export or a tab that comes back goes on from where it was."""
    if key not in _tables:
        _tables[key] = Table(plan())
    _tables.move_to_end(key)
    while len(_tables) > _MOST_TABLES:
        _tables.popitem(last=False)
    return _tables[key]


def _fill(table: Table, show: Callable[[float], None]) -> None:
    """Report progress soon, and then now and again."""
    due = time.perf_counter() + _FIRST_UPDATE_SECONDS
    for _ in filling(table):
        started, done = time.perf_counter(), table.points_done
        enough = done >= _LEAST_POINTS or started > due + 3 * _UPDATE_SECONDS
        if enough and started > due and done < table.plan.size:
            show(done / table.plan.size)
            now = time.perf_counter()
            due = now + max(_UPDATE_SECONDS, 5 * (now - started))


def _first_note(table: Table) -> list[str]:
    """One example of why there are gaps; pointing at a gap gives its own reason."""
    for index, note in enumerate(table["note"].flat):
        if note:
            values = table.plan.values_at(index).items()
            return [f"At {', '.join(key_with_value(*each) for each in values)}: {note}"]
    return []


def sweep(emit: Emit, resolved: Resolved, study: Study, pins: Pinned) -> None:
    """The design's own curves first, then those of each pin."""

    def table_of(which: Resolved) -> Table:
        plan, points = plan_of(which, study), sweep_key(which, study)
        fuller = (
            key
            for key, table in _tables.items()
            if key[0] == points and {*plan.figures} <= {*table.plan.figures}
        )
        return _table(next(fuller, (points, plan.figures)), lambda: plan)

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
                figure = with_ghost(figure, letter, label, ghost)
        message = " ".join([*own.plan.idle_warnings(), *_first_note(own)])
        share = sum(table.points_done for table in tables) / (own.plan.size * len(tables))
        emit(Piece({"sweep": figure}, message, share, swept=tuple(own.plan.axes)))

    for table in tables:
        _fill(table, show)
    show()


def report(
    emit: Emit, resolved: Resolved, names: tuple[str, ...], pins: Pinned, study: Study | None
) -> None:
    """An answer, with the finished sweep among its figures, or the reason why there is none."""
    pieces: list[Piece] = []
    answer(pieces.append, resolved, names, pins)
    whole = pieces.pop()

    def keep(piece: Piece) -> None:
        pieces[:] = [piece]
        emit(Piece(progress=piece.progress))

    if study is not None:
        try:
            sweep(keep, resolved, study, pins)
        except DesignError as error:
            pieces[:] = [Piece(message=f"The sweep cannot be shown. {error}")]
        whole = replace(
            whole, figures={**whole.figures, **pieces[0].figures}, message=pieces[0].message
        )
    emit(whole)


def bands(emit: Emit, resolved: Resolved, names: tuple[str, ...]) -> None:
    emit(Piece({"bands": sheets.bands(_present_gallery(resolved).work, names)}))


def field(
    emit: Emit, resolved: Resolved, half_width: float, count: int, name: str, as_gain: bool
) -> None:
    Computation(resolved)  # An unstable loop is one message, not a map of gaps.
    seeing = figures_of(Computation(uncorrected(resolved)), [name])[0] if as_gain else None
    # With tomography the spectra are the dear part, so all the figures come at once.
    names = tuple(FIELD_FIGURES) if resolved.design.tomography.method == "mmse" else (name,)
    plan = (resolved, half_width, count, names)
    table = _table(plan, lambda: FieldPlan(*plan))

    def show(progress: float) -> None:
        emit(Piece({"field": study_charts.field_picture(table, name, seeing)}, "", progress))

    _fill(table, show)
    show(1)


def field_spread(emit: Emit, resolved: Resolved) -> None:
    text = ""
    if radius := corrected_radius(resolved.design):
        strehl, fwhm = over_the_disc(resolved, radius, ("strehl", "fwhm_mas"))
        text = (
            f"Within {radius:.3g}″, mean ± rms:\n"
            f"Strehl {rounded(strehl.mean, 3)} ± {rounded(strehl.deviation, 2)}\n"
            f"FWHM {rounded(fwhm.mean, 3)} ± {rounded(fwhm.deviation, 2)} mas"
        )
    emit(Piece(message=text))


def tilt_gain(emit: Emit, design: Design) -> None:
    emit(with_tilt_gain(design))


def optimize(emit: Emit, resolved: Resolved, rules: Study) -> None:
    best = find_optimum(resolved, rules)
    total = Computation(resolved.with_design(best.design)).budget_nm.total
    settings = (
        f"{loop.integration_ms:.3g} ms"
        + f" and a gain of {loop.gain:.3g}" * (loop.mode == "closed")
        for loop in best.design.loops.values()
    )
    found = f"The least error is {total:.1f} nm, with {'; and for tip-tilt, '.join(settings)}."
    message = " ".join([found, *best.bounds])
    emit(Piece(message=message, values=best.values, remarks=tuple(best.bounds)))


def gain_map(emit: Emit, resolved: Resolved, gain_margin: float) -> None:
    found = best_gains(resolved, gain_margin)
    message = (
        f"A gain for each frequency gives {found.total_nm:.1f} nm (Strehl {found.strehl:.3f}); "
        f"the best single gain, {found.single_gain:.3g}, gives {found.single_total_nm:.1f} nm "
        f"({found.single_strehl:.3f})."
    )
    emit(Piece({"gain-map": study_charts.gain_picture(found)}, message))


def limit(emit: Emit, resolved: Resolved, key: str, level: float, rules: Study | None) -> None:
    found = limit_under(resolved, key, level, rules)
    emit(Piece(message=found.message, values={} if found.value is None else {key: found.value}))


def ranking(emit: Emit, resolved: Resolved) -> None:
    emit(Piece({"ranking": study_charts.sensitivity_bars(ranked_steps(resolved))}))


def gain_over_seeing(emit: Emit, resolved: Resolved) -> None:
    with_ao = figures_of(_present_gallery(resolved).work, FIELD_FIGURES)
    without = figures_of(Computation(uncorrected(resolved)), FIELD_FIGURES)
    lines = ["At the target, over the seeing limit:"]
    for (name, (title, _)), ours, theirs in zip(
        FIELD_FIGURES.items(), with_ao, without, strict=True
    ):
        unit = " mas" * name.endswith("_mas")
        gain = study_charts.gain_of(name, ours, theirs)
        lines.append(f"{title}: {gain:.3g} × better")
        lines.append(f"    {rounded(ours, 3)} against {rounded(theirs, 3)}{unit}")
    emit(Piece(message="\n".join(lines)))


def read_table(emit: Emit, path: Path, as_link: bool) -> None:
    emit((table_in_file(path), path, as_link))


def check_link(emit: Emit, resolved: Resolved, key: str) -> None:
    try:
        check_links(resolved)
    except DesignError as error:
        if error.key == key:
            raise
    emit(Piece(values={key: resolved.design.value(key)}))


def _counting(emit: Emit, total: int) -> Callable[[], None]:
    done = itertools.count(1)
    return lambda: emit(Piece(progress=next(done) / total))


def export_fits(
    emit: Emit,
    resolved: Resolved,
    path: Path,
    bands: tuple[str, ...],
    grid: tuple[float, int] | None,
    screens: int,
) -> None:
    from aosynth.exports.field_cube import write_field_cube
    from aosynth.exports.fits import write_fits

    if grid is None:
        write_fits(Computation(resolved), path, screens, bands=bands)
    else:
        write_field_cube(FieldPlan(resolved, *grid), path, bands, _counting(emit, grid[1] ** 2))


def export_scopesim(
    emit: Emit,
    resolved: Resolved,
    path: Path,
    bands: tuple[str, ...],
    grid: tuple[float, int] | None,
) -> None:
    from aosynth.exports.scopesim import write_constant, write_varying

    if grid is None:
        notes = write_constant(resolved, path, bands)
    else:
        notes = write_varying(
            FieldPlan(resolved, *grid), path, bands, _counting(emit, grid[1] ** 2)
        )
    emit(Piece(remarks=tuple(notes)))


def export_profile(emit: Emit, resolved: Resolved, path: Path) -> None:
    write_text(path, profile_csv(resolved))
