"""A pinned design's curves and bars, drawn with the present one's."""

from collections.abc import Callable
from dataclasses import replace

from aosynth.charts.scales import round_up
from aosynth.charts.shapes import Bars, Chart, Figure


def with_ghost(
    figure: Figure, letter: str, label: str, signature: str, make: Callable[[], Figure]
) -> Figure:
    """Add the same figure of a pinned design. Only curves and bars have ghosts."""
    if isinstance(figure, Chart) and not figure.sketch and isinstance(ghost := make(), Chart):
        own = (replace(s, pin=letter) for s in ghost.series if not s.reference)
        ends = (*figure.y_range, *(ghost.y_range if ghost.log_y == figure.log_y else ()))
        figure = replace(figure, series=(*own, *figure.series), y_range=(min(ends), max(ends)))
    elif isinstance(figure, Bars) and isinstance(ghost := make(), Bars):
        by_role = dict(zip(ghost.sets[0].roles, ghost.sets[0].values, strict=True))
        values = tuple(by_role.get(role, 0.0) for role in figure.sets[0].roles)
        sets = (*figure.sets, replace(figure.sets[0], values=values, pin=letter))
        top = max(figure.value_range[1], round_up(1.2 * ghost.sets[0].values[-1]))
        figure = replace(figure, sets=sets, value_range=(0, top))
    else:
        return figure
    return replace(
        figure,
        pin_labels=(*figure.pin_labels, (letter, label)),
        pin_signatures=(*figure.pin_signatures, (letter, signature)),
    )
