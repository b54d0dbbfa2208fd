"""The Strehl ratio that a design reaches with other natural stars than its own."""

import cmath
import math
from collections.abc import Callable, Iterable

import numpy as np

from aosynth.computation import Computation
from aosynth.design.study import Study
from aosynth.inputs.links import Resolved
from aosynth.operating_point.tilt_star import images_towards
from aosynth.physics.control.choice import refuse_unstable
from aosynth.physics.control.open_loop import NO_CORRECTION
from aosynth.physics.tip_tilt.image_motion import image_motion, tilt_axis
from aosynth.physics.tip_tilt.jitter import Jitter
from aosynth.physics.tip_tilt.loop import tip_tilt_of
from aosynth.physics.tip_tilt.steering import steering
from aosynth.physics.tip_tilt.vibration import residual_motion
from aosynth.runtime.pausing import give_way
from aosynth.studies.coverage.patrol import BRIGHTEST, FAINTEST, rosette
from aosynth.studies.optimizer.study import find_optimum
from aosynth.studies.optimizer.tilt_ladder import TiltLadder
from aosynth.units import ARCSEC, SEEING_WAVELENGTH, Array, ComplexArray

# A star that raises Strehl by less than this factor, and every fainter one, counts as none.
_LEAST_USEFUL = 1.03
_MAGNITUDES = np.linspace(BRIGHTEST, FAINTEST, 33)


class GuideStarTrials:
    """For one natural guide star. Each trial is a whole evaluation."""

    def __init__(self, resolved: Resolved, radius: float, optimize: bool) -> None:
        self._target, self._optimize = complex(*resolved.design.science.position_arcsec), optimize
        self._resolved = resolved.with_values(
            {"guide_star.ring_count": 0, "guide_star.magnitudes": []}
        )
        if not optimize:
            refuse_unstable(resolved.design)
        unguided = Computation(resolved.with_values({"loop.mode": "off"}))
        self.band, self.without_a_star = resolved.design.guide_star.band, unguided.strehl
        self._useless: tuple[float, Array] = math.inf, np.zeros(0)
        """The brightest star found that gains nothing. Faint stars' slow loops are dear to try."""
        stretch = (unguided.system.wavelength / SEEING_WAVELENGTH) ** (6 / 5)
        self.rosette = rosette(
            radius, unguided.loop.turbulence.isoplanatic_angle * stretch / 2, 0.5, 6
        )

    def _placed(self, resolved: Resolved, offset_arcsec: complex) -> Resolved:
        if resolved.design.tomography.method == "mmse":  # The aim stays where it is.
            star = self._target + offset_arcsec
            return resolved.with_values({"guide_star.positions_arcsec": [[star.real, star.imag]]})
        # With the star on axis, all that does not depend on the target is found only once.
        return resolved.with_values(
            {
                "guide_star.positions_arcsec": [[0, 0]],
                "science.offset_arcsec": round(abs(offset_arcsec), 9),
                "science.direction_deg": math.degrees(cmath.phase(-offset_arcsec)),
            }
        )

    def strehls(self, magnitude: float) -> Array:
        """At each place of the rosette. The loop is the best for a star on the target."""
        if magnitude >= self._useless[0]:
            return self._useless[1]
        lit = self._placed(self._resolved.with_values({"guide_star.magnitude": magnitude}), 0j)
        if self._optimize:
            lit = lit.with_design(find_optimum(lit, Study(), slowest=False).design)
        found = np.full(len(self.rosette.offsets), Computation(lit).strehl)
        if found[0] < _LEAST_USEFUL * self.without_a_star:
            self._useless = magnitude, found
            return found
        for place, offset in enumerate(self.rosette.offsets[1:], start=1):
            give_way()
            found[place] = Computation(self._placed(lit, offset / ARCSEC)).strehl
        return found


class TiltStarTrials:
    """For lasers. The high orders do not depend on the stars, so a trial costs only the motion."""

    def __init__(self, resolved: Resolved, radius: float, optimize: bool) -> None:
        design = resolved.design
        if not optimize:
            refuse_unstable(design)
        alone = {"positions_arcsec": [[0, 0]], "magnitudes": [], "magnitude": 0, "gain": 0}
        work = Computation(resolved.with_values({f"tip_tilt.{k}": v for k, v in alone.items()}))
        self._steady, vibration = work.without_tilt(), work.system.vibration
        self._sightline = sightline = self._steady.point.sightline
        self.band, self.rosette = design.tip_tilt.band, rosette(radius, 10 * ARCSEC, 0.25, 8)
        self._ladder = TiltLadder(design, sightline, vibration, optimize)
        corners = sightline.target + radius * np.array([1 + 1j, -1 - 1j])
        self._axes = [tilt_axis(sightline, each, corners) for each in self._ladder.controllers]
        self._log_variances = self._noise_table()
        adrift = image_motion(sightline, NO_CORRECTION, np.array([sightline.target]), np.zeros(1))
        self.without_a_star = self.strehl_with(adrift + residual_motion(vibration, NO_CORRECTION))

    def _noise_table(self) -> Callable[[Array], Array]:
        """(radius, angle, magnitude) → log σ² for each integration time."""
        from scipy.interpolate import RegularGridInterpolator  # Slow to import

        work, logs, dimming = self._steady, [], 10 ** (-0.4 * _MAGNITUDES)
        timed = (
            work.design.with_values({"tip_tilt.integration_ms": at}) for at in self._ladder.times_ms
        )
        tilts = [tip_tilt_of(design, work.loop.obscuration) for design in timed]
        places = tuple(work.system.target + self.rosette.offsets)
        for image in images_towards(work.system, work.loop, tilts[0].camera, places):
            give_way()
            each = [image.variances(t.frame, t.frame.electrons[0] * dimming) for t in tilts]
            logs.append(np.log(each).T)
        rings = self.rosette.by_ring(np.array(logs))
        angles = np.linspace(0, 2 * math.pi, self.rosette.spokes + 1)
        table: Callable[[Array], Array] = RegularGridInterpolator(
            (self.rosette.radii, angles, _MAGNITUDES),
            np.concatenate([rings, rings[:, :1]], axis=1),
            bounds_error=False,
            fill_value=None,
        )
        return table

    def variances(self, offsets: ComplexArray, magnitudes: Array) -> Array:
        """[star, loop] → σ²."""
        places = np.abs(offsets), np.angle(offsets) % (2 * math.pi), magnitudes
        by_time = np.exp(self._log_variances(np.column_stack(places)))
        return np.asarray(by_time[:, self._ladder.time_of])

    def least_errors(self, variances: Array) -> Array:
        """For each star alone, as if it were on the target."""
        return np.asarray(self._ladder.errors(2 * variances).min(axis=1))

    def _best_loop(self, offsets: ComplexArray, variances: Array) -> tuple[float, int]:
        """The error that it would leave with no anisoplanatism, and which loop it is."""
        # The stars' weights are those for the loop that suits the best of them.
        first = self._ladder.errors(2 * variances.min(axis=0)).argmin()
        steers = steering(offsets, variances[:, first], 0j, len(self._sightline.loop.mirrors))
        errors = self._ladder.errors((steers**2).sum(axis=(1, 2)) @ variances)
        return float(errors.min()), int(errors.argmin())

    def _motion(self, offsets: ComplexArray, variances: Array, loop: int) -> Jitter:
        stars, controller = self._sightline.target + offsets, self._ladder.controllers[loop]
        left = image_motion(
            self._sightline, controller, stars, variances[:, loop], self._axes[loop]
        )
        return left + self._ladder.vibration_left[loop]

    def strehl_with(self, motion: Jitter) -> float:
        return self._steady.strehl * self._steady.exposure.dimming(motion)

    def strehls(self, magnitude: float) -> Array:
        """For one star at each place of the rosette."""
        offsets = self.rosette.offsets
        variances = self.variances(offsets, np.full(len(offsets), magnitude))
        return np.array([self.best_of(offsets, variances, [[k]]) for k in range(len(offsets))])

    def best_of(self, offsets: ComplexArray, variances: Array, sets: Iterable[list[int]]) -> float:
        """The Strehl ratio of the best of some sets of these stars, each with its own loop."""
        by_least_error = sorted(
            (*self._best_loop(offsets[own], variances[own]), own) for own in sets
        )
        motions: list[Jitter] = []
        for least_error, loop, own in by_least_error:
            if motions and least_error > min(motion.trace for motion in motions):
                break
            motions.append(self._motion(offsets[own], variances[own], loop))
        # A streak costs less than a round blur of the same variance, so the least may not be best.
        return max(map(self.strehl_with, sorted(motions, key=lambda motion: motion.trace)[:3]))
