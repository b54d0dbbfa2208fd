"""The residual wavefront inside the sensor's square: the paper's (Eq. 29), or none corrected."""

from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from aosynth.numerics.quadrature import Axis
from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.physics.control.sightline import Chromatic, Sightline
from aosynth.physics.terms.aliasing import averaged_aliasing
from aosynth.physics.terms.aniso_servo import servo_filter, with_factor
from aosynth.physics.terms.chromatic import chromatic_filter
from aosynth.physics.terms.noise import averaged_noise, has_white_errors, white_variance
from aosynth.physics.terms.sampling import Sampling
from aosynth.physics.terms.square import square_of, tables
from aosynth.physics.wfs.folding import folded_total
from aosynth.units import Array


class Spectra(NamedTuple):
    """The terms inside the sensor's square, as half-plane arrays."""

    aliasing: Array
    aniso_servo: Array
    noise: Array
    non_linearity: Array | None = None

    @property
    def rows(self) -> dict[str, Array]:
        """Those that the sensor has, by their row of the budget."""
        return {row: psd for row, psd in self._asdict().items() if psd is not None}

    @property
    def total(self) -> Array:
        total = self.aliasing + self.aniso_servo + self.noise
        return total if self.non_linearity is None else total + self.non_linearity


def with_sensor_errors(
    loop: HighOrderLoop, axis: Axis, folded: Array, left: Array, white: Array
) -> Spectra:
    """`white` is what noise and non-linearity leave together. They have the same shape."""
    if not loop.measurement.false_signal:
        return Spectra(folded, left, white)
    share = loop.measurement.false_signal / white_variance(loop, axis)
    return Spectra(folded, left, (1 - share) * white, share * white)


class Residual(Protocol):
    """A is proportional to ν, so one sum over the layers serves every wavelength of a band."""

    def spectra(self, dispersion: float, chromatic: Chromatic | None = None) -> Spectra: ...

    def without_servo_lag(self, dispersion: float) -> Array:
        """The aniso-servo spectrum that a controller with no delay would leave."""


class FixedResidual(NamedTuple):
    """One that is the same at every wavelength, and has no loop."""

    fixed: Spectra

    def spectra(self, dispersion: float, chromatic: Chromatic | None = None) -> Spectra:
        return self.fixed

    def without_servo_lag(self, dispersion: float) -> Array:
        return self.fixed.aniso_servo


def uncorrected_residual(sightline: Sightline, axis: Axis) -> Residual:
    loop = sightline.loop
    turbulence = tables(square_of(loop), axis).turbulence
    strength, nothing = loop.turbulence.strength, np.zeros_like(turbulence)
    counted = strength * turbulence if "aniso_servo" in loop.terms else nothing
    return FixedResidual(Spectra(nothing, counted, nothing))


class PaperResidual:
    """Of natural stars whose slopes are averaged."""

    def __init__(self, sightline: Sightline, sampling: Sampling, axis: Axis) -> None:
        self._sightline, self._sampling, self._axis = sightline, sampling, axis
        loop, terms = sightline.loop, sightline.loop.terms
        gamma, self._controlled, turbulence = tables(square_of(loop), axis)
        strength, nothing = loop.turbulence.strength, np.zeros(gamma.shape)
        self._aliasing = self._noise = self._turbulence = self._left = self._power = nothing
        # The paper's filter acts at f, so for one star its Σ p P serves every replica.
        one_filter = loop.stars == 1 and not loop.controller.timing.sampled
        if "aniso_servo" in terms:
            self._turbulence = strength * turbulence
        if "aniso_servo" in terms or one_filter:
            self._left, self._power = servo_filter(sightline, axis, sampling)
        if "aliasing" in terms:
            if one_filter:
                geometry = loop.sensor, loop.turbulence.outer_scale, axis, sampling.fineness
                folded = self._power * folded_total(*geometry)
            else:
                mirror = sightline.dispersion * gamma
                folded = mirror**2 * averaged_aliasing(loop, sampling, axis)
            self._aliasing = strength * self._controlled * folded
        if has_white_errors(loop):
            self._noise = averaged_noise(sightline, axis)

    def _aniso_servo(self, left: Array) -> Array:
        return np.asarray(self._turbulence * (left * self._controlled + (1 - self._controlled)))

    def spectra(self, dispersion: float, chromatic: Chromatic | None = None) -> Spectra:
        left, folded, noise = self._left, self._aliasing, self._noise
        if (ratio := dispersion / self._sightline.dispersion) != 1:
            left = with_factor(left, self._power, ratio)
            folded, noise = ratio**2 * folded, ratio**2 * noise
        if chromatic and "aniso_servo" in self._sightline.loop.terms:
            seen = replace(self._sightline, dispersion=dispersion)
            added = chromatic_filter(seen, chromatic, self._axis, self._sampling.fineness)
            left = np.maximum(left + added, 0)
        loop = self._sightline.loop
        return with_sensor_errors(loop, self._axis, folded, self._aniso_servo(left), noise)

    def without_servo_lag(self, dispersion: float) -> Array:
        loop = self._sightline.loop
        loop = replace(loop, controller=loop.controller.at_once)
        instant = Sightline(loop, self._sightline.target, dispersion)
        return self._aniso_servo(servo_filter(instant, self._axis, self._sampling)[0])


class ScaledResidual(NamedTuple):
    """Another one, with every variance multiplied."""

    whole: Residual
    factor: float

    def spectra(self, dispersion: float, chromatic: Chromatic | None = None) -> Spectra:
        rows = self.whole.spectra(dispersion, chromatic).rows
        return Spectra(**{row: self.factor * psd for row, psd in rows.items()})

    def without_servo_lag(self, dispersion: float) -> Array:
        return self.factor * self.whole.without_servo_lag(dispersion)
