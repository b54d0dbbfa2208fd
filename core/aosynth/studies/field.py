"""The image across the field: the target moved over a square grid."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any, NamedTuple

import numpy as np

from aosynth.computation import Computation
from aosynth.design.design import Design
from aosynth.design.guide_star import MAX_OFFSET_ARCSEC
from aosynth.errors import DesignError
from aosynth.figures import QUICK_FIGURES
from aosynth.inputs.links import Resolved, resolve
from aosynth.numerics.quadrature import gauss_legendre
from aosynth.result import figures_of
from aosynth.runtime.cache import lazy
from aosynth.runtime.pausing import give_way
from aosynth.studies.sweep.plan import Plan
from aosynth.studies.sweep.running import completed
from aosynth.studies.sweep.table import Table

_MOST_ACROSS = 201


class FieldPlan(Plan):
    """Indexed [y, x]. A corner past the limit off axis is a gap."""

    def __init__(
        self,
        resolved: Resolved,
        half_width: float,
        count: int,
        figures: Sequence[str] = QUICK_FIGURES,
    ) -> None:
        if not 0 < half_width <= MAX_OFFSET_ARCSEC or not 2 <= count <= _MOST_ACROSS:
            raise DesignError(
                f"A field of ±{half_width:g}″ and {count} points across is not allowed: the limits "
                f"are {MAX_OFFSET_ARCSEC}″, and 2 to {_MOST_ACROSS} points."
            )
        places = np.linspace(-half_width, half_width, count).tolist()
        super().__init__(
            resolved, {"science.offset_arcsec": places, "science.direction_deg": places}, figures
        )
        self.axes = {"y_arcsec": places, "x_arcsec": places}
        self.early = (*self.axes, *self.early[2:])

    def values_at(self, index: int) -> dict[str, Any]:
        y, x = super().values_at(index).values()
        return {
            "science.offset_arcsec": math.hypot(x, y),
            "science.direction_deg": math.degrees(math.atan2(y, x)),
        }

    @lazy
    def _corners(self) -> list[Design]:
        return [self.design]

    def idle_warnings(self) -> list[str]:
        return []


class Spread(NamedTuple):
    mean: float
    deviation: float


def corrected_radius(design: Design) -> float:
    """Of the disc about the axis that the system is meant to correct; 0 if it is one direction."""
    table, stars = design.tomography, design.guide_star.constellation_arcsec
    if not design.loop.corrects:
        return 0.0
    if table.method == "mmse" and table.aim == "axis":
        return table.field_radius_arcsec
    return float(np.mean([math.hypot(*star) for star in stars])) if len(stars) > 1 else 0.0


def over_the_disc(resolved: Resolved, radius: float, names: Sequence[str]) -> list[Spread]:
    """Each figure's mean and standard deviation by area, from a few rings of targets."""
    rows, weights = [], []
    for ring, (area, weight) in enumerate(zip(*gauss_legendre(3), strict=True)):
        count = 5 + 2 * ring  # Odd and unequal, so as not to follow a ring of stars.
        for spoke in range(count):
            give_way()
            place = {
                "science.offset_arcsec": radius * math.sqrt(area),
                "science.direction_deg": 360 * (spoke + 0.3 * ring) / count,
            }
            rows.append(figures_of(Computation(resolved.with_values(place)), names))
            weights.append(weight / count)
    means = np.average(rows, 0, weights)
    deviations = np.sqrt(np.average((rows - means) ** 2, 0, weights))
    return [Spread(float(a), float(b)) for a, b in zip(means, deviations, strict=True)]


def field_map(
    design: Design,
    half_width_arcsec: float,
    count: int = 15,
    *,
    figures: Sequence[str] | None = None,
    executor: Executor | None = None,
) -> Table:
    """A table as from `sweep`, indexed [y, x], with the columns "x_arcsec" and "y_arcsec"."""
    return completed(
        FieldPlan(resolve(design), half_width_arcsec, count, figures or QUICK_FIGURES), executor
    )
