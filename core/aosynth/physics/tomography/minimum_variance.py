"""The minimum-variance reconstructor: the layers that it believes in, and what it cannot see.

The two constants here are fitted to exact solutions for a finite aperture.
"""

from dataclasses import dataclass, replace

import numpy as np

from aosynth.design.design import Design
from aosynth.numerics.half_plane import mirrored
from aosynth.numerics.log_rings import Rings
from aosynth.numerics.quadrature import Axis
from aosynth.numerics.special import airy
from aosynth.physics.atmosphere.merging import merged
from aosynth.physics.atmosphere.spectrum import von_karman
from aosynth.physics.atmosphere.turbulence import Turbulence
from aosynth.physics.control.controller import Controller
from aosynth.physics.control.reconstructor import AssumedErrors, ModelLayers, Reconstructor
from aosynth.physics.photometry.sources import Source
from aosynth.physics.wfs.annulus import annular_otf
from aosynth.physics.wfs.folding import folded_total
from aosynth.physics.wfs.sensor import Measurement, Sensor
from aosynth.runtime.cache import Arrays, cached
from aosynth.runtime.pausing import portions
from aosynth.units import ARCSEC, Array

# Of the turbulence that only the beam towards the aim crosses, the share that is not guessed.
_UNSEEN_SHARE = 0.5
# A layer that a laser sees more shrunk than this is trusted less and less.
_TRUSTED_SHRINKING = 0.75


def _trusted_weights(air: Turbulence, source: Source) -> Array:
    """They fade towards the laser, or the error would jump as it passes a layer."""
    trust = np.minimum(source.shrinking(air.heights) / _TRUSTED_SHRINKING, 1) ** 2
    return np.asarray(air.weights * trust)


@cached
def _merged(layers: Arrays, count: int) -> tuple[Array, Array]:
    weights, heights = layers.arrays
    return merged(weights, heights, count)


def _unseen_share(apart: Array, cycles_across: Array) -> Array:
    """U / (p W), indexed [beam, f]: what the beam towards the aim crosses, and a star's does not.

    `apart` is how far the two are from each other in the layer, in diameters.
    """
    outside = 1 - annular_otf(0, apart)
    differing = 1 - airy(np.outer(apart, cycles_across)) ** 2
    return np.asarray(_UNSEEN_SHARE * np.maximum(outside, 0)[:, None] * differing)


@cached
def _unseen(beams: Arrays, rings: Rings) -> Array:
    weights, apart = beams.arrays
    distinct, which = np.unique(apart.round(12), axis=0, return_inverse=True)
    total = np.zeros((len(distinct), rings.size))
    for star, some in ((s, p) for s in range(len(total)) for p in portions(len(weights), 5e4)):
        total[star] += weights[some] @ _unseen_share(distinct[star, some], rings.radii())
    return total[which.ravel()]


@cached
def _inverse_turbulence(axis: Axis, outer_scale: float) -> Array:
    return mirrored(1 / von_karman(axis.nodes**2 + axis.nodes[:, None] ** 2, outer_scale))


@dataclass(frozen=True, kw_only=True)
class MinimumVariance(Reconstructor):
    most_layers: int
    least_shrinking: float
    """It undoes no smaller γ. One mirror cannot use what a narrow cone shows; several can."""
    designed_for: Controller
    expects_aliasing: bool
    is_tomographic = True

    def behind(self, controller: Controller) -> Reconstructor:
        return replace(self, designed_for=controller)

    def layers_solved(self, true_layers: int) -> int:
        return min(self.most_layers, true_layers)

    def model_layers(self, air: Turbulence, source: Source, conjugation: float) -> ModelLayers:
        trusted = _trusted_weights(air, source)
        seen = trusted > 0
        weights, heights = _merged(Arrays(trusted[seen], air.heights[seen]), self.most_layers)
        shrinking = np.maximum(source.shrinking(heights), self.least_shrinking)
        return ModelLayers(weights, heights - conjugation, shrinking)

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
        inverse = _inverse_turbulence(axis, air.outer_scale)
        noise_gain = self.designed_for.noise_gain_on(axis)
        variance = measurement.variance * noise_gain / measurement.scale**2
        folded = folded_total(sensor, air.outer_scale, axis) if self.expects_aliasing else 0
        return AssumedErrors(
            noise=variance / air.strength * sensor.propagated_noise(axis) * inverse,
            aliasing=np.maximum(folded, 0) * inverse,
            unseen=_unseen(Arrays(_trusted_weights(air, source), beam_offsets), rings),
        )

    def unseen_by_layer(
        self, air: Turbulence, source: Source, beam_offsets: Array, rings: Rings, weights: Array
    ) -> Array:
        each = zip(beam_offsets, weights, strict=True)
        shares = sum(_unseen_share(offsets, rings.radii()) @ own for offsets, own in each)
        return np.asarray(_trusted_weights(air, source) * shares)


def minimum_variance_of(design: Design, controller: Controller, target: complex) -> Reconstructor:
    table = design.tomography
    return MinimumVariance(
        aim=target if table.aim == "target" else 0j,
        field_radius=table.field_radius_arcsec * ARCSEC,
        most_layers=table.layers,
        least_shrinking=0 if table.mirror_heights_m else _TRUSTED_SHRINKING,
        designed_for=controller,
        expects_aliasing=not design.wfs.spatial_filter,
    )
