"""What a user should know before trusting a result."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from aosynth.budget import TERMS, Budget
from aosynth.design.bands import END_OF_K_UM
from aosynth.design.design import Design
from aosynth.design.guide_star import LOWEST_SODIUM_M
from aosynth.design.keys import why_idle
from aosynth.design.linked import Linked
from aosynth.imaging.aperture import MOST_MAP_PIXELS, Outline, aperture_of
from aosynth.imaging.static import Wavefront
from aosynth.operating_point.optical_gain import optical_gain_bound, tip_of
from aosynth.operating_point.point import OperatingPoint
from aosynth.operating_point.tilt_star import LEAST_PEAK_RATIO
from aosynth.operating_point.tilt_steering import Steered
from aosynth.physics.control.choice import closed_loop_of
from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.physics.control.open_loop import NO_CORRECTION
from aosynth.physics.control.predictor import Predictor
from aosynth.physics.system import System
from aosynth.physics.terms.sampling import Sampling
from aosynth.physics.tip_tilt.loop import TipTiltLoop
from aosynth.physics.tip_tilt.steering import PLATE_SCALE_STARS, in_a_line
from aosynth.physics.tip_tilt.vibration import residual_motion
from aosynth.physics.wfs.pyramid import Pyramid
from aosynth.physics.wfs.spot import Spot
from aosynth.units import ARCSEC, MAS, NANOMETRE, SEEING_WAVELENGTH

# These thresholds are matters of judgement. They decide what is said, and change no number.
_FEW_LENSLETS = 6
_DOUBTFUL_GAIN = 0.9
_STEEPEST_PHASE_STEP = 0.35
_LEAST_GAP_M = 1500
_MOST_LOST, _LEAST_STREHL_ON_TIP = 0.5, 0.1
_LEAST_WEIGHT, _MUCH_LESS_MOTION = 0.05, 0.8
_LOST_NOISE_NM = 1e5
# Of the four terms' variance. In trials on 8 and 39 m, merging cost under 2 % of it below this.
_MOST_MERGING = 0.5
# The bound grows without end as a star fades, long after a sensor would have lost it.
_LOST_MOTION = 2 * ARCSEC
LEAST_CORONAGRAPHIC_STREHL = 0.1
NO_CORONAGRAPH = (
    f"With a Strehl ratio under {LEAST_CORONAGRAPHIC_STREHL:g}, a coronagraph would do nothing."
)


def file_notes(linked: Linked, outline: Outline) -> Iterator[str]:
    """What was assumed in reading the linked files."""
    if linked.profile:
        yield from linked.profile.notes
    yield from linked.image_notes
    if linked.pupil:
        yield from aperture_of(outline).notes
    if linked.static_map and len(linked.static_map.value) > MOST_MAP_PIXELS:
        yield f"The static map is reduced to {MOST_MAP_PIXELS} pixels, and loses finer detail."
    if linked.influence:
        yield from linked.influence.value.notes
    if linked.vibration:
        yield from linked.vibration.notes


def exposure_notes(design: Design) -> Iterator[str]:
    science = design.science
    if (
        science.width_um
        and science.centre_um > END_OF_K_UM
        and design.camera.sky_mag_arcsec2 == "auto"
    ):
        yield (
            "Past K, the warm air outshines the dark sky, and is left out of an exposure's "
            "background. Give the whole of it as camera.sky_mag_arcsec2."
        )


def _pyramid(design: Design, loop: HighOrderLoop, pyramid: Pyramid) -> Iterator[str]:
    if design.wfs.modulation < 1:
        yield (
            "With under 1 λ/D of modulation, much light leaves the pyramid's pupils. This model "
            "ignores that, and so understates the noise."
        )
    if pyramid.follows_residual and loop.reconstructor.is_tomographic:
        yield (
            "The pyramid's optical gain is found as if the stars were averaged, not from the "
            "residual of tomography, so its noise is only a rough guide."
        )
    if (
        design.wfs.optical_gain == 1
        and (gain := optical_gain_bound(loop, pyramid)) < _DOUBTFUL_GAIN
    ):
        yield (
            f"wfs.optical_gain = 1 is too hopeful: this residual makes it {gain:.2f} or less. "
            'Set it to "auto".'
        )


def _spots(design: Design, spot: Spot) -> Iterator[str]:
    if spot.on_pixels is None:
        return
    field = spot.on_pixels.pixels * spot.on_pixels.pixel * spot.on_pixels.resolution
    keys = "field_arcsec" if design.wfs.centroid == "quad-cell" else "pixels or wfs.pixel_arcsec"
    mend = f"A real sensor is then biased as well as noisy. Raise wfs.{keys}."
    if (lost := spot.lost) and lost > _MOST_LOST:
        yield (
            f"The spot does not fit: {lost:.0%} of its light misses the sensor's field of "
            f"{field / ARCSEC:.3g}″. {mend}"
        )
    elif design.guide_star.is_laser and spot.longest > field:
        yield (
            f"The longest laser spot, {spot.longest / ARCSEC:.3g}″, does not fit the sensor's "
            f"field of {field / ARCSEC:.3g}″. {mend}"
        )


def _faint_stars(point: OperatingPoint, steering: Steered) -> Iterator[str]:
    each = enumerate(zip(point.tilt_noise.peak_ratios, steering.weights, strict=False), start=1)
    used = ((ratio, star) for star, (ratio, weight) in each if weight > _LEAST_WEIGHT)
    if not (faint := sorted(pair for pair in used if pair[0] < LEAST_PEAK_RATIO)):
        return
    (ratio, star), mend = faint[0], "Raise tip_tilt.integration_ms, or find a better star."
    if ratio < 1 and steering.motion.trace > _LOST_MOTION**2:
        yield (
            "A tip-tilt star is too faint to measure, or the lasers leave it no image. Its noise "
            "moves the target by arcseconds: a real loop would lose it, so these figures mean "
            f"nothing. {mend}"
        )
        return
    which = f"Tip-tilt star {star}" if len(steering.weights) > 1 else "The tip-tilt star"
    yield (
        f"{which} is too faint, or too little sharpened, to measure well: its brightest pixel "
        f"has {min(ratio, 2.9):.2g} times its noise, and under {LEAST_PEAK_RATIO} a real "
        f"sensor does worse than this one. {mend}"
        + f" In all, {len(faint)} stars are so."
        * (len(faint) > 1)
    )


def _tip_tilt_stars(tilt: TipTiltLoop, point: OperatingPoint, steering: Steered) -> Iterator[str]:
    stars, mirrors = np.array(tilt.stars), len(point.sightline.loop.mirrors)
    if mirrors > 1 and (len(stars) < PLATE_SCALE_STARS or in_a_line(stars)):
        yield (
            "With several mirrors, the plate scale needs three tip-tilt stars that are not in a "
            "line. Without them the model errs on the safe side: it leaves up to 1.6 times the "
            "motion of an exact solution."
        )
    if not tilt.controller.corrects:
        yield "With tip_tilt.gain = 0, tip and tilt are not corrected at all."
        return
    yield from _faint_stars(point, steering)
    now, best = (math.sqrt(each.trace / 2) / MAS for each in (steering.motion, steering.with_mmse))
    if best < _MUCH_LESS_MOTION * now:
        yield (
            f"Least squares weighs the tip-tilt stars badly here, and leaves {now:.3g} mas. With "
            f'tip_tilt.method = "mmse" they would leave {best:.3g} mas.'
        )


def _lasers(design: Design, loop: HighOrderLoop) -> Iterator[str]:
    source = design.guide_star
    if loop.reconstructor.is_tomographic and loop.stars > 1 and source.height_m < LOWEST_SODIUM_M:
        few = len(loop.mirrors) > 1 and len(design.tip_tilt.positions_arcsec) < PLATE_SCALE_STARS
        yield (
            "With several lasers under 50 km, the error is uncertain by 15 %"
            + ", and here it may be 20 % too low" * few
            + "."
        )
    if source.thickness_m > source.height_m / 3 and not why_idle(design, "guide_star.thickness_m"):
        yield (
            f"guide_star.thickness_m = {source.thickness_m:g} is much for so low a laser, and "
            "makes its spots very long. A Rayleigh laser's range gate is usually under 1000 m."
        )


def _merging(design: Design, loop: HighOrderLoop, budget: Budget) -> Iterator[str]:
    """By the anisoplanatism between each layer and the nearest one that the estimator has."""
    air, reconstructor = loop.turbulence, loop.reconstructor
    if not 0 < reconstructor.layers_solved(len(air.weights)) < np.count_nonzero(loop.shrinking):
        return
    model = reconstructor.model_layers(air, loop.source, loop.conjugation)
    misplaced = np.abs(loop.layer_heights[:, None] - model.heights).min(axis=1)
    angles = np.abs(np.array(loop.source.directions) - reconstructor.aim)
    angle = max(float(angles.mean()), reconstructor.field_radius / 2)
    phase = (angle / air.coherence(misplaced * (loop.shrinking > 0))) ** (5 / 6)
    error_nm = phase * SEEING_WAVELENGTH / (2 * math.pi) / NANOMETRE
    if error_nm**2 > _MOST_MERGING * sum(getattr(budget, term) ** 2 for term in TERMS):
        yield (
            f"tomography.layers = {design.tomography.layers} is few for this profile and these "
            "angles. Merging the layers adds to the error, and a small change of the profile may "
            "merge them otherwise, so that the figures jump. More model layers would mend that."
        )


def _mirrors(design: Design) -> Iterator[str]:
    heights = sorted({design.dm.conjugation_m, *design.tomography.mirror_heights_m})
    gaps = (high - low for low, high in itertools.pairwise(heights))
    if (gap := min(gaps, default=math.inf)) < _LEAST_GAP_M:
        yield (
            f"Two mirrors are only {gap:g} m apart. The model gives them any stroke, so they reach "
            "other heights by pulling against each other, as real ones could not."
        )


def caveats(
    design: Design,
    system: System,
    point: OperatingPoint,
    sampling: Sampling,
    static: Wavefront | None,
    budget: Budget,
) -> Iterator[str]:
    """Reasons to doubt the numbers themselves."""
    loop = point.sightline.loop
    if static is not None:
        step = 2 * math.pi * static.slope * loop.diameter / len(static.path) / system.wavelength
        if step > _STEEPEST_PHASE_STEP:
            yield (
                f"The static errors change by {step:.2g} rad rms from one pixel of the pupil to "
                "the next, so the image is only rough."
            )
    if not loop.controller.corrects:
        if design.guide_star.is_laser and design.loop.mode == "closed":
            yield "With loop.gain = 0 nothing is corrected, not even tip and tilt."
        return
    yield from _mirrors(design)
    yield from _merging(design, loop, budget)
    if isinstance(loop.sensor, Pyramid):
        yield from _pyramid(design, loop, loop.sensor)
    if (tip := tip_of(system.loop)) and tip.strehl < _LEAST_STREHL_ON_TIP:
        yield (
            f"The Strehl ratio on the pyramid's tip is under {_LEAST_STREHL_ON_TIP:g}. A real loop "
            "is hard to close there, and the non-linearity is only a rough guide."
        )
    if system.vibration and not system.tip_tilt and isinstance(loop.controller, Predictor):
        left, whole = point.extras.vibration, residual_motion(system.vibration, NO_CORRECTION)
        if left and left.trace > whole.trace:
            yield (
                "The predictor knows only the wind, and amplifies the vibration. A real system "
                "would give tip and tilt a filter of their own."
            )
    if loop.measurement.spot:
        yield from _spots(design, loop.measurement.spot)
    if system.tip_tilt and point.steering:
        yield from _lasers(design, loop)
        yield from _tip_tilt_stars(system.tip_tilt, point, point.steering)
    if budget.noise > _LOST_NOISE_NM:
        yield (
            "The guide source is far too faint to measure: its noise asks the mirror for more "
            "stroke than any has. A real loop would not close, so these figures mean nothing."
        )
    if not sampling.resolved:
        yield (
            "The loop's resonance is narrower than the finest grid, so the servo lag and the "
            "aliasing are rough. Lower loop.gain."
        )
    if loop.diameter < _FEW_LENSLETS * max(loop.sensor.pitch, loop.mirror.pitch):
        yield (
            f"With fewer than {_FEW_LENSLETS} lenslets or actuators across, the pupil's edge "
            "matters, and this model of an endless aperture is only a rough guide."
        )
    limit = closed_loop_of(design.loop, "refined").max_gain
    if design.loop.mode == "closed" and design.loop.gain >= limit:
        yield (
            f"A real, sampled loop would be unstable past a gain of {limit:.3g}; "
            "only the paper's continuous model allows this one."
        )
