import numpy as np
import pytest

import aosynth
from aosynth import DesignError
from support import LASER_INI

SEVERAL = (
    *("Zenith = [0]\nAzimuth = [0]\nHeight", "Zenith = [10, 10]\nAzimuth = [0, 90]\nHeight"),
    *("DmPitchs = [0.5]", "DmPitchs = [0.5, 0.7]"),
    "DmHeights = [600]",
    "DmHeights = [600, 9000]\nOptimizationZenith = [0, 20]\nOptimizationWeight = [3, 1]",
)


@pytest.fixture
def opened(tmp_path):
    def load(*replacements):
        text = LASER_INI
        for old, new in zip(replacements[::2], replacements[1::2], strict=True):
            assert old in text
            text = text.replace(old, new, 1)
        (tmp_path / "laser.ini").write_text(text, "utf-8")
        return aosynth.load(tmp_path / "laser.ini")

    return load


def test_one_laser_and_its_low_order_sections(opened):
    design = opened()
    source, table = design.guide_star, design.tip_tilt
    assert (source.kind, source.height_m, source.wavelength_um) == ("laser", 90000, 0.589)
    assert (design.tomography.method, design.dm.conjugation_m) == ("average", 600)
    assert table.positions_arcsec == ((0, 10), (-20, 0)) and np.mean(table.band_um) == 1.65
    assert table.electrons_per_s == (50 * 250, 80 * 250)
    assert (table.integration_ms, table.lag_ms, table.lenslets, table.pixel_mas) == (4, 8, 2, 40)
    assert (table.read_noise_e, table.dark_e_per_s, table.sky_e_per_s) == (1, 30, 35)
    assert (table.method, table.centroid, table.pixels) == ("mmse", "cog", 8)


def test_the_sensors_take_the_files_pixels_and_centroiders(opened):
    table = opened(
        "WindowRadiusWCoG = 4", "WindowRadiusWCoG = 'optimize'\nFieldOfView = 20"
    ).tip_tilt
    assert (table.centroid, table.pixels) == ("weighted-cog", 20)
    own = "NumberPhotons = [500]\nPixelScale = 800\nFieldOfView = 4\nAlgorithm = "
    wfs = opened("NumberPhotons = [500]", own + "'wcog'\nWindowRadiusWCoG = 3").wfs
    assert (wfs.pixels, wfs.pixel_arcsec, wfs.window_pixels) == (4, 0.8, 3)
    wfs = opened("NumberPhotons = [500]", own + "'qc'").wfs
    assert (wfs.centroid, wfs.field_arcsec) == ("quad-cell", 3.2)


def test_the_gain_is_optimised_unless_it_is_given(opened):
    design = opened()
    least = aosynth.evaluate(design).tip_tilt_mas
    for factor in (0.85, 1.15):
        other = design.with_values({"tip_tilt.gain": factor * design.tip_tilt.gain})
        assert aosynth.evaluate(other).tip_tilt_mas > least
    assert opened("'optimize'", "0.123").tip_tilt.gain == 0.123


def test_several_lasers_and_mirrors(opened):
    table = opened(*SEVERAL).tomography
    assert (table.method, table.mirror_heights_m, table.mirror_pitches_m) == (
        "mmse",
        (9000,),
        (0.7,),
    )
    assert table.field_radius_arcsec == pytest.approx(2**0.5 * 10, abs=0.01)
    ground = opened(*SEVERAL[:2], "[DM]", "[DM]\nNumberReconstructedLayers = 1")
    assert ground.tomography.method == "average"


def test_an_asterisms_first_set_replaces_the_stars(opened):
    sets = "mode = 'Sets'\nZenith = [[5], [7]]\nAzimuth = [[0], [9]]\nNumberPhotons = [[3], [4]]"
    design = opened("[DM]", f"[ASTERISM_SELECTION]\n{sets}\nFrequencies = [[100], [200]]\n[DM]")
    table = design.tip_tilt
    assert (table.positions_arcsec, table.electrons_per_s, table.integration_ms) == (
        ((5, 0),),
        300,
        10,
    )
    assert any("first set" in note for note in design.origin.notes)


def test_without_a_low_order_sensor_tilt_has_no_noise_and_a_warning_says_so(opened):
    design = opened("[sensor_LO]", "[unused]")
    assert design.tip_tilt.noise_mas == 0 and design.tip_tilt.gain == design.loop.gain
    assert any("no [sensor_LO]" in note for note in design.origin.notes)


def test_it_is_saved_and_opened_whole(opened, tmp_path):
    design = opened(*SEVERAL)
    aosynth.save(design, tmp_path / "laser.toml")
    assert aosynth.load(tmp_path / "laser.toml") == design


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("[50, 80]", "[50, 80, 90]", "3 values for 2 tip-tilt stars"),
        ("SensorFrameRate_LO = 250", "", "SensorFrameRate_LO must be given"),
        ("Azimuth = [90, 180]", "Azimuth = [90]", "sources_LO needs one finite Azimuth"),
        ("'optimize'", "'best'", "LoopGain_LO"),
        ("Height = 90e3", "Height = -5", "Height"),
    ],
)
def test_refusals(opened, old, new, words):
    with pytest.raises(DesignError, match=words):
        opened(old, new)


def test_a_star_that_the_sensor_cannot_see_gets_no_gain(opened):
    design = opened("NumberPhotons = [50, 80]", "NumberPhotons = [1e-4, 1e-4]")
    warnings = aosynth.evaluate(design).warnings
    assert design.tip_tilt.gain == 0 and any("not corrected at all" in each for each in warnings)
