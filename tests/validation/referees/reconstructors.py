"""The finite-pupil solver's matrices from slopes to commands."""

import math

import numpy as np
from scipy.linalg import block_diag, solve, svd

from .optics import AXIS, Mirror, Pupil, ring

# Piston and waffle, to which a Fried geometry is all but blind.
UNSEEN_MODES = 2
# A penalty on the commands, over the largest diagonal term, so that the mirrors' fit is unique.
FIT_DAMPING = 1e-6
# The weight of a direction outside the corrected field, where the mirrors must still be sensible.
OUTSIDE_WEIGHT = 1e-3


def least_squares(system):
    """The mirror, and the pseudo-inverse of its interaction matrix on the stars' mean slopes."""
    mirror = Mirror.fried(system.lenslets, system.design.dm.coupling)
    slopes, gains, modes = svd(system.lenslets.interaction_matrix(mirror), full_matrices=False)
    seen = slice(-UNSEEN_MODES)
    inverse = modes[seen].T / gains[seen] @ slopes[:, seen].T
    return [mirror], np.tile(inverse, len(system.stars)) / len(system.stars) @ _usable(system)


def minimum_variance(system, noise_gain):
    """The mirrors, and the matrix that leaves the least error over the field with no delay.

    It weighs the noise that reaches the mirrors, which is one frame's times the loop's noise gain.
    """
    design, lenslets = system.design, system.lenslets
    directions, weights = _fitted_directions(system)
    heights = (0, *design.tomography.mirror_heights_m)
    pitches = (design.dm.pitch_m, *design.tomography.mirror_pitches_m)
    mirrors = [
        Mirror.covering(design.telescope.diameter_m, directions, pitch, design.dm.coupling, height)
        for height, pitch in zip(heights, pitches, strict=True)
    ]
    slopes = lenslets.slope_signals(system.stars, system.source_height)
    # An estimate holds almost nothing finer than a lenslet, so two points on each are enough.
    pupil, finest = Pupil(design.telescope, 2 * lenslets.across), 1 / lenslets.pitch
    normal, projected = 0, 0
    for direction, weight in zip(directions, weights, strict=True):
        shapes = np.hstack([mirror.influence_matrix(pupil, direction) for mirror in mirrors])
        shapes -= shapes.mean(axis=0)
        with_slopes = system.atmosphere.covariance([pupil.wavefront(direction)], slopes, finest)
        normal += weight * (shapes.T @ shapes)
        projected += weight * shapes.T @ with_slopes
    damping = FIT_DAMPING * normal.diagonal().max() * np.eye(len(normal))
    fitted = solve(normal + damping, projected, assume_a="pos")

    usable = _usable(system)
    of_slopes = usable @ system.covariance(slopes, slopes) @ usable
    measured = of_slopes + noise_gain * system.slope_noise**2 * np.eye(len(usable))
    return mirrors, solve(measured, usable @ fitted.T, assume_a="pos").T


def _usable(system):
    """The projection that takes the mean x and y slope out of each laser's measurements."""
    count = system.lenslets.count
    one_axis = np.eye(count) - (1 / count if system.has_lasers else 0)
    return block_diag(*[one_axis] * (2 * len(system.stars)))


def _fitted_directions(system):
    """A quadrature of the corrected disc, then any direction that must be served outside it."""
    tomography = system.design.tomography
    aim = system.target if tomography.aim == "target" else AXIS
    directions, weights = [aim], [1]
    if radius := tomography.field_radius_arcsec:
        # Radau's rule in the squared radius.
        root = math.sqrt(6)
        inner, outer = (radius * math.sqrt((6 + sign * root) / 10) for sign in (-1, 1))
        directions = [aim + offset for offset in (AXIS, *ring(7, inner), *ring(11, outer))]
        weights = [1 / 9, *[(16 + root) / 36 / 7] * 7, *[(16 - root) / 36 / 11] * 11]
    if tomography.mirror_heights_m:
        outside = [system.target, *system.tip_tilt_stars]
        directions, weights = directions + outside, weights + [OUTSIDE_WEIGHT] * len(outside)
    return directions, weights
