"""Is B better than A?"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from aosynth.computation import Computation
from aosynth.design import keys
from aosynth.design.design import Design
from aosynth.figures import STANDARD_FIGURES
from aosynth.inputs.links import resolve
from aosynth.result import figures_of
from aosynth.studies.sweep.plan import known_figures


class Comparison(NamedTuple):
    values: dict[str, tuple[Any, Any]]
    """The keys that differ, each with A's value and B's."""
    changes: dict[str, float]
    """Each figure of B less that of A."""


def compare(a: Design, b: Design, *, figures: Sequence[str] | None = None) -> Comparison:
    names = known_figures(figures or STANDARD_FIGURES)
    before, after = (np.array(figures_of(Computation(resolve(d)), names)) for d in (a, b))
    changes = dict(zip(names, map(float, after - before), strict=True))
    return Comparison(keys.differences(a, b), changes)
