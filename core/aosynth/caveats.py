"""What a user should know before trusting a result."""

import math
from collections.abc import Iterator

import numpy as np

from aosynth.design.design import Design
from aosynth.design.keys import why_idle
from aosynth.imaging.aperture import MOST_MAP_PIXELS, Outline, aperture_of
from aosynth.imaging.optical_gain import hopeful_gain
from aosynth.imaging.static import Wavefront
from aosynth.linked import Linked
from aosynth.physics.sampling import Sampling
from aosynth.physics.stability import max_gain
from aosynth.physics.system import System
from aosynth.physics.tip_tilt import LEAST_PEAK_RATIO, PLATE_SCALE_STARS, in_a_line

_FEW_LENSLETS = 6
_DOUBTFUL_GAIN = 0.9
_STEEPEST_PHASE_STEP = 0.35
_LOW_LASER_M = 50_000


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


def _pyramid(design: Design, system: System) -> Iterator[str]:
    if design.wfs.modulation < 1:
        yield (
            "With under 1 λ/D of modulation, much light leaves the pyramid's pupils. This model "
            "ignores that, and so understates the noise."
        )
    if design.wfs.optical_gain == "auto" and design.tomography.method == "mmse":
        yield (
            "The pyramid's optical gain is found as if the stars were averaged, not from the "
            "residual of tomography, so its noise is only a rough guide."
        )
    if design.wfs.optical_gain == 1 and (gain := hopeful_gain(system)) < _DOUBTFUL_GAIN:
        yield (
            f"wfs.optical_gain = 1 is too hopeful: this residual makes it {gain:.2f} or less. "
            'Set it to "auto".'
        )


def _lasers(design: Design, system: System) -> Iterator[str]:
    assert system.tip_tilt is not None
    source, stars = design.guide_star, np.array(system.tip_tilt.stars)
    ratios = system.tilt_noise.peak_ratios if system.tilt_noise and system.tip_tilt.loop else ()
    if faint := [number for number, ratio in enumerate(ratios, 1) if ratio < LEAST_PEAK_RATIO]:
        which = f"Tip-tilt star {faint[0]}" + f" (and {len(faint) - 1} more)" * (len(faint) > 1)
        yield (
            f"{which if len(stars) > 1 else 'The tip-tilt star'} is too faint to measure well: its "
            f"brightest pixel has {ratios[faint[0] - 1]:.2g} times its noise. Under "
            f"{LEAST_PEAK_RATIO}, a real sensor does worse than this. Raise "
            "tip_tilt.integration_ms, or find a brighter star."
        )
    few = len(system.mirrors) > 1 and len(stars) < PLATE_SCALE_STARS
    if few:
        yield (
            "Several mirrors with fewer than three tip-tilt stars leave the plate scale free. "
            "Strehl may be up to 0.06 too low."
        )
    elif len(system.mirrors) > 1 and in_a_line(stars):
        yield "The tip-tilt stars are in a line, so their mean is used: no plate scale."
    if design.tomography.method == "mmse" and system.stars > 1 and source.height_m < _LOW_LASER_M:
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


def caveats(
    design: Design, system: System, sampling: Sampling, static: Wavefront | None
) -> Iterator[str]:
    """Reasons to doubt the numbers themselves."""
    if static is not None:
        step = 2 * math.pi * static.slope * system.diameter / len(static.path) / system.wavelength
        if step > _STEEPEST_PHASE_STEP:
            yield (
                f"The static errors change by {step:.2g} rad rms from one pixel of the pupil to "
                "the next, so the image is only rough."
            )
    if (loop := system.loop) is None:
        return
    if system.sensor.image is not None:
        yield from _pyramid(design, system)
    if system.tip_tilt is not None:
        yield from _lasers(design, system)
    if not sampling.resolved:
        yield (
            "The loop's resonance is narrower than the finest grid, so the aniso-servo and "
            "aliasing terms are rough. Lower loop.gain."
        )
    if system.diameter < _FEW_LENSLETS * max(system.sensor.pitch, system.mirror.pitch):
        yield (
            f"With fewer than {_FEW_LENSLETS} lenslets or actuators across, the pupil's edge "
            "matters, and this model of an endless aperture is only a rough guide."
        )
    if loop.closed and not loop.sampled and loop.gain >= (limit := max_gain(loop.lag_frames, True)):
        yield (
            f"A real, sampled loop would be unstable past a gain of {limit:.3g}; "
            "only the paper's continuous model allows this one."
        )
