"""What is declared once reaches every output, and what was released stays where it was."""

import dataclasses

import pytest
from astropy.io import fits

import aosynth
from aosynth.exports.fits import write_fits
from aosynth.figures import FIGURES, QUANTITIES, STANDARD_FIGURES, Figures, plotted_as
from support import lasers, work

FIRST = "strehl marechal_strehl fwhm_mas fwhm_major_mas fwhm_minor_mas ee50_diameter_mas"
ENERGIES = "encircled_energy ensquared_energy slit_energy"
SYSTEM = "electrons nea_arcsec noise_gain max_gain dispersion r0_m theta0_arcsec tau0_ms"
LOOP, TILT = "optical_gain bandwidth_hz phase_margin_deg", "tip_tilt_mas tip_tilt_noise_mas"
RELEASED_JSON = f"name {FIRST} aperture_mas {ENERGIES} budget_nm {SYSTEM} warnings {LOOP} {TILT}"
RELEASED_COLUMNS = (
    f"loop.gain {FIRST} {ENERGIES} high_frequency_nm aliasing_nm aniso_servo_nm noise_nm static_nm "
    f"extra_nm jitter_nm total_nm {SYSTEM} note vibration_nm {LOOP} aniso_servo_mirror_nm "
    f"aniso_servo_geometry_nm aniso_servo_servo_nm tip_tilt_nm {TILT}"
)
RELEASED_CARDS = (
    "STREHL MARECHAL FWHM FWHM_MAJ FWHM_MIN EE50DIAM ELECTRON R0 THETA0 TAU0 OPTGAIN WFE_HF "
    "WFE_ALIA WFE_ANSV WFE_NOIS WFE_STAT WFE_XTRA WFE_JITT WFE_TOT WFE_VIBR WFE_TILT "
    "TT_RMS TT_NOISE"
)


@pytest.fixture(scope="module")
def design():
    return lasers({"wfs.kind": "pyramid", "wfs.nea_arcsec": "auto", "telescope.diameter_m": 4})


def starts_with(names, released):
    return list(names)[: len(released.split())] == released.split()


def test_every_output_has_the_same_figures_in_their_released_order(design, tmp_path):
    result, table = aosynth.evaluate(design), aosynth.sweep(design, {"loop.gain": [0.4]})
    write_fits(work(design), tmp_path / "out.fits")
    summary, header = result.summary(), fits.getheader(tmp_path / "out.fits")
    assert starts_with(summary, RELEASED_JSON) and starts_with(table, RELEASED_COLUMNS)
    assert starts_with(list(header)[header.index("STREHL") :], RELEASED_CARDS)
    for name in STANDARD_FIGURES:
        spec = FIGURES[name]
        value = summary[spec.nested[0]][spec.nested[1]] if spec.nested else summary[name]
        if value is None:
            continue
        assert table[name][0] == value
        assert spec.card is None or header[spec.card[0]] == pytest.approx(value)
        assert name not in vars(Figures) or getattr(result, name) == value


def test_each_quantity_can_be_swept(design):
    names = [name for quantity in QUANTITIES.values() for name in plotted_as(quantity)]
    names.remove("strehl_at_half_sky")
    table = aosynth.sweep(design, {"science.band": ["H"]}, figures=list(dict.fromkeys(names)))
    spots = [name for name in names if not abs(table[name][0]) >= 0]
    assert spots == ["spot_fwhm_arcsec", "spot_lost", "scintillation_index", "longest_spot_arcsec"]
    table = aosynth.sweep(
        aosynth.load("general-4m"), {"model.scintillation": [True]}, figures=spots
    )
    assert all(table[name][0] > 0 for name in spots)


def test_nothing_on_the_way_to_a_figure_can_be_changed(design):
    made = work(design)
    for part in (made.system, made.point, made.loop, made.loop.sensor, made.loop.controller):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(part, dataclasses.fields(part)[0].name, None)
