"""The four terms of the residual wavefront together (Eq. 62), and their variances."""

import numpy as np

from aosynth.numerics.quadrature import Axis
from aosynth.physics.atmosphere.spectrum import budget_weights
from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.physics.control.sightline import Sightline
from aosynth.physics.terms.extended_residual import extended_residuals
from aosynth.physics.terms.high_frequency import high_frequency_variance
from aosynth.physics.terms.residual import PaperResidual, Residual, Spectra, uncorrected_residual
from aosynth.physics.terms.sampling import Sampling


def residual_on(axis: Axis, sightline: Sightline, sampling: Sampling) -> Residual:
    loop, target = sightline.loop, (sightline.target,)
    if not loop.controller.corrects:
        return uncorrected_residual(sightline, axis)
    if loop.extends_the_paper:
        return next(extended_residuals(loop, target, sightline.dispersion, sampling, axis))
    return PaperResidual(sightline, sampling, axis)


def spectra_on(axis: Axis, sightline: Sightline, sampling: Sampling) -> Spectra:
    return residual_on(axis, sightline, sampling).spectra(sightline.dispersion, sightline.chromatic)


def variances_inside(loop: HighOrderLoop, sampling: Sampling, spectra: Spectra) -> dict[str, float]:
    """Of the terms inside the sensor's square, over the pupil and less piston."""
    weights = budget_weights(sampling.axis, loop.diameter)
    return {term: float(np.vdot(weights, psd)) for term, psd in spectra.rows.items()}


def variances(loop: HighOrderLoop, sampling: Sampling, spectra: Spectra) -> dict[str, float]:
    outside = high_frequency_variance(loop, sampling.fineness)
    return {"high_frequency": outside, **variances_inside(loop, sampling, spectra)}
