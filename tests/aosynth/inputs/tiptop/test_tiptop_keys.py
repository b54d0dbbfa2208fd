"""Names that TIPTOP does not know, keys that are left out, and the ways to write a value."""

import pytest

import aosynth
from aosynth import DesignError

EXTRA = {"telescope.extraErrorNm": 200}
FIELD = {f"DM.Optimization{name}": [1, 2] for name in ("Zenith", "Azimuth", "Weight")}
MIRRORS = {"DM.DmPitchs": [0.4, 0.6], "DM.DmHeights": [0, 8000]}


def notes(design):
    return " ".join(design.origin.notes)


def called_harmless(design):
    return design.origin.toml.partition("left out too")[2]


@pytest.mark.parametrize("suffix", [".ini", ".yml"])
@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("sources_HO.Heigth", "sources_HO.Height"),
        ("telescope.Zenith_Angle", "telescope.ZenithAngle"),
        ("sensor_HO.NumberPhoton", "sensor_HO.NumberPhotons"),
        ("sensor_LO.SigmaRN", "sensor_LO.SigmaRON"),
        ("telescope.Seeing", "atmosphere.Seeing"),
        ("sensor_science.Zenith", "sources_science.Zenith"),
    ],
)
def test_an_unknown_key_is_named_with_the_nearest(changed, written, meant, suffix):
    design = changed({written: 30}, suffix=suffix)
    (told,) = (each for each in aosynth.evaluate(design).warnings if "not know" in each)
    assert f"not know {written}," in told and told.endswith(f" {meant}.")
    assert written not in called_harmless(design)


def test_an_unknown_section_is_named_with_the_nearest(changed):
    first = changed({"sensors_LO.PixelScale": 3}).origin.notes[0]
    assert "not know [sensors_LO]" in first and first.endswith("[sensor_LO].")


def test_a_refusal_names_the_misspelling_behind_it(changed):
    with pytest.raises(DesignError, match=r"Seeing is missing.*not know atmosphere\.Seing"):
        changed({"atmosphere.Seeing": None, "atmosphere.Seing": 1})


def test_other_capitals_are_read_with_a_warning(changed):
    design = changed({"sources_HO.Height": None, "sources_HO.height": 90000})
    assert design == changed() and "sources_HO.height as sources_HO.Height" in notes(design)


def test_both_spellings_of_r0_are_tiptops(changed):
    both = {"atmosphere.Seeing": None, "atmosphere.r0_value": 0.2, "atmosphere.r0_Value": 0.2}
    design = changed(both)
    assert aosynth.evaluate(design).r0_m == pytest.approx(0.2) and "r0_" not in notes(design)
    assert "r0_Value is left out" in notes(changed(both, {"atmosphere.r0_Value": 0.1}))


def test_what_tiptops_samples_hold_raises_no_alarm(changed):
    usual = {"sensor_LO.WfsType": "'Shack-Hartmann'", "sensor_LO.Modulation": "None"}
    assert notes(changed(usual, {"sources_LO.Height": 0})) == notes(changed())
    assert "not know sensor_LO.WfsType" in notes(changed({"sensor_LO.WfsType": "'Pyramid'"}))


@pytest.mark.parametrize(
    ("key", "value", "system"),
    [
        ("atmosphere.testWindspeed", 60, {}),
        ("atmosphere.testWindspeed", 60, {"sources_HO.Height": 0}),
        ("sensor_LO.ThresholdWCoG", 3, {}),
        ("sensor_LO.NewValueThrPix", 1, {}),
        ("sensor_LO.addAliasError", True, {}),
        ("sensor_LO.filtZernikeCov", True, MIRRORS),
        ("RTC.MMSE_Rec_LO", False, {}),
        ("telescope.extraErrorLoNm", 0, EXTRA),
        ("telescope.extraErrorLoExp", -1, EXTRA),
        ("telescope.extraErrorLoMin", 0.5, EXTRA),
        ("telescope.glFocusOnNGS", True, {}),
        ("RTC.LoopGain_Focus", 0.1, {"telescope.glFocusOnNGS": True}),
        ("telescope.TechnicalFoV", 70, MIRRORS),
        ("DM.OptimizationConditioning", 3, FIELD),
        ("sensor_HO.addMcaoWFsensConeError", True, {}),
    ],
)
def test_a_key_that_tiptop_uses_is_warned_of(changed, key, value, system):
    design = changed(system, {key: value})
    assert key in design.origin.notes[0] and key not in called_harmless(design)


@pytest.mark.parametrize("suffix", [".ini", ".yml"])
@pytest.mark.parametrize(
    ("key", "value", "system"),
    [
        ("atmosphere.testWindspeed", 0, {}),
        ("atmosphere.testWindspeed", 60, {"sensor_LO": None}),
        ("sensor_LO.addAliasError", "false", {}),
        ("sensor_LO.NoiseVariance", [5], {}),
        ("sensor_HO.ThresholdWCoG", 3, {}),
        ("RTC.LoopGain_Focus", 0.1, {}),
        ("DM.OptimizationConditioning", 3, {}),
    ],
)
def test_a_key_that_tiptop_ignores_is_no_warning(changed, key, value, system, suffix):
    design = changed(system, {key: value}, suffix=suffix)
    assert key not in notes(design) and key in called_harmless(design)


def test_a_loop_that_is_left_out_is_not_called_harmless(changed):
    design = changed({"sources_HO.Height": 0})
    assert "[sensor_LO] is left out" in notes(design)
    assert "sensor_LO.NumberPhotons" not in called_harmless(design)


@pytest.mark.parametrize(
    ("key", "written", "suffix"),
    [
        ("sources_LO.Wavelength", "[1650*1e-9]", ".ini"),
        ("sources_LO.Wavelength", "[1650*1e-9]", ".yml"),
        ("sensor_HO.NumberPhotons", "[200]*4", ".ini"),
        ("sensor_HO.NumberPhotons", '"[200]*4"', ".yml"),
        ("sources_HO.Azimuth", "[0, 360/4] + [2*90, 270]", ".ini"),
        ("telescope.TelescopeDiameter", "2**3", ".yml"),
        ("atmosphere.Cn2Heights", '"[0, 4e3, 12e3]"', ".ini"),
        ("atmosphere.Cn2Heights", "['0', '4e3', '12e3']", ".ini"),
    ],
)
def test_arithmetic_is_read(changed, key, written, suffix):
    assert changed({key: written}, suffix=suffix) == changed(suffix=suffix)


@pytest.mark.parametrize(
    ("written", "suffix", "words"),
    [
        ("[0, 045, 90]", ".yml", "must be numbers"),
        ("1:30", ".yml", "must be numbers"),
        ("[0]*3", ".yml", "in quotes"),
        ("[0, 1, 2]\n  WindDirection: [3, 4, 5]", ".yml", "given twice"),
        ("[1]*10**9", ".ini", "must be numbers"),
        ("0,5*2", ".ini", "ambiguous"),
        ("[0, 1, 2]\n[DEFAULT]\nL0 = 9", ".ini", "DEFAULT"),
    ],
)
def test_what_could_be_misread_is_refused(changed, written, suffix, words):
    with pytest.raises(DesignError, match=words):
        changed({"atmosphere.WindDirection": written}, suffix=suffix)


def test_an_indented_key_is_not_swallowed_by_the_one_above(changed):
    design = changed({"telescope.Resolution": "128\n  ObscurationRatio = 0.3"})
    assert design.telescope.obscuration == 0.3
