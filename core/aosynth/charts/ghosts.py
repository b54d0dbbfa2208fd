"""A pinned design's curves and bars, drawn with the present one's."""

from collections.abc import Callable
from dataclasses import replace

from aosynth.charts.scales import round_up
from aosynth.charts.shapes import Bars, Chart, Figure


def with_ghost(figure: Figure, letter: str, label: str, make: Callable[[], Figure]) -> Figure:
    """Add the same figure of a pinned design. Only curves and bars have ghosts."""
    if isinstance(figure, Chart) and not figure.sketch and isinstance(ghost := make(), Chart):
        own = (replace(s, pin=letter) for s in ghost.series if not s.reference)
        labels = (*figure.pin_labels, (letter, label))
        ends = (*figure.y_range, *(ghost.y_range if ghost.log_y == figure.log_y else ()))
        return replace(
            figure, series=(*own, *figure.series), y_range=(min(ends), max(ends)), pin_labels=labels
        )
    if isinstance(figure, Bars) and isinstance(ghost := make(), Bars):
        by_label = dict(zip(ghost.labels, ghost.sets[0].values, strict=True))
        values = tuple(by_label.get(row, 0.0) for row in figure.labels)
        sets = (*figure.sets, replace(figure.sets[0], values=values, pin=letter))
        top = max(figure.value_range[1], round_up(1.2 * ghost.sets[0].values[-1]))
        labels = (*figure.pin_labels, (letter, label))
        return replace(figure, sets=sets, value_range=(0, top), pin_labels=labels)
    return figure
