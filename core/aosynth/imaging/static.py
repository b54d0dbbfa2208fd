"""Static aberrations as one map of optical path over the pupil (Eq. 5's φ̄)."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import eval_jacobi

from aosynth.design.design import Design
from aosynth.design.linked import Linked, Stamped
from aosynth.errors import DesignError
from aosynth.imaging.aperture import Aperture, Outline, aperture_of, pixel_centres, resampled
from aosynth.numerics.quadrature import uniform_axis
from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.physics.dm.mirror import Mirror
from aosynth.physics.dm.transfer import smooth_transfer, transfer
from aosynth.runtime.cache import cached
from aosynth.runtime.pausing import give_way
from aosynth.runtime.threads import product
from aosynth.units import NANOMETRE, AnyArray, Array


class StaticSources(NamedTuple):
    zernikes: tuple[float, ...] = ()
    segment_piston: float = 0.0
    segment_tilt: float = 0.0
    seed: int = 0
    map: Stamped[Array] | None = None


class Statics(NamedTuple):
    unseen: StaticSources
    seen: StaticSources
    corrector: tuple[Mirror, float] | None
    """The mirror, and the sensor's cut-off."""
    scale: float = 1.0


class Wavefront(NamedTuple):
    """`path` is without piston and `tilt`, which only moves the image."""

    path: Array
    tilt: tuple[float, float]
    variance: float
    """With the tilt."""
    slope: float
    """The rms gradient of `path`."""


def statics_of(design: Design, linked: Linked, loop: HighOrderLoop) -> Statics | None:
    static, places = design.static, {"science": StaticSources(), "sensor": StaticSources()}

    def add(place: str, **values: object) -> None:
        place = place if loop.controller.corrects else "science"
        places[place] = places[place]._replace(**values)  # type: ignore[arg-type]

    if any(static.zernike_nm[1:]):
        add(static.zernike_place, zernikes=static.zernike_nm)
    misaligned = static.segment_piston_nm or static.segment_tilt_nm
    if misaligned and design.telescope.segment_size_m and not design.telescope.pupil_file:
        piston, tilt = static.segment_piston_nm, static.segment_tilt_nm
        add(
            static.segment_place, segment_piston=piston, segment_tilt=tilt, seed=static.segment_seed
        )
    if linked.static_map:
        add(static.map_place, map=linked.static_map)
    unseen, seen = places.values()
    if unseen == seen == StaticSources():
        return None
    return Statics(
        unseen, seen, (loop.mirror, loop.sensor.cutoff) if seen != StaticSources() else None
    )


def zernike(noll: int, radius: Array, angle: Array) -> Array:
    """On any scale. Even indices take the cosine."""
    order = int((math.isqrt(8 * noll - 7) - 1) // 2)
    within = noll - order * (order + 1) // 2
    frequency = order % 2 + 2 * ((within - order % 2) // 2)
    radial = radius**frequency * eval_jacobi(
        (order - frequency) // 2, 0, frequency, 2 * radius**2 - 1
    )
    return np.asarray(radial * (np.sin if noll % 2 and frequency else np.cos)(frequency * angle))


def _spread(path: Array, amplitude: Array) -> float:
    mean = np.average(path, weights=amplitude)
    return math.sqrt(np.average((path - mean) ** 2, weights=amplitude))


def _scaled(shape: Array, amplitude: Array, rms_nm: float) -> Array:
    spread = _spread(shape, amplitude)
    return shape * (
        rms_nm * NANOMETRE / spread if spread > 1e-9 else 0
    )  # One segment has no pistons.


def _nearest(known: AnyArray) -> tuple[Array, AnyArray]:
    """For each pixel, the distance to the nearest known one, and its indices."""
    from scipy import ndimage

    distance, indices = ndimage.distance_transform_edt(~known, return_indices=True)
    return distance, indices


def _band_limited(values: Array, size: int) -> Array:
    """On `size` pixels. Linear interpolation would lose a tenth of a rough map's rms."""
    from scipy import fft

    if len(values) == size:
        return values
    modes = fft.dctn(values, norm="ortho")
    return np.asarray(fft.idctn(modes, s=(size, size), norm="ortho") * (size / len(values)))


@cached
def _measured(file: Stamped[Array], outline: Outline) -> Array:
    amplitude, values = aperture_of(outline).amplitude, file.value
    holes = np.isnan(values)
    lost = np.average(
        resampled(holes.astype(float), len(amplitude), outline.angle), weights=amplitude
    )
    if lost > 0.03:
        raise DesignError(
            f"{file.path}: The map is NaN over {lost:.0%} of the pupil.", "static.map_file"
        )
    # Outside its own pupil a map is NaN or 0, and interpolation must not smear that inwards.
    holes |= (values == 0) & (resampled(amplitude, len(values), -outline.angle) < 0.9)
    filled = (
        values[tuple(_nearest(~holes)[1])]
        if holes.any() and not holes.all()
        else np.nan_to_num(values)
    )
    return resampled(_band_limited(filled, len(amplitude)), len(amplitude), outline.angle, order=5)


@cached
def zernike_path(noll: int, outline: Outline) -> Array:
    """With an rms of 1 nm over the pupil."""
    amplitude = aperture_of(outline).amplitude
    x = pixel_centres(2, len(amplitude))
    return _scaled(zernike(noll, np.hypot(x, x[:, None]), np.arctan2(x[:, None], x)), amplitude, 1)


def _misalignment(
    sources: StaticSources, aperture: Aperture, segments: AnyArray, x: Array
) -> Array:
    numbers = np.maximum(segments, 0)
    # The legacy generator's stream is frozen, so a seed gives the same mirror in every release.
    pistons, tips, tilts = (
        np.random.RandomState(sources.seed).standard_normal((numbers.max() + 1, 3)).T
    )
    planes = tips[numbers] * x + tilts[numbers] * x[:, None]
    weights = aperture.amplitude.ravel()
    areas = np.maximum(np.bincount(numbers.ravel(), weights), 1e-9)
    planes -= (np.bincount(numbers.ravel(), weights * planes.ravel()) / areas)[numbers]
    path = _scaled(pistons[numbers], aperture.amplitude, sources.segment_piston)
    return path + _scaled(planes, aperture.amplitude, sources.segment_tilt)


def _drawn(sources: StaticSources, outline: Outline) -> Array:
    aperture = aperture_of(outline)
    x = pixel_centres(2, len(aperture.amplitude))
    path = np.zeros_like(aperture.amplitude)
    for noll, rms in enumerate(sources.zernikes[1:], start=2):
        if rms:
            path += rms * zernike_path(noll, outline)
    if aperture.segments is not None and (sources.segment_piston or sources.segment_tilt):
        path += _misalignment(sources, aperture, aperture.segments, x)
    if sources.map:
        path += _measured(sources.map, outline)
    return path


def fitted_polynomial(path: Array, amplitude: Array, degree: int) -> tuple[Array, Array]:
    """The least-squares fit over the pupil, and its coefficients [power of y, power of x]."""
    powers = pixel_centres(2, len(path))[:, None] ** np.arange(2 * degree + 1)
    moments, targets = powers.T @ amplitude @ powers, powers.T @ (amplitude * path) @ powers
    j, i = np.nonzero(np.add.outer(np.arange(degree + 1), np.arange(degree + 1)) <= degree)
    coefficients = np.zeros_like(moments)
    coefficients[j, i] = np.linalg.lstsq(moments[j + j[:, None], i + i[:, None]], targets[j, i])[0]
    return powers @ coefficients @ powers.T, coefficients


def _continued(path: Array, amplitude: Array, margin: int) -> Array:
    """Carried past the pupil's edge with its slope, then faded out. Zeros would be a cliff."""
    distance, nearest = _nearest(np.pad(amplitude > 0.25 * amplitude.max(), margin))
    give_way()
    flat = np.pad(path, margin)[tuple(nearest)]
    opposite = np.clip(2 * nearest - np.indices(flat.shape), 0, len(flat) - 1)
    give_way()
    fade = np.cos(math.pi / 2 * np.clip(1.3 * distance / margin - 0.3, 0, 1)) ** 2
    # Across a gap of a pixel or two there is no slope to carry, only a step between segments.
    return np.asarray(fade * np.where(distance < 1.5, flat, 2 * flat - flat[tuple(opposite)]))


def _corrected(path: Array, outline: Outline, mirror: Mirror, cutoff: float) -> Array:
    """Filtered by 1 − Γ inside the sensor's square."""
    amplitude, size = aperture_of(outline).amplitude, len(path)
    pixel = outline.diameter / size
    # Up to a quadratic, the filter acts as its value at f = 0, apart from a piston.
    give_way()
    smooth, _ = fitted_polynomial(path, amplitude, 2)
    pitch = max(mirror.pitch, 0.5 / cutoff)
    margin = max(4, round(min(8 * pitch, outline.diameter / 2) / pixel))
    rest = _continued(path - smooth, amplitude, margin)
    top = min(cutoff, 0.5 / pixel)
    axis = uniform_axis(top, math.ceil(1.5 * top * len(rest) * pixel))
    waves = np.exp(
        2j * math.pi * np.outer(pixel_centres(len(rest) * pixel, len(rest)), axis.both_signs)
    )
    spectrum = product(product(waves.conj().T, rest), waves.conj()) * (pixel * axis.weights[0]) ** 2
    inner = waves[margin:-margin]
    fitted = (inner @ (spectrum * np.tile(transfer(mirror, axis), (2, 2))) @ inner.T).real
    at_zero = smooth_transfer(mirror, np.zeros(1), np.zeros(1))[0, 0]
    return np.asarray(path - at_zero * smooth - fitted)


@cached
def wavefront_of(outline: Outline, statics: Statics) -> Wavefront:
    amplitude = aperture_of(outline).amplitude
    path = _drawn(statics.unseen, outline)
    if statics.corrector:
        path += _corrected(_drawn(statics.seen, outline), outline, *statics.corrector)
    path *= statics.scale
    give_way()
    variance = _spread(path, amplitude) ** 2
    plane, coefficients = fitted_polynomial(path, amplitude, 1)
    path = np.where(amplitude > 0, path - plane, 0)
    steps = [
        np.sum(np.diff(turned) ** 2 * lit[:, 1:] * lit[:, :-1])
        for turned, lit in ((path, amplitude), (path.T, amplitude.T))
    ]
    slope = math.sqrt(sum(steps) / amplitude.sum()) * len(path) / outline.diameter
    radius = outline.diameter / 2
    return Wavefront(
        path,
        (float(coefficients[0, 1]) / radius, float(coefficients[1, 0]) / radius),
        variance,
        slope,
    )
