"""The tip-tilt loop of a laser system: its stars, its camera and its controller."""

import math
from typing import NamedTuple

from aosynth.design.design import Design
from aosynth.physics.control.choice import controller_of
from aosynth.physics.control.controller import Controller
from aosynth.physics.photometry.flux import Frame, frame_of, starlight
from aosynth.physics.photometry.sources import directions_of
from aosynth.units import ARCSEC, MAS, MILLISECOND


class TiltCamera(NamedTuple):
    wavelength: float
    lenslets: int
    """Those that are lit."""
    area: float
    """Of one."""
    pixels: int
    pixel: float
    diffusion: float
    """Its FWHM, as an angle."""
    centroid: str


class TipTiltLoop(NamedTuple):
    stars: tuple[complex, ...]
    controller: Controller
    given_noise: float | None
    """σ of each star, per axis and frame, if it is not to come from its image."""
    camera: TiltCamera
    frame: Frame
    is_mmse: bool
    """Whether the stars are combined for the least motion, and not by least squares."""


def tip_tilt_of(design: Design, obscuration: float) -> TipTiltLoop:
    table, diameter = design.tip_tilt, design.telescope.diameter_m
    magnitudes = table.magnitudes or (table.magnitude,) * len(table.positions_arcsec)
    light = starlight(
        table.band, table.temperature_k, magnitudes, table.sky_mag_arcsec2, table.band_um
    )
    filled = math.pi / 4 * (1 - obscuration**2)
    lit = table.lenslets**2 if table.lenslets < 3 else max(round(filled * table.lenslets**2), 4)
    pixel = light.wavelength * table.lenslets / (2 * diameter)
    if table.pixel_mas != "auto":
        pixel = table.pixel_mas * MAS
    camera = TiltCamera(
        wavelength=light.wavelength,
        lenslets=lit,
        area=filled * diameter**2 / lit,
        pixels=2 if table.centroid == "quad-cell" else table.pixels,
        pixel=pixel,
        diffusion=table.diffusion_pixels * pixel,
        centroid=table.centroid,
    )
    exposure = table.integration_ms * MILLISECOND
    return TipTiltLoop(
        stars=directions_of(table.positions_arcsec),
        controller=controller_of(table.loop, design.model.fidelity),
        given_noise=None if table.noise_mas == "auto" else table.noise_mas * MAS,
        camera=camera,
        frame=frame_of(table, light, camera.area, (pixel / ARCSEC) ** 2, exposure),
        is_mmse=table.method == "mmse",
    )
