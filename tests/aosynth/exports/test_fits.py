import numpy as np
import pytest
from astropy.io import fits
from astropy.wcs import WCS

import aosynth
from aogui.cli import main
from aosynth.exports.fits import write_fits
from support import design, result, work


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
