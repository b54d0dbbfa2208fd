"""The predictive controller. Its gain is not used: it finds its own filter at each frequency."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from aosynth.design.loop import LoopTable
from aosynth.numerics.quadrature import Axis
from aosynth.numerics.scatter import Grid, grid_on
from aosynth.physics.control.controller import Controller, NoiseFilter
from aosynth.physics.control.disturbance import Disturbance
from aosynth.physics.control.taps import Taps, TapsLaw, resolving, timing_of
from aosynth.runtime.cache import cached
from aosynth.units import AnyArray, Array

# Of |H|², for planning the grids, which come before the filters.
_USUAL_PEAK = 4


@cached
def _grid_through(x: float, y: float) -> Grid:
    return grid_on(Axis(np.array([x, y]), np.ones(2)))


@dataclass(frozen=True)
class Predictor(Taps):
    history: int = 1
    spread: float = 0.0
    disturbance: Disturbance | None = field(default=None, repr=False)
    tunes_itself = True

    @classmethod
    def of(cls, table: LoopTable, period: float, lag_frames: float) -> Controller:
        return cls(period, lag_frames, 1.0, history=table.history, spread=table.wind_spread)

    def tuned_to(self, disturbance: Disturbance) -> Controller:
        return replace(self, disturbance=disturbance)

    def noise_filter(self, reach: float = 0.5) -> NoiseFilter:
        return resolving(self.history, 1.0, _USUAL_PEAK)

    def _taps(self, grid: Grid) -> Array:
        # It loads numba.
        from aosynth.physics.control.predictor_design import Foresight, taps_on

        if self.disturbance is None:
            raise RuntimeError("A predictor has no filter until it is tuned.")
        foresight = Foresight(self.period, self.lag_frames, self.history, self.spread)
        return taps_on(foresight, self.disturbance, grid)

    def law_on(self, grid: Grid) -> TapsLaw:
        return TapsLaw(timing_of(self), self._taps(grid), 1)

    def noise_gain_on(self, axis: Axis) -> Array:
        taps = self._taps(grid_on(axis))
        return np.asarray(np.einsum("rcfp,rcfp->rc", taps, taps))

    def with_taps(self, *sets: AnyArray) -> Taps:
        listed = tuple(tuple(own.tolist()) for own in sets)
        return Taps(self.period, self.lag_frames, self.gain, listed)

    def at(self, frequency: complex) -> Controller:
        upper = frequency if frequency.imag >= 0 else -frequency
        every = self._taps(_grid_through(abs(upper.real), upper.imag)).view(complex)[..., 0]
        taps = every[1, 2 * (upper.real < 0)]
        return self.with_taps(taps if upper == frequency else taps.conj())

    @property
    def for_tilt(self) -> Controller:
        """The filters of eight directions."""
        radius = self.disturbance.tilt_frequency if self.disturbance else 1.0
        grid = _grid_through(radius * math.cos(math.pi / 8), radius * math.sin(math.pi / 8))
        upper = self._taps(grid).view(complex)[[1, 0, 1, 0], range(4), :, 0]
        return self.with_taps(*upper, *upper.conj())
