"""Points between a curve's own. scipy's splines would stall the window while they load."""

from collections.abc import Sequence

import numpy as np

from aosynth.units import Array


def between(x: Array, y: Array, view: Sequence[float], wanted: float) -> tuple[Array, Array] | None:
    """The part in view as a cubic through the points; None if it has `wanted` already."""
    known = ~np.isnan(x)
    x, y = x[known], y[known]
    first, last = x.searchsorted(view)
    if last - first >= wanted or len(x) < 3:
        return None
    part = slice(max(first - 2, 0), last + 2)
    x, y = x[part], y[part]
    if len(x) < 3:
        return None
    slopes = np.nan_to_num(np.gradient(y, x))
    at = np.union1d(x, np.linspace(max(view[0], x[0]), min(view[1], x[-1]), round(wanted)))
    left = np.clip(x.searchsorted(at, "right") - 1, 0, len(x) - 2)
    step = x[left + 1] - x[left]
    t, rise = (at - x[left]) / step, y[left + 1] - y[left]
    bend = (1 - t) * (slopes[left] * step - rise) + t * (rise - slopes[left + 1] * step)
    return at, y[left] + t * rise + t * (1 - t) * bend
