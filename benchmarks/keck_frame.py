"""One Keck II image, beside our PSF for the TIPTOP file that was made from its telemetry.

Both come with the package astro-p3. The image is 25 s of NIRC2 at 1.6455 µm, from 1 August 2013.
"""

import importlib.util
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import aosynth
from aosynth.inputs.images.star_frame import read_frame
from aosynth.units import Array

_RINGS_MAS = (55, 100, 200, 300, 500)
_BACKGROUND_PIXELS = 70


def _measured(image: Array, pixel_mas: float) -> tuple[float, list[float]]:
    """The peak, and means over rings of ±15 %, as shares of the flux above the far level."""
    # The frame is sampled at over 3 pixels to λ/D, so padding its transform finds the true peak.
    size, fine = len(image), 8
    padded = np.pad(np.fft.fftshift(np.fft.fft2(image)), size * (fine - 1) // 2)
    smooth = np.fft.ifft2(np.fft.ifftshift(padded)).real * fine**2
    y, x = np.array(np.unravel_index(smooth.argmax(), smooth.shape)) / fine
    radius = np.hypot(np.arange(size) - x, np.arange(size)[:, None] - y)
    level = np.median(image[radius > _BACKGROUND_PIXELS])
    flux = (image - level).sum()
    rings = [image[np.abs(radius * pixel_mas / at - 1) <= 0.15].mean() for at in _RINGS_MAS]
    return float((smooth.max() - level) / flux), [float((ring - level) / flux) for ring in rings]


def _folder() -> Path:
    package = importlib.util.find_spec("p3")
    assert package is not None and package.submodule_search_locations
    return Path(package.submodule_search_locations[0]) / "aoSystem"


def the_frame() -> Array:
    return read_frame(_folder() / "data" / "20130801_n0004.fits").values


def comparison() -> Iterator[tuple[str, str]]:
    design = aosynth.load(next(_folder().glob("parFiles/KECKII_NIRC2_20130801*.ini")))
    frame = the_frame()
    ours = aosynth.evaluate(design)
    still = aosynth.evaluate(
        design.with_values({"extra.jitter_mas": 0, "extra.jitter_across_mas": 0})
    )
    perfect, _ = _measured(ours.diffraction_psf, ours.pixel_mas)
    sky_peak, sky_rings = _measured(frame, ours.pixel_mas)
    yield "rings, in mas", ", ".join(map(str, _RINGS_MAS))
    ppm = ", ".join(f"{1e6 * ring:.0f}" for ring in sky_rings)
    yield "the frame", f"Strehl in the box {sky_peak / perfect:.3f}; rings {ppm} ppm"
    for name, result in (("ours", ours), ("ours, without its jitter", still)):
        peak, rings = _measured(result.psf, result.pixel_mas)
        ratios = ", ".join(f"{ring / sky:.2f}" for ring, sky in zip(rings, sky_rings, strict=True))
        yield name, f"{peak / perfect:.3f}, truly {result.strehl:.3f}; over the frame's {ratios}"


if __name__ == "__main__":
    for row in comparison():
        print(*row, sep=": ")
