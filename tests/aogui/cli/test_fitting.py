"""`aogui fit`."""

import json

import numpy as np
import pytest
from astropy.io import fits

import aosynth
from simulated_frames import noisy, star


@pytest.fixture
def frame(tmp_path):
    night = {"atmosphere.seeing_arcsec": 0.9, "science.wavelength_um": 2.2, "extra.rms_nm": 150}
    light, *_ = star(aosynth.load("general-4m").with_values(night), 55, 64)
    header = fits.Header({"PIXSCALE": 0.055, "CENWAVE": 2.2})
    fits.writeto(path := tmp_path / "star.fits", noisy(5e6 * light), header)
    return path


def test_the_json_the_design_and_the_fits_file_agree(run, frame, tmp_path):
    saved, out = tmp_path / "night.toml", tmp_path / "fit.fits"
    status, text, _ = run("fit", "general-4m", frame, "--json", "--save", saved, "--fits", out)
    found = json.loads(text)
    assert status == 0 and found["values"].keys() == found["errors"].keys()
    assert found["values"]["atmosphere.seeing_arcsec"] == pytest.approx(0.9, rel=0.03)
    assert all(key in " ".join(found["warnings"]) for key in ("PIXSCALE", "CENWAVE", "0.05"))
    for path in (saved, out):
        assert aosynth.evaluate(aosynth.load(path)).strehl == pytest.approx(found["strehl"])
    image, residual = fits.getdata(frame), fits.getdata(out, "RESIDUAL")
    assert np.allclose(fits.getdata(out, "MODEL") + residual, image)
    assert found["misfit"] == pytest.approx(np.abs(residual).sum() / image.sum())


def test_what_is_set_counts_above_the_header(run, frame):
    _, text, _ = run(
        "fit", "general-4m", frame, "--set", "science.wavelength_um=2.1", "--pixel-mas", 52.5
    )
    assert "Strehl at 2.1 µm" in text and "CENWAVE" not in text and "PIXSCALE" not in text


def test_the_image_is_never_written_over(run, frame):
    before = frame.read_bytes()
    status, _, error = run("fit", "general-4m", frame, "--fits", frame)
    assert status == 2 and "star.fits" in error and frame.read_bytes() == before
