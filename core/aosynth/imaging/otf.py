"""The long-exposure OTF at one wavelength (Eq. 5), sampled as finely as each use needs.

Angles in this module are spatial frequencies: α / λ, in m⁻¹.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import erfc

from aosynth.imaging.kernels import to_exponents
from aosynth.imaging.pupil import Annulus, Pupil
from aosynth.imaging.structure import Structure
from aosynth.numerics.ladder import round_up_to_ladder
from aosynth.numerics.quadrature import NODES_PER_CYCLE, Axis, separation_axis
from aosynth.runtime.cache import cached, lazy
from aosynth.runtime.memory import refuse_past_memory
from aosynth.runtime.pausing import give_way
from aosynth.runtime.threads import both_halves, product
from aosynth.units import AnyArray, Array, Precision

# The share of the OTF's volume that a grid may leave out.
_NEGLIGIBLE = 1e-8
# Of the transform across the OTF. A wider field is taken from a tapered one.
MOST_CYCLES = 400
# Some eleven arrays of doubles are alive at once.
_BYTES_PER_NODE = 90


Sides = tuple[AnyArray, AnyArray]
"""A function at (x, y) and at (−x, y)."""


class WeightedWaves(NamedTuple):
    """Kernels with k(−x) = k(x)*, indexed [node, kernel], times the nodes' weights."""

    real: AnyArray
    imag: AnyArray


def weighted(axis: Axis, kernels: AnyArray, precision: Precision = np.float64) -> WeightedWaves:
    # The √2 on each axis stands for the half of the plane that is left out.
    weights = math.sqrt(2) * axis.weights[:, None]
    return WeightedWaves(
        *((weights * part).astype(precision, copy=False) for part in (kernels.real, kernels.imag))
    )


class Samples(NamedTuple):
    """The OTF at (x, y) plus, and minus, that at (−x, y). Node 0 is ρ = 0, and has no weight."""

    axis: Axis
    even: AnyArray
    odd: AnyArray

    def transform(self, x: WeightedWaves, y: WeightedWaves) -> AnyArray:
        """∫ OTF(ρ) k(x) l(y) over the plane, for each k and l; indexed [l, k]."""
        if not np.iscomplexobj(self.even):
            image = y.real.T @ product(self.even, x.real)
            image -= y.imag.T @ product(self.odd, x.imag)
            return np.asarray(image)
        # BLAS takes only contiguous arrays; without it these products are far slower.
        even, odd = ((part.real.copy(), part.imag.copy()) for part in (self.even, self.odd))
        real = product(even[0], x.real) - product(odd[1], x.imag)
        imaginary = product(even[1], x.real) + product(odd[0], x.imag)
        return np.asarray(y.real.T @ real - y.imag.T @ imaginary)

    @property
    def volume(self) -> float:
        """The PSF on the axis."""
        return float(2 * (self.axis.weights @ self.even @ self.axis.weights).real)


def flat_top(axis: Axis) -> Array:
    """A window that blurs the PSF on the scale 1 / extent, and leaks no further."""
    return np.asarray(erfc((axis.nodes / axis.edges[-1] - 0.55) / 0.11) / 2)


def taper(axis: Axis) -> Array:
    return np.outer(flat_top(axis), flat_top(axis))


class Otf:
    """Without a `structure`, that of the pupil alone."""

    def __init__(
        self, pupil: Pupil, wavelength: float, structure: Structure | None, fineness: float = 1
    ) -> None:
        self.pupil, self.wavelength, self.structure = pupil, wavelength, structure
        self.fineness = fineness
        self._samples: dict[tuple[float, float], Samples] = {}
        self.kept: dict[Axis, tuple[Sides, float]] = {}
        """For `psf`."""
        self.bandwidth = structure.bandwidth if structure else 0.0

    def atmosphere(self, axis: Axis, precision: Precision = np.float64) -> tuple[Array, Array]:
        """exp(−D/2), at (x, y) and at (−x, y)."""
        if self.structure is None:
            return np.ones((len(axis),) * 2, precision), np.ones((len(axis),) * 2, precision)
        sides = self.structure.halved(axis, precision)
        give_way()
        to_exponents(sides)
        right, left = both_halves(
            lambda side: np.exp(sides[side], out=sides[side]), sides.nbytes / 2
        )
        return right, left

    def axis_for(self, reach: float, extent: float, oversampling: float = 1) -> Axis:
        """Separations up to `extent`, fine enough for the PSF out to `reach`."""
        ridge = self.structure.ridge_cycles(extent) if self.structure else 0
        cycles = max(extent * self.bandwidth, self.pupil.cycles, ridge) + extent * reach
        finest = min(extent / 16, 0.25 / self.bandwidth if self.bandwidth else math.inf)
        cycles *= oversampling * self.pupil.oversampling
        refuse_past_memory(
            _BYTES_PER_NODE * (NODES_PER_CYCLE * cycles) ** 2,
            "its image holds too much detail; use fewer lenslets or pixels, or a rounder jitter",
            "science.pixels",
        )
        return separation_axis(extent, finest, cycles, self.fineness)

    def sides(self, axis: Axis) -> Sides:
        """At (x, y) and at (−x, y), for the image without its static tilt."""
        right, left = self.atmosphere(axis)
        pupil_right, pupil_left = self.pupil.transfer(axis, self.wavelength, np.float64)
        return right * pupil_right, left * pupil_left

    def displaced(self, axis: Axis, right: AnyArray, left: AnyArray) -> Sides:
        """`sides` with the tilt put back."""
        if not any(self.pupil.tilt):
            return right, left
        x, y = (
            np.exp(2j * math.pi * angle / self.wavelength * axis.nodes).astype(right.dtype)
            for angle in self.pupil.tilt
        )
        return right * x * y[:, None], left * x.conj() * y[:, None]

    def on(self, axis: Axis) -> Samples:
        right, left = self.sides(axis)
        give_way()
        return Samples(axis, right + left, right - left)

    def _within(self, reach: float, extent: float) -> Samples:
        least = max(self.bandwidth, self.pupil.cycles / extent) / 4
        reach = round_up_to_ladder(max(reach, least), least, 1)
        if (reach, extent) not in self._samples:
            # Far from the core the PSF is smooth, so the long separations may be tapered off.
            tapered = reach * extent > max(MOST_CYCLES, 4 * least * extent)
            axis, even, odd = self.on(
                self.axis_for(reach, MOST_CYCLES / reach if tapered else extent)
            )
            if tapered:
                even, odd = even * taper(axis), odd * taper(axis)
            self._samples[reach, extent] = Samples(axis, even, odd)
        return self._samples[reach, extent]

    @lazy
    def extent(self) -> float:
        """The separation past which the OTF is negligible: less than D only without a core."""
        extent = self.pupil.diameter
        while extent > 1e-12:
            axis, even, _ = self._within(0, extent)
            if not isinstance(self.pupil, Annulus):  # Its own OTF may be noisy, or all but vanish.
                even = np.add(*self.atmosphere(axis))
            if even[axis.nodes.searchsorted(0.6 * extent), 0].real > 1e-4:  # Plainly, a core.
                break
            size, weights = np.abs(even), axis.weights
            volume = weights * (size @ weights + weights @ size)
            # The floor of exp(−60) is no light; if it is all that is left, look closer.
            beyond = np.cumsum(volume[::-1])[::-1] > _NEGLIGIBLE * volume.sum() + 1e-24 * extent**2
            last = min(max(int(np.count_nonzero(beyond)), 1), len(axis) - 1)
            needed = round_up_to_ladder(float(axis.nodes[last]), self.pupil.diameter, 1)
            if needed >= extent:
                break
            extent = needed
        return extent

    def samples(self, reach: float = 0) -> Samples:
        return self._within(reach, self.extent)

    @property
    def perfect_peak(self) -> float:
        """The peak of the same pupil without aberration, per steradian."""
        volume = self.pupil.area
        if self.extent == self.pupil.diameter:  # On the same grid, whose error then cancels.
            volume = _perfect_volume(self.pupil.perfect, self.samples().axis)
        return volume / self.wavelength**2


@cached
def _perfect_volume(pupil: Pupil, axis: Axis) -> float:
    return Otf(pupil, 1.0, None).on(axis).volume
