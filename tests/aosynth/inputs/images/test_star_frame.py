"""Frames and their headers, as cameras write them."""

import numpy as np
import pytest
from astropy.io import fits

from aosynth import Design, DesignError
from aosynth.inputs.images.frame_header import pixel_scale, science_band
from aosynth.inputs.images.star_frame import HeaderCard, StarFrame, read_frame

IMAGE = np.arange(120.0).reshape(10, 12)
DEGREES = 12.25 / 3.6e6


def frame(cards):
    return StarFrame(
        IMAGE,
        {k: HeaderCard(*v) if isinstance(v, tuple) else HeaderCard(v) for k, v in cards.items()},
    )


@pytest.mark.parametrize(
    "cards",
    [
        {"PIXSCALE": 0.01225},
        {"PIXSCALE": "0.01225", "CDELT1": 1, "CDELT2": 1},
        {"PIXSCAL": 12.25},
        {"PIXELSCL": (12.25, "[mas/pixel]")},
        {"ESO INS PIXSCALE": (0.01225, "Pixel scale (arcsec)")},
        {"SCALE": (0.01225, '"/px'), "PLTSCALE": (1.38, "arcsec/mm")},
        {"CDELT1": -DEGREES, "CDELT2": DEGREES},
        {"CDELT1": 12.25, "CUNIT1": "mas"},
        {"CDELT1": 1, "CDELT2": 1, "PC1_1": DEGREES, "PC2_2": DEGREES, "CUNIT1": "deg"},
        {
            "CD1_1": 0.6 * DEGREES,
            "CD2_1": 0.8 * DEGREES,
            "CD1_2": -0.8 * DEGREES,
            "CD2_2": 0.6 * DEGREES,
        },
    ],
)
def test_the_pixel_scale_in_each_dialect(cards):
    values, note = pixel_scale(frame(cards))
    assert values["science.pixel_mas"] == pytest.approx(12.25) and next(iter(cards)) in note


@pytest.mark.parametrize(
    ("cards", "words"),
    [
        ({"CDELT1": 1.0, "SCALE": 2.0, "PIXSCALE": True}, "no pixel scale"),
        ({"CDELT1": DEGREES, "CDELT2": 2 * DEGREES}, "not square"),
        ({"CDELT1": DEGREES, "PIXSCALE": 0.04}, "but its PIXSCALE gives 40"),
    ],
)
def test_a_scale_in_doubt_is_asked_for(cards, words):
    with pytest.raises(DesignError, match=words):
        pixel_scale(frame(cards))


@pytest.mark.parametrize(
    ("cards", "centre", "width", "words"),
    [
        ({"CENWAVE": 1.6455, "MINWAVE": 1.633, "MAXWAVE": 1.658}, 1.6455, 0.025, "CENWAVE"),
        ({"WAVELEN": (2.2e-6, "[m]"), "BANDWID": 3e-7}, 2.2, 0.3, "WAVELEN"),
        ({"LAMBDA": 2150, "FILTER": "K_s"}, 2.15, 0.32, "LAMBDA"),
        ({"WAVELENG": 16500}, 1.65, 0, "one wavelength"),
        ({"ESO INS CWLEN": (3800, "nm")}, 3.8, 0, "CWLEN"),
        ({"FILTER": "h"}, 1.635, 0.29, "FILTER"),
        ({"FILTER": "PK50 + FEII"}, 1.25, 0, "the design's"),
    ],
)
def test_the_band_in_each_dialect(cards, centre, width, words):
    values, note = science_band(frame(cards), Design().science)
    science = Design().with_values(values).science
    assert (science.centre_um, science.width_um) == pytest.approx((centre, width)) and words in note


@pytest.mark.parametrize("name", ["frame.fits", "FRAME.FIT.gz"])
def test_extensions_and_cubes(tmp_path, name):
    cube = np.array([IMAGE, 3 * IMAGE, 5 * IMAGE])
    spectral = fits.Header({"CTYPE3": "WAVE", "CRVAL3": 2000, "CDELT3": 50, "CUNIT3": "nm"})
    hdus = [
        fits.PrimaryHDU(header=fits.Header({"PIXSCALE": 0.02})),
        fits.ImageHDU(np.ones((10, 12)), name="ERR"),
        fits.ImageHDU((cube + 40_000).astype(np.uint16), name="SCI"),
        fits.ImageHDU(cube[None], spectral, name="SPECTRA"),
        fits.CompImageHDU(IMAGE.astype(np.int32), name="PACKED"),
    ]
    fits.HDUList(hdus).writeto(path := tmp_path / name)
    mean = read_frame(path)
    assert np.array_equal(mean.values, 3 * IMAGE + 40_000) and "PIXSCALE" in mean.header
    assert "extension 2 (SCI)" in mean.notes[0] and "mean of the cube's 3" in mean.notes[1]
    assert np.array_equal(read_frame(path, "2", 2).values, 5 * IMAGE + 40_000)
    assert np.array_equal(read_frame(path, "packed").values, IMAGE)
    middle = read_frame(path, "spectra")
    assert np.array_equal(middle.values, 3 * IMAGE)
    assert science_band(middle, Design().science).values["science.wavelength_um"] == 2.05
    for options, words in ((("DQ",), "try 1 \\(ERR\\)"), ((2, 3), "they are 0 to 2")):
        with pytest.raises(DesignError, match=words):
            read_frame(path, *options)


def test_what_is_no_image_says_so(tmp_path):
    fits.writeto(whole := tmp_path / "whole.fits", np.ones((64, 64)))
    fits.writeto(tmp_path / "line.fits", np.ones((1, 64)))
    fits.PrimaryHDU().writeto(tmp_path / "empty.fits")
    (tmp_path / "cut.fits").write_bytes(whole.read_bytes()[:9000])
    (tmp_path / "text.fits").write_text("A star")
    causes = {"line": "64 × 1", "empty": "no image", "cut": "truncated", "text": "not a FITS"}
    for name, words in causes.items():
        with pytest.raises(DesignError, match=rf"{name}\.fits.*{words}"):
            read_frame(tmp_path / f"{name}.fits")
    with pytest.raises(DesignError, match="array of numbers"):
        read_frame([["a"]])
