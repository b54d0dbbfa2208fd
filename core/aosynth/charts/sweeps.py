"""A sweep, which may be unfinished, as curves or as a map."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from aosynth.budget import ROWS, row_label
from aosynth.charts.maps import contours, filled, levels_of
from aosynth.charts.scales import round_up, share_range
from aosynth.charts.shapes import (
    Chart,
    Gap,
    Picture,
    Series,
    Span,
    Style,
)
from aosynth.design import keys
from aosynth.design.design import spec_of
from aosynth.design.review import sense
from aosynth.design.study import Study, Variation
from aosynth.design.wording import value_text, with_band, with_powers
from aosynth.errors import DesignError
from aosynth.figure_spec import Quantity
from aosynth.figures import CONTRAST, FIGURES, QUANTITIES, QUICK_FIGURES, plotted_as
from aosynth.inputs.links import Resolved
from aosynth.studies.contrast_curves import ContrastCurve
from aosynth.studies.sweep.plan import Plan
from aosynth.studies.sweep.table import Table
from aosynth.units import AnyArray, Array

MOST_CURVES = 12
_STYLES: tuple[Style, ...] = ("solid", "dashed", "dotted", "dash-dot")


def figures_for(study: Study) -> tuple[str, ...]:
    """More than is plotted, so that plotting something else does not start the sweep again."""
    quick = (name for name in QUICK_FIGURES if FIGURES[name].quantity)
    return tuple(dict.fromkeys((*quick, *plotted_as(QUANTITIES[study.quantity]))))


def plan_of(resolved: Resolved, study: Study) -> Plan:
    variations = study.variations()
    if len(variations) == 2:
        first, second = variations
        if study.is_against_separation:
            variations = [second]
        elif first.key == second.key:
            raise DesignError(f"{first.key} is swept twice.", first.key)
        if study.map and not all(each.is_range and len(each.values) > 1 for each in variations):
            raise DesignError("A map needs two ranges of numbers, each of two points or more.")
        if not study.map and len(second.values) > MOST_CURVES:
            raise DesignError(f"A family has at most {MOST_CURVES} curves; for more, use a map.")
    return Plan(
        resolved,
        {variation.key: variation.values for variation in variations},
        figures_for(study),
        study if study.optimize else None,
    )


def _legend(figure: str) -> str:
    return FIGURES[figure].legend or FIGURES[figure].label


def _look(figure: str, quantity: Quantity) -> tuple[str, str, Style]:
    """A column's name, role and style."""
    if row := FIGURES[figure].row:
        return _legend(figure), row, "dashed" if FIGURES[figure].approximate else "solid"
    if quantity.by_term:
        return "All together", "total", "solid"
    return _legend(figure), "total", _STYLES[plotted_as(quantity).index(figure) % len(_STYLES)]


def _gaps(x: Array, missing: AnyArray, notes: AnyArray, log: bool) -> list[Gap]:
    middles = np.sqrt(x[1:] * x[:-1]) if log else (x[1:] + x[:-1]) / 2
    edges = np.concatenate([x[:1], middles, x[-1:]])
    runs = (list(run) for bad, run in itertools.groupby(range(len(x)), missing.__getitem__) if bad)
    return [Gap((edges[run[0]], edges[run[-1] + 1]), notes[run[0]]) for run in runs]


def _value_range(quantity: Quantity, series: list[Series]) -> tuple[Span, bool]:
    """The range, and whether it is so wide as to need a log scale."""
    if quantity.is_share:
        return share_range(np.concatenate([[math.nan], *(curve.y for curve in series)])), False
    values = np.concatenate([[0.0], *(curve.y for curve in series)])
    if not (quantity.log or quantity.from_zero):
        return levels_of(values[1:]), False
    if quantity.log and np.nanmax(values) > 0:
        decades = np.log10(np.maximum(values[values > 0], 1e-9))
        return (10.0 ** math.floor(decades.min() - 1e-9), 10.0 ** math.ceil(decades.max())), True
    if np.nanmin(values) < 0:
        return (-round_up(-1.05 * np.nanmin(values)), round_up(1.05 * np.nanmax(values))), False
    top, low = float(np.nanmax(values)), np.nanmin(series[0].y, initial=math.inf) if series else 0
    if top > 12 * low > 0:
        bottom = low / 10 if quantity.by_term else low
        return (10.0 ** math.floor(math.log10(bottom)), round_up(top)), True
    return (0, round_up(1.05 * top)), False


def _member_name(key: str, value: object) -> str:
    if type(value) is float:
        return with_powers(f"{value:.4g} {spec_of(keys.members(key)[0]).unit}".strip())
    return value_text(key, value)


def contrast_family(curves: Sequence[ContrastCurve], study: Study) -> Chart:
    key = study.variations()[1].key
    series = [
        Series(_member_name(key, value), x, y, f"member{member}")
        for member, (value, x, y, _) in enumerate(curves)
    ]
    # Where the perfect image's own rings are taken away, nothing may be left.
    usual = [np.percentile(each.y[each.y > 0], [10, 100]) for each in series if each.y.any()]
    levels = _value_range(CONTRAST, [Series("", y, y) for y in usual or [np.ones(1)]])[0]
    return Chart(
        f"{CONTRAST.title}, by {keys.label(key).lower()}" + ", each optimised" * study.optimize,
        "Separation (λ/D)",
        CONTRAST.axis_label,
        tuple(series),
        (0, max(float(each.x.max(initial=1)) for each in series)),
        levels,
        log_y=True,
    )


def _axis_label(table: Table, quantity: Quantity) -> str:
    varied = [member for key in table.plan.axes for member in keys.members(key)]
    return with_band(quantity.axis_label, table.plan.design, varied)


def _names(axis: Variation) -> tuple[str, ...]:
    """Empty if all its values are finite numbers."""
    if all(type(value) in (int, float) and math.isfinite(value) for value in axis.values):
        return ()
    is_site = axis.key == "atmosphere.site"  # Their captions would not fit side by side.
    return tuple(value if is_site else _member_name(axis.key, value) for value in axis.values)


def _bounds(table: Table, figures: Sequence[str], x: Array) -> Iterator[Series]:
    for name, bound in table.plan.design.requirements.bounds:
        if name in figures:
            which = f"{_legend(name).lower()} " * (name != figures[0])
            text = with_powers(f"Required: {which}{sense(name)} {bound:.4g}")
            yield Series(text, x[[0, -1]], np.full(2, bound), "error", "dashed", reference=True)


def _curves(table: Table, study: Study) -> Chart:
    first, *others = study.variations()
    names = _names(first)
    given = np.arange(len(names), dtype=float) if names else np.array(first.values, float)
    order, quantity = np.argsort(given, kind="stable"), QUANTITIES[study.quantity]
    x = given[order]
    figures, by_term = plotted_as(quantity), quantity.by_term
    series: list[Series] = []
    gaps: list[Gap] = []
    for member, value in enumerate(others[0].values if others else [None]):
        done, notes, lead = (
            array.reshape(len(x), -1)[order, member]
            for array in (table.done, table["note"], table[figures[0]])
        )
        if done.any():
            gaps += _gaps(x[done], np.isnan(lead[done]), notes[done], first.log)
        suffix = _member_name(others[0].key, value) if others else ""
        for figure in figures if by_term or not others else figures[:1]:
            y = table[figure].reshape(len(x), -1)[order[done], member]
            name, role, style = _look(figure, quantity)
            if role in ROWS:
                name = name.replace(ROWS[role].label, row_label(role, table.plan.ever_corrects))
            # A term that the design leaves out, or a dashed twin that a family has no style for.
            if (role != "total" and not np.nansum(y)) or (others and style == "dashed"):
                continue
            if others and by_term:
                name, style = f"{name}, {suffix}", _STYLES[member % len(_STYLES)]
            elif others:
                name, role = suffix, f"member{member}"
            listed = not FIGURES[figure].approximate
            series.append(Series(name, x[done], y, role, style, in_legend=listed))
    series += _bounds(table, figures, x)
    if not first.is_range:
        own = (each for each in series if not each.reference)
        series += [replace(each, symbol="•", in_legend=False, is_backdrop=True) for each in own]
    margin = 0.4 if names else 0 if first.is_range else 0.04 * (np.ptp(x) or abs(x[0]) or 1)
    y_range, log_y = _value_range(quantity, series)
    has_dashed = not others and any(FIGURES[figure].approximate for figure in figures)
    title = quantity.title + ", Maréchal dashed" * has_dashed
    title += f", by {keys.label(others[0].key).lower()}" if others else ""
    return Chart(
        title + ", optimised at each point" * study.optimize,
        keys.label_with_unit(first.key),
        _axis_label(table, quantity),
        tuple(series),
        (float(x[0] - margin), float(x[-1] + margin)),
        y_range,
        log_x=first.log and x[0] > 0,
        log_y=log_y,
        gaps=tuple(gaps),
        x_names=names,
    )


def _map(table: Table, study: Study) -> Picture:
    first, second = study.variations()
    quantity = QUANTITIES[study.quantity]
    lead = plotted_as(quantity)[0]
    values = filled(table, lead).T
    x, y = np.array(first.values, float), np.array(second.values, float)
    levels = levels_of(values, unbounded=FIGURES[lead].better == "low")
    return Picture(
        _legend(lead) + ", optimised at each point" * study.optimize,
        keys.label_with_unit(first.key),
        keys.label_with_unit(second.key),
        _axis_label(table, quantity),
        values,
        x,
        y,
        levels,
        log_x=first.log and x[0] > 0,
        log_y=second.log and y[0] > 0,
        square=False,
        contours=contours(values, x, y, levels) if table.done.all() else (),
        reasons=tuple(map(tuple, filled(table, "note").T)),
        pending=None if table.done.all() else ~table.done.T,
    )


def sweep_figure(table: Table, study: Study) -> Chart | Picture:
    figure: Chart | Picture = (
        _map(table, study) if study.map and study.second else _curves(table, study)
    )
    if idle := table.plan.idle_warnings():  # An export leaves the window's warning behind.
        return replace(
            figure, title=f"{figure.title} (a swept key has no effect)", note=" ".join(idle)
        )
    return figure
