"""The residual of an adaptive optics system on a real pupil, from matrices and covariances.

The residual on the pupil's points is the turbulence towards the target, less the mirrors' shapes
(`optics`) times a reconstructor (`reconstructors`) times the slopes after the loop. All of that is
linear, so the residual's covariance follows from those of the turbulence (`frozen_flow`), with no
random draw. The total error is its mean diagonal, without piston. The residual is Gaussian, so the
Strehl ratio is the mean over all pairs of points of exp(−½ the variance of their phase difference).

With least squares, each controlled mode is a closed loop of its own. The minimum-variance matrix
acts on pseudo-open-loop slopes. Either way, the commands are the reconstructed open-loop slopes,
filtered by one scalar loop.

Lasers sense no tilt. A second loop measures it on natural stars, and drives a perfect tip-tilt
mirror; with several mirrors and three stars, it also drives the three plate-scale modes. Whatever
that loop would see of the lasers' commands is taken out of them, so that the two do not compete.

Only turbulence and the given noise count: there is no static error, jitter or vibration.
"""

import math
from typing import NamedTuple

import numpy as np

from . import reconstructors
from .frozen_flow import ARCSEC, Atmosphere, SampledLoop
from .loop import Integrator
from .optics import Lenslets, Pupil, ring, towards

# The slopes' integrals end at this many cycles per lenslet. The wavefront's own has no end.
HIGHEST_CYCLES = 3
SUPPORTED = {
    "telescope.spiders": 0,
    "telescope.segment_size_m": 0,
    "telescope.pupil_file": "",
    "atmosphere.profile_file": "",
    "wfs.kind": "shack-hartmann",
    "wfs.spatial_filter": False,
    "dm.influence": "gaussian",
    "dm.geometry": "square",
    "dm.control_area": "square",
    "dm.conjugation_m": 0,
    "loop.mode": "closed",
    "science.band": "custom",
    "science.bandwidth_um": 0,
    "science.dispersion": 1,
}


class Solution(NamedTuple):
    strehl: float
    total_nm: float


class System:
    """The parts of a design that the solver models. Its slope noise must be given."""

    def __init__(self, design):
        if wrong := [key for key, value in SUPPORTED.items() if design.value(key) != value]:
            raise ValueError(f"The solver needs {wrong[0]} = {SUPPORTED[wrong[0]]!r}.")
        if design.dm.pitch_m != design.wfs.pitch_m:
            raise ValueError("The solver needs a Fried geometry.")
        self.design, self.atmosphere, self.lenslets = design, Atmosphere(design), Lenslets(design)
        guide, science = design.guide_star, design.science
        self.has_lasers = guide.kind == "laser"
        self.source_height = (
            guide.height_m * self.atmosphere.airmass if self.has_lasers else math.inf
        )
        self.stars = ring(guide.ring_count, guide.ring_radius_arcsec) or _directions(guide)
        self.tip_tilt_stars = _directions(design.tip_tilt) if self.has_lasers else []
        self.target = towards(science.offset_arcsec, math.radians(science.direction_deg))
        self.slope_noise = design.wfs.nea_arcsec * ARCSEC

    def covariance(self, rows, columns):
        return self.atmosphere.covariance(rows, columns, HIGHEST_CYCLES / self.lenslets.pitch)


class Correction(NamedTuple):
    """What one loop takes off the wavefront: `shapes @ matrix @ (signals + noise)`."""

    shapes: np.ndarray
    matrix: np.ndarray
    signals: list
    noise: float


def solve(design, law=None, points_across=64):
    """`law` replaces the design's integrator in the high-order loop."""
    system = System(design)
    per_lenslet = math.ceil(points_across / system.lenslets.across)
    pupil = Pupil(design.telescope, per_lenslet * system.lenslets.across)
    corrections = [_high_order(system, pupil, law)]
    if system.has_lasers:
        corrections.append(_tip_tilt(system, pupil))
    covariance = _residual_covariance(system, pupil, corrections)
    variances = covariance.diagonal()
    structure = variances + variances[:, None] - 2 * covariance
    wavenumber = 2 * math.pi / (design.science.wavelength_um * 1e-6)
    return Solution(
        strehl=float(np.exp(-0.5 * wavenumber**2 * structure).mean()),
        total_nm=1e9 * math.sqrt(structure.mean() / 2),
    )


def _directions(table):
    return list(np.array(table.positions_arcsec, float) * ARCSEC)


def _sampled_loop(table, law=None):
    return SampledLoop(
        law or Integrator(table.gain), table.integration_ms / 1e3, table.lag_ms / 1e3
    )


def _high_order(system, pupil, law):
    loop = _sampled_loop(system.design.loop, law)
    if system.design.tomography.method == "mmse":
        mirrors, matrix = reconstructors.minimum_variance(system, loop.noise_gain)
    else:
        mirrors, matrix = reconstructors.least_squares(system)

    def influence(direction):
        return np.hstack([mirror.influence_matrix(pupil, direction) for mirror in mirrors])

    shapes = influence(system.target)
    if system.has_lasers:
        tilts = np.vstack([pupil.tilt_of @ influence(star) for star in system.tip_tilt_stars])
        modes, from_tilts = _tip_tilt_modes(system, pupil)
        shapes -= modes @ (from_tilts @ tilts)
    slopes = system.lenslets.slope_signals(system.stars, system.source_height, loop)
    return Correction(shapes, matrix, slopes, system.slope_noise)


def _tip_tilt(system, pupil):
    table = system.design.tip_tilt
    tilts = pupil.tilt_signals(system.tip_tilt_stars, _sampled_loop(table))
    return Correction(*_tip_tilt_modes(system, pupil), tilts, table.noise_mas * ARCSEC / 1e3)


def _tip_tilt_modes(system, pupil):
    """The second loop's modes towards the target, and their least-squares fit to the stars' tilts.

    A plate-scale mode is a quadratic on the highest mirror, and as much of its opposite in the
    pupil as hides it from the lasers. Their cone is narrower aloft, so a star sees a remainder.
    """
    stars, heights = system.tip_tilt_stars, system.design.tomography.mirror_heights_m

    def paths(direction):
        if not heights or len(stars) < 3:
            return pupil.planes
        cone = 1 - max(heights) / system.source_height
        x, y = (pupil.planes + max(heights) * direction).T
        aloft = np.column_stack([x**2, x * y, y**2])
        below = cone**2 * np.column_stack([pupil.x**2, pupil.x * pupil.y, pupil.y**2])
        return np.hstack([pupil.planes, aloft - below])

    tilts = np.vstack([pupil.tilt_of @ paths(star) for star in stars])
    if system.design.tip_tilt.method == "mmse":
        return paths(system.target), _least_motion(system, pupil)
    return paths(system.target), np.linalg.pinv(tilts)


def _least_motion(system, pupil):
    """The stars' weights, with a sum of one, that best give the tilt on axis. For one mirror."""
    if system.design.tomography.mirror_heights_m:
        raise ValueError("The solver combines stars by mmse for one mirror only.")
    table, loop = system.design.tip_tilt, _sampled_loop(system.design.tip_tilt)
    signals = pupil.tilt_signals(system.tip_tilt_stars, loop)
    among = system.covariance(signals, signals)
    among += (table.noise_mas * ARCSEC / 1e3) ** 2 * loop.noise_gain * np.eye(len(among))
    wanted = pupil.tilt_of @ system.covariance([pupil.wavefront(np.zeros(2))], signals)
    common = np.tile(np.eye(2), (len(system.tip_tilt_stars), 1))
    bordered = np.block([[among / among.max(), common], [common.T, np.zeros((2, 2))]])
    return np.linalg.solve(bordered, np.vstack([wanted.T / among.max(), np.eye(2)]))[:-2].T


def _residual_covariance(system, pupil, corrections):
    def of_commands(one, other):
        of_signals = system.covariance(one.signals, other.signals)
        if one is other:
            of_signals += one.noise**2 * one.signals[0].loop.noise_gain * np.eye(len(of_signals))
        return one.matrix @ of_signals @ other.matrix.T

    wavefront = [pupil.wavefront(system.target)]
    shapes = np.hstack([each.shapes for each in corrections])
    commands = np.block([[of_commands(one, other) for other in corrections] for one in corrections])
    with_commands = np.hstack(
        [system.covariance(wavefront, each.signals) @ each.matrix.T for each in corrections]
    )
    half_change = (shapes @ commands / 2 - with_commands) @ shapes.T
    return _turbulence_covariance(system.atmosphere, pupil) + half_change + half_change.T


def _turbulence_covariance(atmosphere, pupil):
    offsets = pupil.places - pupil.places[0]
    table = atmosphere.path_covariance(np.hypot(offsets, offsets[:, None]))
    y, x = np.nonzero(pupil.mask)
    return table[np.abs(y - y[:, None]), np.abs(x - x[:, None])]
