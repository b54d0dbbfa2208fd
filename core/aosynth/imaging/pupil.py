"""The telescope's own OTF, for an annular pupil in closed form."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from aosynth.imaging.kernels import radial_lookup
from aosynth.numerics.quadrature import Axis
from aosynth.physics.wfs.annulus import annular_otf
from aosynth.runtime.cache import cached
from aosynth.units import AnyArray, Array, Precision

# So many that linear interpolation between them adds nothing to an image's own rounding.
_TABLE_STEPS = 8192


class Pupil(Protocol):
    @property
    def diameter(self) -> float: ...

    @property
    def area(self) -> float:
        """The perfect PSF's peak, times λ²."""

    @property
    def cycles(self) -> float:
        """How many oscillations across the diameter a grid needs for this pupil's sake."""

    @property
    def oversampling(self) -> float:
        """The factor by which this pupil needs a finer grid than the atmosphere would."""

    @property
    def tilt(self) -> tuple[float, float]:
        """How far static aberrations move the image, as angles."""

    @property
    def blur(self) -> float:
        """The rms angle by which they scatter light about that point."""

    @property
    def perfect(self) -> "Pupil":
        """The same pupil without them."""

    def transfer(
        self, separations: Axis, wavelength: float, precision: Precision
    ) -> tuple[AnyArray, AnyArray]:
        """The OTF without the `tilt`, at (x, y) and at (−x, y), each indexed [y, x]."""


@cached
def _radial_table(obscuration: float) -> Array:
    return annular_otf(obscuration, np.linspace(0, 1, _TABLE_STEPS + 1))


@cached
def _annular_transfer(pupil: "Annulus", separations: Axis, precision: Precision) -> Array:
    table = _radial_table(pupil.obscuration)
    values: Array = np.empty((len(separations),) * 2, precision)
    radial_lookup(table, separations.nodes * (_TABLE_STEPS / pupil.diameter), values)
    return values


class Annulus(NamedTuple):
    diameter: float
    obscuration: float

    @property
    def area(self) -> float:
        return math.pi / 4 * self.diameter**2 * (1 - self.obscuration**2)

    @property
    def cycles(self) -> float:
        return 12 / (1 - self.obscuration)

    @property
    def oversampling(self) -> float:
        return 1

    @property
    def tilt(self) -> tuple[float, float]:
        return 0.0, 0.0

    @property
    def blur(self) -> float:
        return 0.0

    @property
    def perfect(self) -> Pupil:
        return self

    def transfer(
        self, separations: Axis, wavelength: float, precision: Precision
    ) -> tuple[AnyArray, AnyArray]:
        otf = _annular_transfer(self, separations, precision)
        return otf, otf


class SquareLenslet(NamedTuple):
    diameter: float
    """Its side."""
    cycles: float = 4
    oversampling: float = 1
    tilt: tuple[float, float] = (0.0, 0.0)
    blur: float = 0.0

    @property
    def area(self) -> float:
        return self.diameter**2

    @property
    def perfect(self) -> Pupil:
        return self

    def transfer(
        self, separations: Axis, wavelength: float, precision: Precision
    ) -> tuple[AnyArray, AnyArray]:
        along = 1 - separations.nodes / self.diameter
        otf = np.outer(along, along).astype(precision)
        return otf, otf
