"""What every reconstructor is: how several sources' slopes become estimates of some layers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from aosynth.numerics.log_rings import Rings
from aosynth.numerics.quadrature import Axis
from aosynth.physics.atmosphere.turbulence import Turbulence
from aosynth.physics.control.controller import Controller
from aosynth.physics.photometry.sources import Source
from aosynth.physics.wfs.sensor import Measurement, Sensor
from aosynth.units import Array


class ModelLayers(NamedTuple):
    """The layers that it believes in."""

    weights: Array
    heights: Array
    """From the first mirror."""
    shrinking: Array
    """The γ that it undoes."""


class AssumedErrors(NamedTuple):
    """What it takes to be wrong with each source's slopes, over the turbulence's spectrum W."""

    noise: Array
    """[row, column], for a source of the mean noise."""
    aliasing: Array
    """[row, column]"""
    unseen: Array
    """[source, ring]: turbulence that the beam towards the aim crosses, and the source's misses."""


@dataclass(frozen=True)
class Reconstructor(ABC):
    aim: complex = 0j
    field_radius: float = 0.0
    """Of the disc about the aim that the mirrors are fitted over."""
    is_tomographic: ClassVar[bool]
    """Whether it weighs each source anew at each frequency."""

    def behind(self, controller: Controller) -> "Reconstructor":
        """For another controller."""
        return self

    @abstractmethod
    def layers_solved(self, true_layers: int) -> int:
        """For how many it solves at each frequency, which sets the time and the memory."""

    @abstractmethod
    def model_layers(self, air: Turbulence, source: Source, conjugation: float) -> ModelLayers: ...

    @abstractmethod
    def assumed_errors(
        self,
        air: Turbulence,
        source: Source,
        sensor: Sensor,
        measurement: Measurement,
        beam_offsets: Array,
        axis: Axis,
        rings: Rings,
    ) -> AssumedErrors:
        """`beam_offsets[source, layer]` is from the beam towards the aim, in diameters."""

    def unseen_by_layer(
        self, air: Turbulence, source: Source, beam_offsets: Array, rings: Rings, weights: Array
    ) -> Array:
        """Each layer's part of the sum of `AssumedErrors.unseen` times `weights`."""
        return np.zeros_like(air.weights)


@dataclass(frozen=True)
class Average(Reconstructor):
    """Least squares for each source (Eq. 46), and then their mean, as one layer at the mirror."""

    is_tomographic = False

    def layers_solved(self, true_layers: int) -> int:
        return 0

    def model_layers(self, air: Turbulence, source: Source, conjugation: float) -> ModelLayers:
        return ModelLayers(np.ones(1), np.zeros(1), np.ones(1))

    def assumed_errors(self, *_: object) -> AssumedErrors:
        """Empty, which tells the kernel to take the mean."""
        return AssumedErrors(*[np.empty((0, 0))] * 3)
