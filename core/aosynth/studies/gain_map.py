"""A gain for each spatial frequency, g(f): the paper's note on the loop gain."""

import math
from dataclasses import dataclass, replace

import numpy as np

from aosynth.computation import Computation, fixed_wavefronts
from aosynth.design.design import Design
from aosynth.design.study import Study
from aosynth.inputs.links import Resolved, resolve
from aosynth.numerics.half_plane import whole_plane
from aosynth.numerics.quadrature import Axis, uniform_axis
from aosynth.physics.control.choice import controller_of, max_gain_of
from aosynth.physics.control.sightline import Sightline
from aosynth.physics.terms.residual import Spectra
from aosynth.physics.terms.sampling import Sampling, sampling_of
from aosynth.physics.terms.spectra import spectra_on
from aosynth.runtime.blas import one_blas_thread
from aosynth.runtime.pausing import give_way
from aosynth.studies.optimizer.space import GAIN, LEAST_GAIN
from aosynth.studies.optimizer.study import find_optimum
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


def _sightline_at(one: Computation, gain: float) -> Sightline:
    """A pyramid keeps the image that the best single gain gives it, and an estimator its prior."""
    design = one.design.with_values({GAIN: gain})
    loop = replace(one.loop, controller=controller_of(design.loop, design.model.fidelity))
    return replace(one.point.sightline, loop=loop)


def _best_of(
    one: Computation, gains: list[float], axis: Axis, grid: Sampling
) -> tuple[Array, Spectra]:
    """Frequencies do not interact, so each simply takes the gain that leaves it least power."""
    shape = (len(axis), 2 * len(axis))
    chosen, least, best = np.zeros(shape), np.full(shape, math.inf), dict[str, Array]()
    for gain in gains:
        give_way()
        sightline = _sightline_at(one, gain)
        own = sampling_of(sightline)
        # Aliasing keeps the coarse axis that suits this gain, if it has one.
        alias_axis = grid.axis if own.alias_axis is own.axis else own.alias_axis
        spectra = spectra_on(axis, sightline, own._replace(axis=grid.axis, alias_axis=alias_axis))
        total = spectra.total
        better = total < least * (1 - 1e-12)
        chosen[better], least[better] = gain, total[better]
        best = {row: np.where(better, psd, best.get(row, 0)) for row, psd in spectra.rows.items()}
    return chosen, Spectra(**best)


def gain_map(design: Design, *, gain_margin: float = 0.9) -> GainMap:
    """The best g(f) at the design's integration time."""
    return best_gains(resolve(design), gain_margin)


@one_blas_thread
def best_gains(resolved: Resolved, gain_margin: float) -> GainMap:
    resolved = resolved.with_values({"loop.controller": "integrator"})
    rules = Study().changed(optimize_over="gain", gain_margin=gain_margin)
    single = resolved.with_design(find_optimum(resolved, rules, held={"tip_tilt.gain"}).design)
    highest = gain_margin * max_gain_of(resolved.design)
    ladder = [LEAST_GAIN, *np.linspace(0.05, 1, 40) ** 2]
    # The best single gain is among those tried, so the map cannot do worse.
    gains = [single.design.loop.gain, *(highest * share for share in ladder)]
    one = Computation(single)
    candidates = (one.sampling, sampling_of(_sightline_at(one, highest)))
    grid = max(candidates, key=lambda sampling: len(sampling.axis))
    baseline, many = (
        Computation(single, given=fixed_wavefronts(grid, _best_of(one, tried, grid.axis, grid)[1]))
        for tried in (gains[:1], gains)
    )
    picture = uniform_axis(one.loop.sensor.cutoff, _PICTURE_NODES)
    return GainMap(
        frequencies=np.sort(picture.both_signs),
        gain=whole_plane(_best_of(one, [*gains[1:2], *gains], picture, grid)[0]),
        total_nm=many.budget_nm.total,
        strehl=many.strehl,
        single_gain=single.design.loop.gain,
        single_total_nm=baseline.budget_nm.total,
        single_strehl=baseline.strehl,
    )
