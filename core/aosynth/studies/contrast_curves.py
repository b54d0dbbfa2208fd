"""A family of contrast curves: against separation, for each value of one parameter."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from aosynth.computation import Computation
from aosynth.design.alternatives import held_keys
from aosynth.design.keys import members, spread
from aosynth.design.study import Study, Variation
from aosynth.errors import DesignError
from aosynth.inputs.links import Resolved
from aosynth.runtime.blas import one_blas_thread
from aosynth.studies.optimizer.study import find_optimum, free_keys
from aosynth.units import Array


class ContrastCurve(NamedTuple):
    value: Any
    resolutions: Array
    """Separations over λ/D. There are none if the design is unstable or invalid."""
    contrast: Array
    note: str


@one_blas_thread
def _curve(resolved: Resolved, key: str, value: Any, rules: Study | None) -> ContrastCurve:
    held = {each for member in members(key) for each in held_keys(member)}
    try:
        point = resolved.with_values(spread({key: value}))
        if rules and free_keys(point.design, rules, held):
            point = point.with_design(find_optimum(point, rules, held).design)
        work = Computation(point)
        radii, contrast = work.planet_profile
    except DesignError as error:
        return ContrastCurve(value, np.zeros(0), np.zeros(0), str(error))
    note = " ".join([*work.contrast_caveats, *work.caveats])
    return ContrastCurve(value, radii[1:] / work.resolution_mas, contrast[1:], note)


def contrast_curves(
    resolved: Resolved, family: Variation, rules: Study | None
) -> Iterator[ContrastCurve]:
    return (_curve(resolved, family.key, value, rules) for value in family.values)
