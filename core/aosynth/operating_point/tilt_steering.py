"""The motion that a tip-tilt loop leaves, with its stars combined as the design says."""

from typing import NamedTuple

import numpy as np

from aosynth.physics.control.controller import Controller
from aosynth.physics.control.sightline import Sightline
from aosynth.physics.tip_tilt.image_motion import motion_from_one_star, tilt_covariances
from aosynth.physics.tip_tilt.jitter import Jitter, jitter_of
from aosynth.physics.tip_tilt.loop import TipTiltLoop
from aosynth.physics.tip_tilt.steering import least_motion, least_squares


class Steered(NamedTuple):
    controller: Controller
    motion: Jitter
    with_mmse: Jitter
    weights: tuple[float, ...]
    """For each star, the rms factor on its tilt."""


def steered(sightline: Sightline, tilt: TipTiltLoop, variances: tuple[float, ...]) -> Steered:
    if len(tilt.stars) == 1:
        motion = motion_from_one_star(sightline, tilt.controller, tilt.stars[0], variances[0])
        return Steered(tilt.controller, motion, motion, (1.0,))
    stars, noise = np.array(tilt.stars), np.array(variances)
    covariances = tilt_covariances(sightline, tilt.controller, stars)
    covariances = covariances.with_noise(tilt.controller.noise_filter().mean * noise)
    steers = best = least_motion(covariances)
    if not tilt.is_mmse:
        steers = least_squares(stars, noise, sightline.target, len(sightline.loop.mirrors))
    weights = np.sqrt((steers**2).sum(axis=(1, 2)) / 2)
    motion, with_mmse = (jitter_of(covariances.motion(each)) for each in (steers, best))
    return Steered(tilt.controller, motion, with_mmse, tuple(weights.tolist()))
