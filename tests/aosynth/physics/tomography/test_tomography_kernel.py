"""The kernels against the same formulas, written plainly, one frequency at a time."""

import numpy as np
import pytest
from scipy.special import jv

from aosynth.numerics.quadrature import uniform_axis
from aosynth.physics.dm.transfer import smooth_transfer
from aosynth.physics.terms.spectra import spectra_on
from aosynth.physics.tip_tilt.image_motion import tilt_covariances
from aosynth.physics.tip_tilt.steering import least_squares
from aosynth.physics.wfs.folding import folded_turbulence
from support import ARCSEC, MMSE, THREE_STARS, lasers, mirrors, ring, turbulence_spectrum, work

SKEWED = {
    "science.offset_arcsec": 12,
    "science.direction_deg": 70,
    "science.dispersion": 1.02,
    "telescope.zenith_deg": 25,
    "dm.conjugation_m": 400,
    "loop.lag_ms": 1.3,
}
SYSTEMS = {
    "averaged": ring(3, 15),
    "low lasers": {**MMSE, **ring(3, 15), "guide_star.height_m": 14000},
    "aimed": {**MMSE, **ring(4, 20), "tomography.aim": "target"},
    "unequal stars": {
        **MMSE,
        **ring(3, 20),
        **{"guide_star.kind": "natural", "wfs.nea_arcsec": "auto"},
        "guide_star.magnitudes": [11, 13, 14.5],
    },
    "three mirrors": {**ring(5, 25), **mirrors([5000, 12000], 0.7), **THREE_STARS},
}


def airy(u):
    x = np.pi * np.abs(u) + 1e-30
    return 2 * jv(1, x) / x


def tilt(u):
    x = np.pi * np.abs(u) + 1e-30
    return 4 * jv(2, x) / x


def loop_at(loop, hertz):
    x, lag = hertz * loop.period, loop.lag_frames
    z, (whole, part) = np.exp(2j * np.pi * x), divmod(1 + lag, 1)
    closing = loop.gain / (1 - z + loop.gain * z**whole * (1 - part + part * z))
    command = closing * np.sinc(x) * np.exp(2j * np.pi * (0.5 + lag) * x)
    return command * np.sinc(x) * np.exp(1j * np.pi * x), np.abs(command) ** 2


class Plain:
    def __init__(self, design, made, fx, fy):
        system, target = made.loop, made.system.target
        self.nu, self.tilt = made.point.sightline.dispersion, made.system.tip_tilt
        air, source, table = system.turbulence, design.guide_star, design.tomography
        self.system, self.f, self.laser = system, np.array([fx, fy]), source.is_laser
        radius, size, pitch = np.hypot(fx, fy), system.diameter, system.sensor.pitch
        self.u, self.p, self.h = size * radius, air.weights, air.heights - design.dm.conjugation_m
        self.w = turbulence_spectrum(radius, air.r0, air.outer_scale)
        self.gamma = np.maximum(1 - np.array(design.atmosphere.heights_m) / source.height_m, 0)
        self.gamma = self.gamma if self.laser else np.ones_like(self.h)
        self.stars = ARCSEC * np.array(source.constellation_arcsec)
        self.target = np.array([target.real, target.imag])
        aim = self.target * (table.aim == "target")
        self.sees = np.array([self.e(self.h, star) * (self.gamma > 0) for star in self.stars])
        span = range(-6, 7)
        self.replicas = np.array([(m, n) for m in span for n in span if m or n]) / pitch
        at = np.array([fx]), np.array([fy])
        self.folded = folded_turbulence(system.sensor, air.outer_scale, self.replicas, *at)[:, 0, 0]
        self.folded *= air.strength
        slope = 2 * np.pi * radius * np.sinc(pitch * fx) * np.sinc(pitch * fy)
        shares = np.array(system.measurement.shares or np.ones(len(self.stars)))
        self.noise = shares * system.measurement.variance * (pitch / slope) ** 2
        self.noise *= system.controller.noise_filter().mean
        if table.method == "average":
            heights, shrunk, self.unseen = np.zeros(1), np.ones(1), 0
            self.estimator = np.full((1, len(self.stars)), 1 / len(self.stars))
        else:
            trusted, seen = self.p * np.minimum(1, self.gamma / 0.75) ** 2, self.gamma > 0
            apart = np.outer(np.hypot(*(self.stars - aim).T), np.abs(self.h))
            x = np.minimum(apart / size, 1)
            overlap = 2 / np.pi * (np.arccos(x) - x * np.sqrt(1 - x**2))
            self.unseen = 0.5 * self.w * ((1 - overlap) * (1 - airy(radius * apart) ** 2)) @ trusted
            sees, prior = self.sees[:, seen], np.diag(self.w * trusted[seen])
            doubt = np.diag(self.noise + self.folded.sum() + self.unseen)
            inverse = np.linalg.inv(sees @ prior @ sees.conj().T + doubt)
            self.estimator, heights = prior @ sees.conj().T @ inverse, self.h[seen]
            shrunk = np.maximum(self.gamma[seen], 0 if table.mirror_heights_m else 0.75)
        self.kappa = self.gamma[:, None] / shrunk
        self.mirrors = np.array([design.dm.conjugation_m, *table.mirror_heights_m])
        self.mirrors -= design.dm.conjugation_m
        transfers = np.array([smooth_transfer(mirror, *at)[0, 0] for mirror in system.mirrors])

        def field_mean(others):
            apart = others - self.mirrors[:, None]
            return self.e(apart, aim) * airy(
                2 * table.field_radius_arcsec * ARCSEC * radius * apart
            )

        normal = field_mean(self.mirrors) + np.diag(1 / transfers - 1 + 1e-9)
        self.fit = np.linalg.solve(normal, field_mean(heights))
        self.follows, self.power = loop_at(system.controller, air.winds @ self.f)
        self.follows *= self.nu
        self.power *= self.nu**2

    def e(self, heights, direction):
        return np.exp(2j * np.pi * heights * (self.f @ direction))

    def q(self, a, b):
        u = self.u
        mean = airy(u * (a - b)) - airy(u * a) * airy(u * b)
        return mean - self.laser * tilt(u * a) * tilt(u * b)

    def towards(self, direction):
        return self.e(self.mirrors, direction) @ self.fit

    def waves(self, direction):
        """d, indexed [layer, model layer]."""
        return self.towards(direction) * (self.estimator @ self.sees).T

    def spectra(self):
        d, kappa, system = self.waves(self.target), self.kappa, self.system
        piston = 1 - airy(self.u) ** 2
        k, w = self.q(1, 1) / piston, self.towards(self.target) @ self.estimator
        crossed = self.follows * self.e(-self.h, self.target) * (d * self.q(1, kappa)).sum(1)
        pairs = self.q(kappa[:, :, None], kappa[:, None])
        own = np.einsum("lj,lk,ljk->l", d, d.conj(), pairs).real
        left = self.w * self.p @ (self.q(1, 1) - 2 * crossed.real + self.power * own) / piston
        sources = self.f + self.replicas
        passed = loop_at(system.controller, system.turbulence.winds @ sources.T)[1]
        seen = np.exp(2j * np.pi * self.h[:, None, None] * (sources @ self.stars.T)) @ w
        folded = (self.p * self.gamma ** (5 / 3)) @ (passed * np.abs(seen) ** 2) @ self.folded
        edge, nu = 1 + 1 / (1.193 * (1 + self.u)), self.nu
        return (
            k * nu**2 * folded,
            left + k * np.sum(np.abs(w) ** 2 * self.unseen),
            k * nu**2 * edge * np.abs(w) ** 2 @ self.noise,
        )

    def motion(self, stars, steers):
        unit, loop = self.f / np.hypot(*self.f), self.tilt.controller

        def made(direction):
            return self.follows * (self.waves(direction) * tilt(self.u * self.kappa)).sum(1)

        a = np.outer(tilt(self.u) * self.e(self.h, self.target) - made(self.target), unit)
        b = np.zeros_like(a)
        for star, steer in zip(stars, steers, strict=True):
            a += np.outer(made(star), steer @ unit)
            b += tilt(self.u) * np.outer(self.e(self.h, star), steer @ unit)
        follows, power = loop_at(loop, self.system.turbulence.winds @ self.f)

        def mean(factor, one, other):
            return np.einsum("l,lx,ly->xy", self.p * factor, one, other.conj())

        total = mean(1, a, a) - mean(follows, b, a) - mean(follows.conj(), a, b) + mean(power, b, b)
        return (4 / self.system.diameter) ** 2 * self.w * total.real


@pytest.mark.parametrize("name", SYSTEMS)
def test_spectra(name):
    design = lasers(SKEWED, SYSTEMS[name])
    made, axis = work(design), uniform_axis(1.0, 5)
    at_these_nodes = made.sampling._replace(filter_axis=axis)
    if design.tomography.method == "mmse":
        at_these_nodes = at_these_nodes._replace(alias_axis=axis)
    found = np.array(spectra_on(axis, made.point.sightline, at_these_nodes)[:3])
    plain = [[Plain(design, made, fx, fy).spectra() for fx in axis.both_signs] for fy in axis.nodes]
    expected = np.moveaxis(plain, 2, 0)
    # Q comes from the nearest ring, and far replicas share a near one's filter.
    np.testing.assert_allclose(found[1:], expected[1:], rtol=0.03)
    np.testing.assert_allclose(found.sum(axis=(1, 2)), expected.sum(axis=(1, 2)), rtol=0.012)


@pytest.mark.parametrize("name", ["averaged", "three mirrors"])
def test_image_motion(name):
    design = lasers(SKEWED, SYSTEMS[name], THREE_STARS)
    made, axis = work(design), uniform_axis(0.3, 5)
    system = made.system
    stars, variances = np.array(system.tip_tilt.stars), 1e-22 * np.array([1, 2, 5])
    steers = least_squares(stars, variances, system.target, len(made.loop.mirrors))
    pairs = stars.view(float).reshape(-1, 2)
    expected = sum(
        2 * axis.weights[0] ** 2 * Plain(design, made, fx, fy).motion(pairs, steers)
        for fx in axis.both_signs
        for fy in axis.nodes
    )
    found = tilt_covariances(made.point.sightline, system.tip_tilt.controller, stars, axis)
    assert found.motion(steers) == pytest.approx(expected, abs=0.005 * np.trace(expected))
