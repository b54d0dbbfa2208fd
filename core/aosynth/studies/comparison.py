"""Is B better than A?"""

from typing import Any, NamedTuple

import numpy as np

from aosynth.computation import Computation
from aosynth.design import keys
from aosynth.design.design import Design
from aosynth.figures import STANDARD_FIGURES
from aosynth.inputs.links import resolve
from aosynth.result import figures_of


class Comparison(NamedTuple):
    values: dict[str, tuple[Any, Any]]
    """The keys that differ, each with A's value and B's."""
    changes: dict[str, float]
    """Each figure of B less that of A."""


def compare(a: Design, b: Design) -> Comparison:
    before, after = (
        np.array(figures_of(Computation(resolve(d)), STANDARD_FIGURES)) for d in (a, b)
    )
    changes = dict(zip(STANDARD_FIGURES, map(float, after - before), strict=True))
    return Comparison(keys.differences(a, b), changes)
