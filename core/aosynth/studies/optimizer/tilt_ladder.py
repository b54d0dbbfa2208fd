"""The best tip-tilt loop for each of thousands of trial stars, as sky coverage needs.

A simplex for each would take minutes. But the error is what a loop leaves with a perfect star, plus
its noise gain times the star's noise. So a fine grid of the same space is tabulated once.
"""

from dataclasses import replace

import numpy as np

from aosynth.design.design import Design
from aosynth.design.study import Study
from aosynth.physics.control.controller import Controller
from aosynth.physics.control.sightline import Sightline
from aosynth.physics.tip_tilt.image_motion import motions_from_each_star, tilt_axis
from aosynth.physics.tip_tilt.prediction import for_stars
from aosynth.physics.tip_tilt.vibration import Vibration, residual_motion
from aosynth.runtime.pausing import give_way
from aosynth.studies.optimizer.space import LoopSpace
from aosynth.units import MAS, Array

# Between neighbours, the error differs by about 1 %.
_TIMES_MS, _GAIN_SHARES = np.geomspace(0.25, 512, 23), np.geomspace(1 / 90, 1, 14)
# A predictor has no gain, but a filter for each noise.
_NOISES = (np.geomspace(0.03, 1000, 16) * MAS) ** 2


class TiltLadder:
    """Without `optimize`, it holds only the design's own loop."""

    def __init__(
        self, design: Design, sightline: Sightline, vibration: Vibration | None, optimize: bool
    ) -> None:
        keys = ("tip_tilt.integration_ms", *["tip_tilt.gain"] * design.tip_tilt.loop.has_gain)
        space = LoopSpace(design, Study(), "tip_tilt", keys)
        settings = [{space.time_key: space.loop.integration_ms}]
        if optimize and space.loop.has_gain:
            settings = [space.values(point) for point in space.grid(_TIMES_MS, _GAIN_SHARES)]
        elif optimize:
            settings = [{space.time_key: time} for time in _TIMES_MS.tolist()]
        self.controllers, times = list[Controller](), list[float]()
        for values in settings:
            give_way()
            own = for_stars(space.controller(values), sightline.loop, vibration, *_NOISES)
            self.controllers += own
            times += [values[space.time_key]] * len(own)
        self.times_ms, self.time_of = np.unique(times, return_inverse=True)
        self.noise_gains = np.array([each.noise_filter().mean for each in self.controllers])
        self.vibration_left, lags, star = [], [], np.array([sightline.target])
        # The mirrors give a star on the target the target's own tilt, so they need no finer grid.
        alone = replace(sightline, loop=sightline.loop.with_one_mirror)
        for each in self.controllers:
            give_way()
            self.vibration_left.append(residual_motion(vibration, each))
            (perfect,) = motions_from_each_star(alone, each, star, tilt_axis(alone, each, star))
            lags.append((perfect + self.vibration_left[-1]).trace)
        self._lags = np.array(lags)

    def errors(self, noise: Array) -> Array:
        """The variance left, with no anisoplanatism. `noise[…, loop]` is summed over both axes."""
        return np.asarray(self._lags + self.noise_gains * noise)
