"""The Strehl ratio that a design reaches with other natural stars than its own."""

import cmath
import math
from collections.abc import Callable, Iterable

import numpy as np

from aosynth.computation import Computation
from aosynth.design.study import Study
from aosynth.imaging.tilt_star import images_towards
from aosynth.inputs.links import Resolved
from aosynth.physics.extras import Jitter
from aosynth.physics.image_motion import image_motion
from aosynth.physics.loop import Loop, noise_filter
from aosynth.physics.sampling import tilt_axis
from aosynth.physics.stability import max_gain, refuse_unstable
from aosynth.physics.tip_tilt import steering, tip_tilt_of
from aosynth.physics.vibration import residual_motion
from aosynth.runtime.pausing import give_way
from aosynth.studies.coverage.patrol import BRIGHTEST, FAINTEST, rosette
from aosynth.studies.optimizer import find_optimum
from aosynth.units import ARCSEC, MILLISECOND, SEEING_WAVELENGTH, Array, ComplexArray

# The tip-tilt loops to choose from: between neighbours, the error differs by about 1 %.
_TIMES_MS, _GAIN_SHARES = np.geomspace(0.25, 512, 23), np.geomspace(0.01, 0.9, 14)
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
            radius, unguided.system.turbulence.isoplanatic_angle * stretch / 2, 0.5, 6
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
            lit = lit.with_design(find_optimum(lit, Study()).design)
        found = np.full(len(self.rosette.offsets), Computation(lit).strehl)
        if found[0] < _LEAST_USEFUL * self.without_a_star:
            self._useless = magnitude, found
            return found
        for place, offset in enumerate(self.rosette.offsets[1:], start=1):
            give_way()
            found[place] = Computation(self._placed(lit, offset / ARCSEC)).strehl
        return found


def _loops_to_try(lag_ms: float) -> list[tuple[float, float]]:
    return [
        (float(time), float(share * max_gain(lag_ms / time, True)))
        for time in _TIMES_MS
        for share in _GAIN_SHARES
    ]


class TiltStarTrials:
    """For lasers. The high orders do not depend on the stars, so a trial costs only the motion."""

    def __init__(self, resolved: Resolved, radius: float, optimize: bool) -> None:
        table = resolved.design.tip_tilt
        if not optimize:
            refuse_unstable(resolved.design)
        alone = {"positions_arcsec": [[0, 0]], "magnitudes": [], "magnitude": 0, "gain": 0}
        resolved = resolved.with_values({f"tip_tilt.{k}": v for k, v in alone.items()})
        self._steady = Computation(resolved).without_tilt()
        self._system = system = self._steady.system
        self.band, self.rosette = table.band, rosette(radius, 10 * ARCSEC, 0.25, 8)
        settings = _loops_to_try(table.lag_ms) if optimize else [(table.integration_ms, table.gain)]
        self._loops = [
            Loop(True, True, time * MILLISECOND, table.lag_ms / time, gain) if gain else None
            for time, gain in settings
        ]
        times, self._time_of = np.unique([time for time, _ in settings], return_inverse=True)
        self._noise_gains = np.array(
            [noise_filter(loop).mean if loop else 0 for loop in self._loops]
        )
        corners = system.target + radius * np.array([1 + 1j, -1 - 1j])
        self._axes = [tilt_axis(system, loop, corners) for loop in self._loops]
        self._shaken = [self._vibration(loop) for loop in self._loops]
        on_target = np.array([system.target]), np.zeros(1)
        # What each loop leaves with a perfect star: enough to choose between them.
        self._lags = np.array(
            [
                (image_motion(system, loop, *on_target) + shaken).trace
                for loop, shaken in zip(self._loops, self._shaken, strict=True)
            ]
        )
        self._log_variances = self._noise_table(resolved, times)
        self.without_a_star = self.strehl_with(
            image_motion(system, None, *on_target) + self._vibration(None)
        )

    def _vibration(self, loop: Loop | None) -> Jitter:
        give_way()
        vibration = self._system.vibration
        return residual_motion(vibration, loop) if vibration else Jitter(0, 0, 0)

    def _noise_table(self, resolved: Resolved, times: Array) -> Callable[[Array], Array]:
        """(radius, angle, magnitude) → log σ² for each integration time."""
        from scipy.interpolate import RegularGridInterpolator  # Slow to import

        system, logs = self._system, []
        sensors = [
            tip_tilt_of(
                resolved.design.with_values({"tip_tilt.integration_ms": at}), system.obscuration
            )
            for at in times
        ]
        dimming = 10 ** (-0.4 * _MAGNITUDES)
        for image in images_towards(
            system, sensors[0].camera, system.target + self.rosette.offsets
        ):
            give_way()
            logs.append(np.log([image.variances(s, s.electrons[0] * dimming) for s in sensors]).T)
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
        return np.asarray(np.exp(self._log_variances(np.column_stack(places)))[:, self._time_of])

    def least_errors(self, variances: Array) -> Array:
        """For each star alone, as if it were on the target."""
        return np.asarray((self._lags + 2 * self._noise_gains * variances).min(axis=1))

    def _best_loop(self, offsets: ComplexArray, variances: Array) -> tuple[float, int]:
        """The error that it would leave with no anisoplanatism, and which loop it is."""
        system = self._system
        # The stars' weights are those for the loop that suits the best of them.
        first = (self._lags + 2 * self._noise_gains * variances.min(axis=0)).argmin()
        steers = steering(offsets, variances[:, first], 0j, len(system.mirrors))
        errors = self._lags + self._noise_gains * ((steers**2).sum(axis=(1, 2)) @ variances)
        return float(errors.min()), int(errors.argmin())

    def _motion(self, offsets: ComplexArray, variances: Array, loop: int) -> Jitter:
        stars, own = self._system.target + offsets, variances[:, loop]
        left = image_motion(self._system, self._loops[loop], stars, own, self._axes[loop])
        return left + self._shaken[loop]

    def strehl_with(self, motion: Jitter) -> float:
        return self._steady.strehl * self._steady.exposure.dimming(motion)

    def strehls(self, magnitude: float) -> Array:
        """For one star at each place of the rosette."""
        offsets = self.rosette.offsets
        variances = self.variances(offsets, np.full(len(offsets), magnitude))
        return np.array([self.best_of(offsets, variances, [[k]]) for k in range(len(offsets))])

    def best_of(self, offsets: ComplexArray, variances: Array, sets: Iterable[list[int]]) -> float:
        """The Strehl ratio of the best of some sets of these stars, each with its own loop."""
        hopes = sorted((*self._best_loop(offsets[own], variances[own]), own) for own in sets)
        motions: list[Jitter] = []
        for hope, loop, own in hopes:
            if motions and hope > min(motion.trace for motion in motions):
                break
            motions.append(self._motion(offsets[own], variances[own], loop))
        # A streak costs less than a round blur of the same variance, so the least may not be best.
        return max(map(self.strehl_with, sorted(motions, key=lambda motion: motion.trace)[:3]))
