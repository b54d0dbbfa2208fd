"""A made-up frame, for trying the fit when there is no real one."""

import math

import numpy as np

from aosynth.computation import Computation
from aosynth.inputs.images.star_frame import HeaderCard, StarFrame
from aosynth.inputs.links import Resolved

_ELECTRONS, _SKY, _READ_NOISE = 3e6, 40, 5


def _made_up_values(resolution_mas: float) -> dict[str, float]:
    return {
        "atmosphere.seeing_arcsec": 0.9,
        "extra.rms_nm": 120,
        "extra.exponent": -2.5,
        "extra.jitter_mas": float(f"{0.3 * resolution_mas:.2g}"),
        "extra.jitter_across_mas": float(f"{0.1 * resolution_mas:.2g}"),
        "extra.jitter_angle_deg": 30,
    }


def example_frame(resolved: Resolved) -> StarFrame:
    """Of this design, but with those values."""
    own = Computation(resolved)
    resolution, loop = own.resolution_mas, own.system.loop
    pixels = min(max(2 * math.ceil(3.5 * loop.diameter * loop.sensor.cutoff), 96), 256)
    pixel = float(f"{resolution * max(0.5, 3 * loop.diameter * loop.sensor.cutoff / pixels):.3g}")
    image = {"science.pixel_mas": pixel, "science.pixels": pixels}
    psf = Computation(resolved.with_values(_made_up_values(resolution) | image)).psf
    random, science = np.random.default_rng(0), resolved.design.science
    values = random.poisson(_ELECTRONS * psf + _SKY) + random.normal(0, _READ_NOISE, psf.shape)
    header = {"PIXSCALE": HeaderCard(pixel, "mas"), "WAVELEN": HeaderCard(science.centre_um, "um")}
    note = "This frame is made up. Open or drop a FITS file, and click the star."
    return StarFrame(values, header, (note,))
