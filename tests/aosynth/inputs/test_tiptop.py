import configparser
import contextlib
import math

import numpy as np
import pytest
from astropy.io import fits
from hypothesis import given, settings
from hypothesis import strategies as st

import aosynth
from aosynth import DesignError
from support import ARCSEC, work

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
        (tmp_path / name).write_text(text)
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
    assert "left out: telescope.Resolution." in warnings and "first of the 2 values" in warnings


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
    assert "# These TIPTOP keys are left out" in (tmp_path / "ours.toml").read_text(
        encoding="utf-8"
    )
    assert aosynth.evaluate(design).budget_nm.noise == 0


def test_noise_variance_is_at_the_shortest_science_wavelength(opened):
    shack = aosynth.evaluate(opened("[None]", "[0.25]"))
    assert shack.nea_arcsec * ARCSEC == pytest.approx(0.5 * 1.6e-6 / (2 * math.pi * 0.25))
    pyramid = aosynth.evaluate(opened("[None]", "[0.25]", "Shack-Hartmann", "Pyramid"))
    assert work(pyramid).system.measurement.variance == pytest.approx(0.25 * (1.6 / 0.7) ** 2)


def test_jitter_and_a_path_relative_to_a_parent(opened, tmp_path):
    for folder in ("data", "par"):
        (tmp_path / folder).mkdir()
    fits.writeto(tmp_path / "data" / "pupil.fits", np.ones((16, 16)))
    extras = "jitter_FWHM = [4.71, 2.355, 0.5]\nPathPupil = '/data/pupil.fits'"
    design = opened("Resolution = 128", extras, name="par/system.ini")
    assert design.telescope.pupil_file == str(tmp_path / "data" / "pupil.fits")
    jitter = design.extra.jitter_mas, design.extra.jitter_across_mas, design.extra.jitter_angle_deg
    assert jitter == pytest.approx((2, 1, 28.648), rel=1e-3)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Height = 0", "Height = 90e3", "laser guide stars"),
        ("[0.25]", "[0.25, 0.3]", "several deformable mirrors"),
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
