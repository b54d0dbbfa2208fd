"""A pinned design's curves and bars, drawn with the present one's."""

from collections.abc import Callable
from dataclasses import replace

from aosynth.charts.shapes import Bars, BarSet, Chart, Figure, Span
from aosynth.design.budget_lines import joint_labels


def _with_bars(figure: Bars, ghost: Bars, letter: str) -> Bars:
    """Either budget may have rows that the other lacks."""
    named = (dict(zip(each.sets[0].roles, each.labels, strict=True)) for each in (figure, ghost))
    labels = joint_labels(*named)

    def on_every_row(bars: BarSet) -> BarSet:
        values = dict(zip(bars.roles, bars.values, strict=True))
        return replace(bars, values=tuple(values.get(k, 0.0) for k in labels), roles=tuple(labels))

    sets = map(on_every_row, (*figure.sets, replace(ghost.sets[0], pin=letter)))
    span = _spanning(figure.value_range, ghost.value_range)
    return replace(figure, labels=tuple(labels.values()), sets=tuple(sets), value_range=span)


def _spanning(first: Span, second: Span) -> Span:
    return min(first[0], second[0]), max(first[1], second[1])


def with_ghost(
    figure: Figure, letter: str, label: str, signature: str, make: Callable[[], Figure]
) -> Figure:
    """Add the same figure of a pinned design. Only curves and bars have ghosts."""
    if isinstance(figure, Chart) and not figure.sketch and isinstance(ghost := make(), Chart):
        own = (replace(s, pin=letter) for s in ghost.series if not s.reference)
        figure = replace(figure, series=(*own, *figure.series))
        if ghost.log_y == figure.log_y:
            figure = replace(figure, y_range=_spanning(figure.y_range, ghost.y_range))
        if figure.fits_x:
            figure = replace(figure, x_range=_spanning(figure.x_range, ghost.x_range))
    elif isinstance(figure, Bars) and isinstance(ghost := make(), Bars):
        figure = _with_bars(figure, ghost, letter)
    else:
        return figure
    return replace(
        figure,
        pin_labels=(*figure.pin_labels, (letter, label)),
        pin_signatures=(*figure.pin_signatures, (letter, signature)),
    )
