import json

import numpy as np
import pytest
from astropy.io import fits
from astropy.wcs import WCS

import aosynth
from aogui.cli import main
from aosynth.design.band_lists import band_names
from aosynth.exports.fits import write_fits
from aosynth.inputs.design.design_file import study_in
from aosynth.physics.terms import residual
from support import DATA, design, figures, result, work


def test_extensions_units_and_the_design_inside(tmp_path):
    found = result(
        {"name": "Ångström's 望遠鏡\n" * 9, "static.zernike_nm": [0, 50, 0, 0, 0, 0, 40]}
    )
    write_fits(work(found), tmp_path / "out.fits", screens=2, seed=4)
    with fits.open(tmp_path / "out.fits", checksum=True) as hdus:
        hdus.verify("exception")
        spectra = [
            f"PSD_{term}"
            for term in ("HIGH_FREQUENCY", "ALIASING", "ANISO_SERVO", "NOISE", "TOTAL")
        ]
        assert [hdu.name for hdu in hdus[1:]] == [
            "PSF",
            "DIFFRACTION_PSF",
            "OTF",
            "OTF_IMAG",
            "STRUCTURE",
            *spectra,
            "SCREENS",
            "DESIGN",
            "SEEING_PSF",
            "CONTRAST",
        ]
        np.testing.assert_array_equal(hdus["PSF"].data, found.psf)
        assert hdus[0].header["STREHL"] == pytest.approx(found.strehl)
        assert WCS(hdus["PSF"].header).pixel_to_world_values(129, 128) == pytest.approx(
            (found.pixel_mas, 0)
        )
        aliasing = hdus["PSD_ALIASING"]
        assert (aliasing.data.sum() * aliasing.header["CDELT1"] ** 2) ** 0.5 == pytest.approx(
            18.74, rel=0.01
        )
        # The OTF's transform is the PSF: take one pixel off the axis.
        otf, step = hdus["OTF"].data + 1j * hdus["OTF_IMAG"].data, hdus["OTF"].header["CDELT1"]
        x = (np.arange(len(otf)) - len(otf) // 2) * step
        kernels = [np.exp(-2j * np.pi * x * at / 16) * np.sinc(x / 16) * step / 16 for at in (1, 2)]
        assert (kernels[0] @ otf @ kernels[1]).real == pytest.approx(found.psf[129, 130], rel=2e-3)
    assert aosynth.load(tmp_path / "out.fits") == found.design


def test_linked_files_come_back_from_the_export(tmp_path, monkeypatch):
    monkeypatch.setattr("platformdirs.user_data_path", lambda *_: tmp_path / "data")
    (tmp_path / "site.csv").write_text("height_m,weight\n5000,1\n")
    found = result({"atmosphere.profile_file": tmp_path / "site.csv"})
    write_fits(work(found), tmp_path / "out.fits")
    assert aosynth.load(tmp_path / "out.fits") == found.design
    (tmp_path / "site.csv").unlink()
    assert aosynth.evaluate(aosynth.load(tmp_path / "out.fits")).strehl == found.strehl


def test_a_cube_across_the_field(tmp_path):
    path = tmp_path / "cube.fits"
    assert (
        main(
            [
                "field",
                "paper",
                "--fits",
                str(path),
                "--half-width",
                "5",
                "--count",
                "3",
                "--set",
                "science.pixels=32",
            ]
        )
        == 0
    )
    row, plane = fits.getdata(path, "POSITIONS")[7], fits.getdata(path, "PSF")[7]
    single = result({"science.offset_arcsec": 5, "science.direction_deg": 90, "science.pixels": 32})
    assert (row["X_ARCSEC"], row["Y_ARCSEC"], row["STREHL"]) == pytest.approx((0, 5, single.strehl))
    np.testing.assert_allclose(plane, single.psf, rtol=1e-5)
    assert aosynth.load(path) == design({"science.pixels": 32})
    assert main(["field", "paper", "--fits", str(path), "--half-width", "500"]) == 2


def test_no_folder_is_named_and_a_link_elsewhere_comes_back_as_its_copy(tmp_path, monkeypatch):
    monkeypatch.setattr("platformdirs.user_data_path", lambda *_: tmp_path / "data")
    (folder := tmp_path / "private").mkdir()
    (folder / "site.csv").write_text("height_m,weight\n5000,1\n")
    (folder / "a.toml").write_text(
        f"# See {folder.as_posix()}\n"
        "[atmosphere]\nprofile_file = 'site.csv'\n[study]\nnotes = 'Look'"
    )
    original = aosynth.load(folder / "a.toml")
    write_fits(work(original), tmp_path / "out.fits")
    assert b"private" not in (tmp_path / "out.fits").read_bytes()
    again = aosynth.load(tmp_path / "out.fits")
    assert again.atmosphere.profile_file.endswith("site.csv") and study_in(again).notes == "Look"
    assert aosynth.evaluate(again).strehl == aosynth.evaluate(original).strehl


def test_the_first_releases_exports_open(tmp_path, monkeypatch):
    """The FITS file is one of its exports without the larger images."""
    monkeypatch.setattr("platformdirs.user_data_path", lambda *_: tmp_path)
    since = {"wfs.diffusion_pixels": 0, "vibration.shake_mas": 0}
    picture = aosynth.load(DATA / "format-1.png")
    preset = aosynth.load("general-4m").with_values(since | {"description": picture.description})
    assert picture == preset
    old = aosynth.load(DATA / "format-1.fits")
    assert old.with_values({"science.pixels": "auto", "atmosphere.profile_file": ""}) == preset
    assert aosynth.evaluate(old).r0_m == pytest.approx(fits.getval(DATA / "format-1.fits", "R0"))


def test_the_seeing_limited_image_and_the_contrast(tmp_path):
    found = result({"extra.jitter_mas": 9, "static.zernike_nm": [0, 0, 0, 60]})
    write_fits(work(found), tmp_path / "out.fits")
    seeing, contrast = (
        fits.getdata(tmp_path / "out.fits", name) for name in ("SEEING_PSF", "CONTRAST")
    )
    off = result({"loop.mode": "off", "science.pixels": len(found.psf)}).psf
    np.testing.assert_allclose(seeing, off, atol=2e-3 * off.max())
    plain = result()
    left = (plain.psf - plain.strehl * plain.diffraction_psf) / plain.diffraction_psf.max()
    np.testing.assert_allclose(contrast, left, atol=1e-6)


def test_contrast_is_zero_without_an_atmosphere():
    calm = {"model.terms": [], "science.band": "H", "extra.jitter_mas": 9}
    assert np.abs(result(calm).contrast).max() < 1e-6


def test_bands_share_one_wavefront_and_equal_separate_results(tmp_path, monkeypatch, capsys):
    sums, servo_filter = [], residual.servo_filter
    monkeypatch.setattr(
        residual,
        "servo_filter",
        lambda *given: sums.append(given[0].loop.controller) or servo_filter(*given),
    )
    auto = ["--set", "science.dispersion=auto"]
    assert main(["run", "paper", *auto, "--bands", "k, J,1.6", "--json"]) == 0
    bands = json.loads(capsys.readouterr().out)["bands"]
    real = [loop for loop in sums if loop.period]  # The others split aniso-servo into its parts.
    assert (list(bands), len(real)) == (["K", "J", "1.6"], 1)
    assert (
        main(["run", "paper", *auto, "--bands", "K,1.6", "--fits", str(tmp_path / "a.fits")]) == 0
    )
    for name, values in (("K", {"science.band": "K"}), ("1.6", {"science.wavelength_um": 1.6})):
        alone = result(values, {"science.dispersion": "auto"})
        assert figures(bands[name]) == pytest.approx(figures(alone.summary()), rel=1e-9)
        np.testing.assert_allclose(
            fits.getdata(tmp_path / "a.fits", f"PSF_{name}"), alone.psf, atol=1e-8
        )


def test_a_field_in_bands_and_for_scopesim(tmp_path):
    """ScopeSim itself opens such files in packaging/scopesim_check.py."""
    paths = ["--fits", str(tmp_path / "a.fits"), "--scopesim", str(tmp_path / "b.fits")]
    small = ["--set", "science.pixels=16", "--count", "2", "--half-width", "5"]
    assert main(["field", "paper", "--bands", "K,J", *paths, *small]) == 0
    with fits.open(tmp_path / "a.fits") as ours, fits.open(tmp_path / "b.fits") as theirs:
        names = "PSF POSITIONS DESIGN PSF_K POSITIONS_K PSF_J POSITIONS_J"
        assert [hdu.name for hdu in ours[1:]] == names.split()
        corner = {
            "science.offset_arcsec": 50**0.5,
            "science.direction_deg": -45,
            "science.band": "J",
        }
        assert ours["POSITIONS_J"].data["STREHL"][1] == pytest.approx(result(corner).strehl)
        assert [hdu.header.get("WAVE0") for hdu in theirs] == [None, 1.25, 2.2, None, None]
        assert theirs[1].shape == theirs[2].shape == (4, 29, 29)
        assert theirs[theirs[0].header["ECAT"]].data[0, -1] == 1


def test_a_decimal_comma_never_becomes_two_bands():
    assert band_names("1,25; 2,2") == band_names("1.25,2.2") == ("1.25", "2.2")
    assert band_names("3, 4") == ("3", "4")
    with pytest.raises(aosynth.DesignError, match="one wavelength or two"):
        band_names("J,2,2")


@pytest.mark.parametrize("count", [2, 3])
def test_an_even_grid_for_scopesim_is_warned_of(tmp_path, capsys, count):
    out = ["--scopesim", str(tmp_path / "field.fits"), "--set", "science.pixels=32"]
    assert main(["field", "paper", "--count", str(count), *out]) == 0
    assert ("odd count" in capsys.readouterr().err) == (count == 2)
