"""A gain for each spatial frequency, g(f): the paper's note on the loop gain."""

import math
from dataclasses import dataclass, replace

import numpy as np

from aosynth.computation import Computation
from aosynth.design.design import Design
from aosynth.design.study import Study
from aosynth.inputs.links import Resolved, resolve
from aosynth.physics.loop import loop_of
from aosynth.physics.quadrature import Axis, uniform_axis, whole_plane
from aosynth.physics.sampling import Sampling, sampling_of
from aosynth.physics.spectra import Spectra, spectra_on
from aosynth.physics.stability import max_gain_of
from aosynth.physics.system import System
from aosynth.runtime.blas import one_blas_thread
from aosynth.runtime.pausing import give_way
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


def _system_at(one: Computation, gain: float) -> System:
    """A pyramid keeps the image that the best single gain gives it, and an estimator its prior."""
    return replace(one.system, loop=loop_of(one.design.with_values({GAIN: gain})))


def _best_of(
    one: Computation, gains: list[float], axis: Axis, grid: Sampling
) -> tuple[Array, Spectra]:
    """Frequencies do not interact, so each simply takes the gain that leaves it least power."""
    shape = (len(axis), 2 * len(axis))
    chosen, least, best = np.zeros(shape), np.full(shape, math.inf), np.zeros((3, *shape))
    for gain in gains:
        give_way()
        system = _system_at(one, gain)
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
    return best_gains(resolve(design), gain_margin)


@one_blas_thread
def best_gains(resolved: Resolved, gain_margin: float) -> GainMap:
    rules = Study().changed(optimize_over="gain", gain_margin=gain_margin)
    single = resolved.with_design(find_optimum(resolved, rules, held={"tip_tilt.gain"}).design)
    highest = gain_margin * max_gain_of(resolved.design)
    ladder = [LEAST_GAIN, *np.linspace(0.05, 1, 40) ** 2]
    # The best single gain is among those tried, so the map cannot do worse.
    gains = [single.design.loop.gain, *(highest * share for share in ladder)]
    one = Computation(single)
    candidates = (one.sampling, sampling_of(_system_at(one, highest)))
    grid = max(candidates, key=lambda sampling: len(sampling.axis))
    baseline = Computation(single, given=(grid, _best_of(one, gains[:1], grid.axis, grid)[1]))
    many = Computation(single, given=(grid, _best_of(one, gains, grid.axis, grid)[1]))
    picture = uniform_axis(one.system.sensor.cutoff, _PICTURE_NODES)
    return GainMap(
        frequencies=np.sort(picture.both_signs),
        gain=whole_plane(_best_of(one, [*gains[1:2], *gains], picture, grid)[0]),
        total_nm=many.budget_nm.total,
        strehl=many.strehl,
        single_gain=single.design.loop.gain,
        single_total_nm=baseline.budget_nm.total,
        single_strehl=baseline.strehl,
    )
