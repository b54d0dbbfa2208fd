"""Have ScopeSim itself put stars through our exports. dev.py runs this; it needs no network."""

import contextlib
import io
import logging
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from astropy import units
from astropy.io import fits
from scopesim.effects import FieldConstantPSF, FieldVaryingPSF
from scopesim.optics import image_plane_utils
from scopesim.optics.fov import FieldOfView2D

import aosynth
from aogui.cli import main
from aosynth.units import Array

PIXEL_MAS, SIZE, HALF_VIEW = 10, 65, 50
# The guide star is off both axes and the diagonals, so that no flip or turn of the field is hidden.
SETTINGS = {
    "science.pixel_mas": PIXEL_MAS,
    "science.pixels": SIZE - 1,
    "science.offset_arcsec": 0,
    "guide_star.magnitude": 8,
    "guide_star.positions_arcsec": [[9, 4]],
    "static.zernike_nm": [0, 0, 0, 0, 0, 0, 30, 70],
}
BANDS = {"K": 2.2, "J": 1.25, "H": 1.635}


def export(command: str, path: Path, *options: str) -> str:
    settings = [f"--set={key}={value}" for key, value in SETTINGS.items()]
    wanted = ["--bands", ",".join(BANDS), "--scopesim", str(path), *options]
    said = io.StringIO()
    with contextlib.redirect_stdout(said), contextlib.redirect_stderr(said):
        assert main([command, "paper", *settings, *wanted]) == 0, said.getvalue()
    return str(path)


def observed(effect: Any, wavelength: float, x: float = 0, y: float = 0) -> Array:
    """The image of one star, in the middle of a small view about (x, y) arcseconds."""
    edges = np.array([-1, 1]) * (HALF_VIEW + 0.5) * PIXEL_MAS / 1000
    header = image_plane_utils.header_from_list_of_xy(
        (x + edges) / 3600, (y + edges) / 3600, PIXEL_MAS / 3.6e6
    )
    header.update(image_plane_utils.header_from_list_of_xy(edges, edges, PIXEL_MAS / 1000, "D"))
    view = FieldOfView2D(header, np.array([0.98, 1.02]) * wavelength * units.um, area=units.m**2)
    sky = np.zeros((2 * HALF_VIEW + 1,) * 2)
    sky[HALF_VIEW, HALF_VIEW] = 1
    view.hdu, view.fields = fits.ImageHDU(sky, header), [None]
    middle = slice(HALF_VIEW - SIZE // 2, HALF_VIEW + SIZE // 2 + 1)
    return np.asarray(effect.apply_to(view).hdu.data[middle, middle])


def expected(band: str, x: float = 0, y: float = 0) -> Array:
    target = {
        "science.offset_arcsec": np.hypot(x, y),
        "science.direction_deg": np.degrees(np.arctan2(y, x)),
    }
    design = aosynth.load("paper").with_values(
        SETTINGS | target | {"science.band": band, "science.pixels": SIZE}
    )
    psf = aosynth.evaluate(design).psf
    return np.asarray(psf / psf.sum())


def assert_same(found: Array, wanted: Array, what: str) -> None:
    error = np.abs(found - wanted).max() / wanted.max()
    assert error < 1e-3, f"{what}: off by {error:.2g} of the peak"


def check(folder: Path) -> int:
    options = {"rounded_edges": False, "convolve_mode": "same"}
    constant = FieldConstantPSF(filename=export("run", folder / "one.fits"), **options)
    cube = export("field", folder / "many.fits", "--half-width", "20", "--count", "3")
    varying, stars = FieldVaryingPSF(filename=cube, **options), 0
    for band, wavelength in BANDS.items():
        assert_same(observed(constant, wavelength), expected(band), band)
        # At the places computed, and then just either side of a border between two.
        places: dict[tuple[float, float], tuple[float, float]] = {
            (x, y): (x, y) for x, y in ((0, 0), (20, 0), (0, 20), (-20, 20), (20, -20))
        }
        places |= {(9.3, -29): (0, -20), (10.7, -29): (20, -20)}
        for star, nearest in places.items():
            assert_same(
                observed(varying, wavelength, *star), expected(band, *nearest), f"{band} at {star}"
            )
        stars += 1 + len(places)
    return stars


if __name__ == "__main__":
    logging.disable(logging.INFO)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as place:
        print(f"ScopeSim gave each of {check(Path(place))} stars the right PSF, on its own pixel.")
