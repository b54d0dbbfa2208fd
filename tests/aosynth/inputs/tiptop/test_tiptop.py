import configparser
import contextlib
import itertools
import math

import numpy as np
import pytest
from astropy.io import fits
from hypothesis import given, settings
from hypothesis import strategies as st

import aosynth
from aosynth import DesignError
from support import ARCSEC, DATA, work

INI = """[telescope]
TelescopeDiameter = 4.
ObscurationRatio = 0.2  # a remark
Resolution = 128
[atmosphere]
Wavelength = 500e-9
Seeing = 0.9
Cn2Weights = [0.8,
    0.2]
Cn2Heights = [0, 9000]
WindSpeed = [8, 25]
WindDirection = [0., 90.]
[sources_science]
Wavelength = [2.2e-6, 1.6e-6]
Zenith = [2.0]
Azimuth = 45
[sources_HO]
Wavelength = 700e-9
Height = 0
[sensor_HO]
WfsType = 'Shack-Hartmann'
PixelScale = 800
FieldOfView = 4
NumberLenslets = [16]
NumberPhotons = [50]
NoiseVariance = [None]
[DM]
DmPitchs = [0.25]
[RTC]
LoopGain_HO = 0.4
SensorFrameRate_HO = 800.0
LoopDelaySteps_HO = 3
"""


@pytest.fixture
def opened(tmp_path):
    def load(*replacements, name="system.ini", text=INI):
        for old, new in zip(replacements[::2], replacements[1::2], strict=True):
            assert old in text
            text = text.replace(old, new)
        (tmp_path / name).write_text(text, "utf-8")
        return aosynth.load(tmp_path / name)

    return load


def test_the_keys_mean_what_they_mean_to_tiptop(opened):
    design = opened()
    found = aosynth.evaluate(design)
    assert found.r0_m == pytest.approx(0.976 * 5e-7 / (0.9 * ARCSEC))
    assert found.electrons == pytest.approx(50)
    assert (design.loop.integration_ms, design.loop.lag_ms, design.wfs.pitch_m) == (1.25, 2.5, 0.25)
    assert (design.dm.influence, design.dm.control_area, design.wfs.centroid) == (
        "ideal",
        "circle",
        "weighted-cog",
    )
    assert (design.science.wavelength_um, design.science.direction_deg) == pytest.approx((2.2, 45))
    warnings = " ".join(found.warnings)
    assert "Resolution" not in warnings and "--bands 2.2,1.6" in warnings
    assert design.origin.wavelengths_um == (2.2, 1.6)


def test_yaml_gives_the_same(opened):
    parser = configparser.ConfigParser(inline_comment_prefixes="#")
    parser.optionxform = str
    parser.read_string(INI)
    text = "".join(
        f"{name}:\n"
        + "".join(f"  {key}: {' '.join(value.split())}\n" for key, value in section.items())
        for name, section in parser.items()
        if section
    )
    assert opened(name="system.yml", text=text).with_values(
        {"description": ""}
    ) == opened().with_values({"description": ""})


def test_it_can_be_saved_as_ours_with_its_notes(opened, tmp_path):
    design = opened("NumberPhotons = [50]\n", "")
    aosynth.save(design, tmp_path / "ours.toml")
    assert aosynth.load(tmp_path / "ours.toml") == design
    assert "change no figure: telescope.Resolution" in (tmp_path / "ours.toml").read_text(
        encoding="utf-8"
    )
    assert aosynth.evaluate(design).budget_nm.noise == 0


def test_noise_variance_is_at_the_shortest_science_wavelength(opened):
    shack = aosynth.evaluate(opened("[None]", "[0.25]"))
    assert shack.nea_arcsec * ARCSEC == pytest.approx(0.5 * 1.6e-6 / (2 * math.pi * 0.25))
    pyramid = aosynth.evaluate(opened("[None]", "[0.25]", "Shack-Hartmann", "Pyramid"))
    assert work(pyramid).loop.measurement.variance == pytest.approx(0.25 * (1.6 / 0.7) ** 2)


def test_jitter_and_a_path_relative_to_a_parent(opened, tmp_path):
    for folder in ("data", "par"):
        (tmp_path / folder).mkdir()
    fits.writeto(tmp_path / "data" / "pupil.fits", np.ones((16, 16)))
    extras = "jitter_FWHM = [4.71, 2.355, 0.5]\nPathPupil = '/data/pupil.fits'"
    design = opened("Resolution = 128", extras, name="par/system.ini")
    assert design.telescope.pupil_file == str(tmp_path / "data" / "pupil.fits")
    jitter = design.extra.jitter_mas, design.extra.jitter_across_mas, design.extra.jitter_angle_deg
    assert jitter == pytest.approx((2, 1, -28.648), rel=1e-3)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[0.25]", "[0.25, 0.3]", "DmHeights needs one value for each"),
        ("Seeing = 0.9", "Seeing = __import__('os').abort()", "not run"),
        ("Seeing = 0.9", "", "Seeing is missing"),
        ("Seeing = 0.9", "Seeing = 1,2", "ambiguous"),
        ("Seeing = 0.9", "Seeing = 0.9\nseeing = 1", "twice"),
        ("800.0", "0", "above 0"),
        ("[DM]", "[DM", "not a valid INI"),
    ],
)
def test_refusals(opened, old, new, message):
    with pytest.raises(DesignError, match=message):
        opened(old, new)


VALUES = st.sampled_from(
    [
        "0",
        "-1",
        "[]",
        "None",
        "'x'",
        "1e999",
        "-1e999",
        "1e-320",
        "[[1]]",
        "{1}",
        "1j",
        "True",
        "9" * 400,
        "(",
        "[1, None]",
    ]
)


@given(
    st.dictionaries(
        st.integers(0, len(INI.splitlines()) - 1), VALUES | st.text(max_size=5), max_size=3
    ),
    st.booleans(),
)
@settings(max_examples=250)
def test_any_file_gives_a_design_or_a_design_error(opened, edits, as_yaml):
    lines = INI.splitlines()
    for at, value in edits.items():
        lines[at] = f"{lines[at].partition('=')[0]}= {value}"
    text = "\n".join(lines)
    if as_yaml:
        text = "\n".join(
            line[1:-1] + ":" if line.startswith("[") else "  " + line.replace(" =", ":")
            for line in lines
        )
    with contextlib.suppress(DesignError):
        assert opened(text=text, name="any.yml" if as_yaml else "any.ini").name == "any"


def test_the_science_spot_is_a_covariance_in_mas_rms(opened):
    extra = opened("[DM]", "[sensor_science]\nSpotFWHM = [[5, 5, -4]]\n[DM]").extra
    found = extra.jitter_mas, extra.jitter_across_mas, extra.jitter_angle_deg
    assert found == pytest.approx((41**0.5, 3, -45))


def test_a_pyramid_its_sky_and_its_vibration(opened, tmp_path):
    fits.writeto(tmp_path / "shake.fits", np.array([[1.0, 9.0], [5, 5], [0, 0]]))
    design = opened(
        *(
            "'Shack-Hartmann'",
            "'Pyramid'\nDark = 30\nSkyBackground = [40]\nSpotFWHM = [[0, 800, 0]]",
        ),
        *("Resolution = 128", "windPsdFile = 'shake.fits'", "_HO = 0.4", "_HO = 0"),
    )
    wfs = design.wfs
    assert (wfs.optical_gain, wfs.dark_e_per_s, wfs.sky_e_per_s, wfs.spot_arcsec) == (
        "auto",
        30,
        40,
        0.8,
    )
    assert aosynth.evaluate(design).budget_nm.vibration == pytest.approx(40**0.5)


def test_no_key_that_matters_is_dropped():
    design = aosynth.load(DATA / "faults" / "dropped-keys.ini")
    expected = {
        "telescope.pupil_angle_deg": -20,
        "extra.jitter_angle_deg": -28.648,
        "static.zernike_nm": (0, 0, 0, 60),
        "extra.lowest_per_m": 0.5,
        "extra.highest_per_m": 2,
        "science.bandwidth_um": 0.16,
    }
    for key, value in expected.items():
        assert design.value(key) == pytest.approx(value, rel=1e-4), key
    (note,) = design.origin.notes
    assert "zCoefStaticOn" in note


def test_defaults_and_what_is_worth_a_warning(opened):
    design = opened(
        *("NumberLenslets = [16]", "Algorithm = 'tcog'"),
        *("Resolution = 128", "PathApodizer = 'a.fits'\nPathStaticOff = ''"),
        *("[DM]", "[sensor_science]\nSpectralBandwidth = 1e-7\nDispersion = [[0], [0]]\n[DM]"),
    )
    assert (design.wfs.pitch_m, design.wfs.window_pixels, design.science.bandwidth_um) == (
        0.2,
        "auto",
        0,
    )
    assert design.origin.notes[0].endswith("left out: telescope.PathApodizer.")


def test_an_array_is_as_wide_as_the_telescope_even_after_saving(opened, tmp_path):
    design = opened(
        "Resolution = 128", f"PathStaticOn = '{(DATA / 'faults/padded-map.fits').as_posix()}'"
    )
    aosynth.save(design, tmp_path / "ours.toml")
    assert aosynth.evaluate(aosynth.load(tmp_path / "ours.toml")).budget_nm.static < 70


def test_any_suffix_and_pasted_signs(opened):
    pasted = opened(
        "Azimuth = 45", "Azimuth\u00a0= \u221245", "'Shack-Hartmann'", "‘Pyramid’", name="a.txt"
    )
    assert (pasted.science.direction_deg, pasted.wfs.kind) == (-45, "pyramid")


WIND = ("[8, 25]", "[30, 30]", "[0., 90.]", "[25, 25]")
TURNED = "PupilAngle = 40\n"


# The angles are those of the images that TIPTOP 1.6.0 draws for the same keys, with +y up.
@pytest.mark.parametrize(
    ("keys", "changes", "moment", "degrees"),
    [
        ("", WIND, 2, 25),
        ("", ("[2.0]", "[8.0]", "Azimuth = 45", "Azimuth = 25"), 2, 25),
        ("PathPupil = 'bar.fits'", (), 2, -65),
        (TURNED + "PathPupil = 'bar.fits'", (), 2, 75),
        ("PathStaticOn = 'coma.fits'", (), 1, 25),
        (TURNED + "PathStaticOn = 'coma.fits'", (), 1, -15),
        ("zCoefStaticOn = [300, 100]", (), 1, 19),
        (TURNED + "zCoefStaticOn = [0, 0, 0, 0, 0, 50, 120]", (), 1, 23),
        ("jitter_FWHM = [90, 20, 0.5]", (), 2, -29),
    ],
)
def test_the_picture_lies_as_tiptops_does(opened, tmp_path, keys, changes, moment, degrees):
    y, x = (np.indices((128, 128)) - 63.5) / 64
    radius, turned = np.hypot(x, y), (x + 1j * y) * np.exp(-1j * np.radians(25))
    fits.writeto(tmp_path / "bar.fits", ((radius < 1) & (abs(turned.imag) > 0.08)).astype(float))
    fits.writeto(tmp_path / "coma.fits", 420 * (radius < 1) * (3 * radius**2 - 2) * turned.real)
    calm = {"[2.0]": "[0.0]", "[8, 25]": "[0.1, 0.1]", "Resolution = 128": keys}
    replacements = calm | dict(zip(changes[::2], changes[1::2], strict=True))
    psf = aosynth.evaluate(opened(*itertools.chain(*replacements.items()))).psf
    y, x = np.indices(psf.shape) - len(psf) // 2
    near = np.hypot(x, y) < 9
    assert np.angle(psf[near] @ (x + 1j * y)[near] ** moment, deg=True) / moment == pytest.approx(
        degrees, abs=3
    )
