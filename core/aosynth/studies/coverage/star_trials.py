"""The Strehl ratio that a design reaches with other natural stars than its own."""

import bisect
import cmath
import functools
import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from aosynth.computation import Computation
from aosynth.design.study import Study
from aosynth.inputs.links import Resolved
from aosynth.operating_point.tilt_star import images_towards
from aosynth.physics.control.choice import refuse_unstable
from aosynth.physics.control.open_loop import NO_CORRECTION
from aosynth.physics.tip_tilt.image_motion import (
    motion_from_one_star,
    motions_from_each_star,
    tilt_axis,
    tilt_covariances,
)
from aosynth.physics.tip_tilt.jitter import Jitter, jitter_of
from aosynth.physics.tip_tilt.loop import tip_tilt_of
from aosynth.physics.tip_tilt.steering import Covariances, least_motion, least_squares
from aosynth.physics.tip_tilt.vibration import residual_motion
from aosynth.runtime.pausing import give_way
from aosynth.runtime.threads import ONE_HELPER, shared
from aosynth.studies.coverage.patrol import BRIGHTEST, FAINTEST, rosette
from aosynth.studies.optimizer.search import best_on_a_draft
from aosynth.studies.optimizer.study import free_keys
from aosynth.studies.optimizer.tilt_ladder import TiltLadder
from aosynth.units import ARCSEC, SEEING_WAVELENGTH, AnyArray, Array, ComplexArray

# A star that raises Strehl by less than this factor, and every fainter one, counts as none.
LEAST_USEFUL = 1.03
# Enough to tell which set of stars is best.
_DRAFT_FINENESS = 0.5
# Sets from a catalogue are tried with the best loop for each of so many of its best stars.
_LOOPS_TRIED = 8
# Anisoplanatism makes a star this far away worth half of one on the target.
_FAR = 30 * ARCSEC
# In log Strehl: how far a ring's shape may be from that of its neighbours in magnitude.
_EVEN = 0.02
_MAGNITUDES = np.linspace(BRIGHTEST, FAINTEST, 33)


class _Trial(NamedTuple):
    magnitude: float
    loop: dict[str, float]
    strehls: Array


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
        self._tried: list[_Trial] = []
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
        beside = self._beside(magnitude)
        loop = self._best_loop(lit, beside) if self._optimize else {}
        lit = lit.with_values(loop)
        found = np.full(len(self.rosette.offsets), Computation(lit).strehl)
        if found[0] < LEAST_USEFUL * self.without_a_star:
            self._useless = magnitude, found
        else:
            found[1:] = self._rings(lit, beside).ravel()
        self._tried.append(_Trial(magnitude, loop, found))
        return found

    def _beside(self, magnitude: float) -> list[_Trial]:
        """The nearest trial on each side."""
        self._tried.sort(key=lambda trial: trial.magnitude)
        place = bisect.bisect([trial.magnitude for trial in self._tried], magnitude)
        return self._tried[max(place - 1, 0) : place + 1]

    def _best_loop(self, lit: Resolved, beside: list[_Trial]) -> dict[str, float]:
        keys, guess = tuple(free_keys(lit.design, Study())), None
        if len(beside) == 2:
            guess = {key: math.sqrt(beside[0].loop[key] * beside[1].loop[key]) for key in keys}
        return best_on_a_draft(lit, keys, guess)

    def _rings(self, lit: Resolved, beside: list[_Trial]) -> Array:
        """[ring, spoke]. Only the wind makes a ring uneven, and much alike for stars that are near.

        So every other spoke is tried, and the rest only if those depart from that shape.
        """

        def logs_at(offsets: ComplexArray) -> Array:
            placed = [self._placed(lit, each / ARCSEC) for each in offsets.ravel().tolist()]
            strehls = shared(lambda each: Computation(each).strehl, placed, ONE_HELPER)
            return np.log(np.maximum(strehls, 1e-30)).reshape(offsets.shape)

        rings = self.rosette.offsets[1:].reshape(-1, self.rosette.spokes)
        if not beside:
            return np.exp(logs_at(rings))
        logs = np.log(np.maximum([trial.strehls[1:] for trial in beside], 1e-30))
        logs = logs.mean(axis=0).reshape(rings.shape)
        change = logs_at(rings[:, ::2]) - logs[:, ::2]
        logs[:, ::2] += change
        logs[:, 1::2] += (change + np.roll(change, -1, axis=1)) / 2
        uneven = np.ptp(change, axis=1) >= _EVEN
        logs[uneven, 1::2] = logs_at(rings[uneven, 1::2])
        return np.asarray(np.exp(logs))


class _Choice(NamedTuple):
    motion: Jitter
    stars: AnyArray
    best_loop: int
    """For those stars, with the weights that they have in this one."""
    least_error: float
    """About what they would leave with that loop."""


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
        controllers = self._ladder.controllers
        self._axis = functools.cache(lambda loop: tilt_axis(sightline, controllers[loop], corners))
        self._log_variances = self._noise_table()
        adrift = motion_from_one_star(sightline, NO_CORRECTION, sightline.target)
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

    def variances_by_time(self, offsets: ComplexArray, magnitudes: Array) -> Array:
        """[star, integration time] → σ²."""
        places = np.abs(offsets), np.angle(offsets) % (2 * math.pi), magnitudes
        return np.exp(self._log_variances(np.column_stack(places)))

    def by_loop(self, by_time: Array) -> Array:
        return np.asarray(by_time.take(self._ladder.time_of, axis=1))

    def variances(self, offsets: ComplexArray, magnitudes: Array) -> Array:
        """[star, loop] → σ²."""
        return self.by_loop(self.variances_by_time(offsets, magnitudes))

    def errors(self, variances: Array) -> Array:
        """[star, loop] → the variance left by each star alone, as if it were on the target."""
        return self._ladder.errors(2 * variances)

    def by_merit(self, offsets: ComplexArray, variances: Array) -> AnyArray:
        """The stars' numbers, from the least noisy for its distance."""
        return np.argsort(self.errors(variances).min(axis=1) * (1 + (np.abs(offsets) / _FAR) ** 2))

    def strehl_with(self, motion: Jitter) -> float:
        return self._steady.strehl * self._steady.exposure.dimming(motion)

    def alone(self, offset: complex, variances: Array) -> float:
        """The Strehl ratio with one star, and the best loop for it."""
        loop, star = int(self.errors(variances).argmin()), self._sightline.target + offset
        controller, axis = self._ladder.controllers[loop], self._axis(loop)
        left = motion_from_one_star(self._sightline, controller, star, variances[loop], axis)
        return self.strehl_with(left + self._ladder.vibration_left[loop])

    def strehls(self, magnitude: float) -> Array:
        """For one star at each place of the rosette."""
        offsets = self.rosette.offsets
        variances = self.variances(offsets, np.full(len(offsets), magnitude))
        if len(self._sightline.loop.mirrors) > 1:
            return np.array([self.alone(*star) for star in zip(offsets, variances, strict=True)])
        ladder, found = self._ladder, np.empty(len(offsets))
        loops, stars = self.errors(variances).argmin(axis=1), self._sightline.target + offsets
        for loop in np.unique(loops):
            give_way()
            own, controller = np.flatnonzero(loops == loop), ladder.controllers[loop]
            motions = motions_from_each_star(
                self._sightline, controller, stars[own], self._axis(loop)
            )
            for place, motion in zip(own, motions, strict=True):
                noise = float(ladder.noise_gains[loop] * variances[place, loop])
                left = motion + Jitter(noise, 0, noise) + ladder.vibration_left[loop]
                found[place] = self.strehl_with(left)
        return found

    def _best_set(
        self, stars: ComplexArray, variances: Array, size: int, loop: int, fineness: float
    ) -> _Choice:
        ladder, controller = self._ladder, self._ladder.controllers[loop]
        axis = tilt_axis(self._sightline, controller, stars, fineness)
        every = tilt_covariances(self._sightline, controller, stars, axis)
        sets = np.array([*itertools.combinations(range(len(stars)), size)])
        own = every.with_noise(ladder.noise_gains[loop] * variances[:, loop]).of_sets(sets)
        motions = own.motion(steers := least_motion(own))
        best = int(np.trace(motions, 0, 1, 2).argmin())
        errors = ladder.errors((steers[best] ** 2).sum(axis=(1, 2)) @ variances[sets[best]])
        motion = jitter_of(motions[best]) + ladder.vibration_left[loop]
        least = motion.trace - float(errors[loop] - errors.min())
        return _Choice(motion, sets[best], int(errors.argmin()), least)

    def _steers(self, own: Covariances, stars: ComplexArray, noise: Array, sets: AnyArray) -> Array:
        if self._steady.design.tip_tilt.method == "mmse":
            return least_motion(own)
        seen = self._sightline.target, len(self._sightline.loop.mirrors)
        return np.array([least_squares(stars[each], noise[each], *seen) for each in sets])

    def every_set(
        self, offsets: ComplexArray, variances: Array, most: int
    ) -> list[tuple[Jitter, tuple[int, ...]]]:
        """The motion that each set of up to so many leaves, with the best of several loops."""
        stars, ladder, errors = (
            self._sightline.target + offsets,
            self._ladder,
            self.errors(variances),
        )
        ranked, best = np.argsort(errors.min(axis=1)), dict[tuple[int, ...], Jitter]()
        for loop in {int(errors[star].argmin()) for star in ranked[:_LOOPS_TRIED]}:
            every = tilt_covariances(self._sightline, ladder.controllers[loop], stars)
            every = every.with_noise(ladder.noise_gains[loop] * variances[:, loop])
            for size in range(1, min(most, len(stars)) + 1):
                give_way()
                sets = np.array([*itertools.combinations(range(len(stars)), size)])
                own = every.of_sets(sets)
                motions = own.motion(self._steers(own, stars, variances[:, loop], sets))
                for key, motion in zip(map(tuple, sets.tolist()), motions, strict=True):
                    left = jitter_of(motion) + ladder.vibration_left[loop]
                    best[key] = min(best.get(key, left), left, key=lambda each: each.trace)
        return [(motion, key) for key, motion in best.items()]

    def together(
        self, offsets: ComplexArray, variances: Array, size: int
    ) -> tuple[float, AnyArray]:
        """The Strehl ratio with the best set of so many, and that set.

        With mmse, fewer never do better. A set is chosen with the loop for the best star, and
        another with that for the last star that a set needs.
        The better one then gets a loop of its own.
        """
        stars, errors = self._sightline.target + offsets, self.errors(variances)
        ranked = np.argsort(errors.min(axis=1))
        loops = sorted({int(errors[ranked[place]].argmin()) for place in (0, size - 1)})
        drafts = (self._best_set(stars, variances, size, loop, _DRAFT_FINENESS) for loop in loops)
        _, chosen, loop, _ = min(drafts, key=lambda draft: draft.least_error)
        final = self._best_set(stars[chosen], variances[chosen], size, loop, 1)
        return self.strehl_with(final.motion), chosen
