"""One frame of the live star, as three pictures."""

from dataclasses import replace

import numpy as np

from aosynth.charts.image import INTENSITY
from aosynth.charts.scales import round_up
from aosynth.charts.shapes import Figure, Picture
from aosynth.design.wording import band_text
from aosynth.studies.camera import Camera, CameraFrame
from aosynth.units import ARCSEC, NANOMETRE

# What is on show: this many control radii, or widths of the seeing.
_CONTROL_RADII, _SEEINGS = 1.3, 1.1


def frame_pictures(camera: Camera, frame: CameraFrame) -> dict[str, Figure]:
    """The images keep their scales when the correction is switched, so that they compare."""
    work, loop, middle = camera.work, camera.work.loop, len(frame.image) // 2
    r0, pixel = loop.turbulence.r0_at(camera.wavelength), camera.pixel_mas / 1000
    reach = camera.wavelength * max(_CONTROL_RADII * loop.sensor.cutoff, _SEEINGS / r0) / ARCSEC
    half = min(round(reach / pixel), middle - 1)
    shown, angles = slice(middle - half, middle + half + 1), pixel * np.arange(-half, half + 1)
    short = Picture(
        f"Short exposure {band_text(work.design)}",
        "x (arcsec)",
        "y (arcsec)",
        INTENSITY,
        frame.image[shown, shown] / camera.perfect_peak,
        angles,
        angles,
        (1e-6 if loop.diameter / loop.sensor.pitch > 24 else 1e-5, 1.0),
        log=True,
    )
    mean = frame.mean[shown, shown] / camera.perfect_peak
    top, x = round_up(2.5 * work.budget_nm.total), camera.screens.x
    title = "Residual wavefront" if loop.controller.corrects else "Uncorrected wavefront"
    return {
        "short-exposure": short,
        "long-exposure": replace(short, title="Long exposure", values=mean),
        "wavefront": Picture(
            title, "x (m)", "y (m)", "Path (nm)", frame.path / NANOMETRE, x, x, (-top, top)
        ),
    }
