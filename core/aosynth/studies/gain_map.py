"""A gain for each spatial frequency, g(f): the paper's note on the loop gain."""

import math
from dataclasses import dataclass

import numpy as np

from aosynth.design.design import Design
from aosynth.design.study import Study
from aosynth.pausing import give_way
from aosynth.physics.quadrature import Axis, uniform_axis, whole_plane
from aosynth.physics.sampling import Sampling, sampling_of
from aosynth.physics.spectra import Spectra, spectra_on
from aosynth.physics.stability import max_gain_of
from aosynth.physics.system import system_of
from aosynth.result import Result
from aosynth.studies.optimizer import GAIN, LEAST_GAIN, find_optimum
from aosynth.units import Array

_PICTURE_NODES = 32


@dataclass(frozen=True)
class GainMap:
    frequencies: Array
    """Of the map's rows and columns, in m⁻¹."""
    gain: Array
    total_nm: float
    strehl: float
    single_gain: float
    """The best one gain for all frequencies, and what that gives."""
    single_total_nm: float
    single_strehl: float


def _best_of(
    design: Design, gains: list[float], axis: Axis, grid: Sampling
) -> tuple[Array, Spectra]:
    """Frequencies do not interact, so each simply takes the gain that leaves it least power."""
    shape = (len(axis), 2 * len(axis))
    chosen, least, best = np.zeros(shape), np.full(shape, math.inf), np.zeros((3, *shape))
    for gain in gains:
        give_way()
        system = system_of(design.with_values({GAIN: gain}))
        own = sampling_of(system)
        # Aliasing keeps the coarse axis that suits this gain, if it has one.
        alias_axis = grid.axis if own.alias_axis is own.axis else own.alias_axis
        spectra = np.array(
            spectra_on(axis, system, own._replace(axis=grid.axis, alias_axis=alias_axis))
        )
        total = spectra.sum(axis=0)
        better = total < least * (1 - 1e-12)
        chosen[better], least[better], best[:, better] = gain, total[better], spectra[:, better]
    return chosen, Spectra(*best)


def gain_map(design: Design, *, gain_margin: float = 0.9) -> GainMap:
    """The best g(f) at the design's integration time."""
    rules = Study().changed(optimize_over="gain", gain_margin=gain_margin)
    single = find_optimum(design, rules).design
    highest = gain_margin * max_gain_of(design)
    ladder = [LEAST_GAIN, *np.linspace(0.05, 1, 40) ** 2]
    # The best single gain is among those tried, so the map cannot do worse.
    gains = [single.loop.gain, *(highest * share for share in ladder)]
    one = Result(single)
    candidates = (one.sampling, sampling_of(system_of(design.with_values({GAIN: highest}))))
    grid = max(candidates, key=lambda sampling: len(sampling.axis))
    baseline = Result(single, given=(grid, _best_of(design, gains[:1], grid.axis, grid)[1]))
    many = Result(single, given=(grid, _best_of(design, gains, grid.axis, grid)[1]))
    picture = uniform_axis(one.system.sensor.cutoff, _PICTURE_NODES)
    return GainMap(
        frequencies=np.sort(picture.both_signs),
        gain=whole_plane(_best_of(design, [*gains[1:2], *gains], picture, grid)[0]),
        total_nm=many.budget_nm.total,
        strehl=many.strehl,
        single_gain=single.loop.gain,
        single_total_nm=baseline.budget_nm.total,
        single_strehl=baseline.strehl,
    )
