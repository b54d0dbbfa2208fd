import math

import numpy as np
import pytest

import aosynth
from aosynth import DesignError
from support import (
    ARCSEC,
    MMSE,
    PERFECT_LOOP,
    figures,
    lasers,
    mirrors,
    one_layer,
    ring,
    with_lasers,
    work,
)
from validation.accuracy import PROMISED, WORST_MISS, with_known_misses
from validation.cases import LASERS_AND_TOMOGRAPHY, predicted

SEVERAL_MIRRORS = "Known miss: the fit of several mirrors is approximate"
KNOWN_MISSES = {
    "tomography: 4 m": "Known miss: too little error where the lasers' beams overlap little aloft",
    "tomography: two mirrors, stars": SEVERAL_MIRRORS,
    **{f"more-lasers: tomography {number}": SEVERAL_MIRRORS for number in (2, 4, 10, 14)},
}
PHOTONS = {"wfs.nea_arcsec": "auto", "wfs.read_noise_e": 0}


@pytest.mark.parametrize("name", with_known_misses(LASERS_AND_TOMOGRAPHY, KNOWN_MISSES))
def test_against_exact_solutions_for_a_finite_aperture(name):
    case = LASERS_AND_TOMOGRAPHY[name]
    PROMISED.check(predicted(case.design), case.recorded)


@pytest.mark.parametrize("name", KNOWN_MISSES)
def test_no_known_miss_is_worse_than_the_manual_says(name):
    case = LASERS_AND_TOMOGRAPHY[name]
    WORST_MISS.check(predicted(case.design), case.recorded)


def cone(height, *changes):
    """With lenslets so fine that the sensor's square holds nearly all of it."""
    fine = {"wfs.pitch_m": 0.02, "dm.pitch_m": 0.02, "atmosphere.outer_scale_m": math.inf}
    return with_lasers(PERFECT_LOOP, fine, {"guide_star.height_m": height}, *changes)


def test_the_cone_tends_to_tylers_d0():
    """Tyler 1994, JOSA A 11, 325, as Hardy 1998 expands it, for a layer well below the laser."""
    found, share = cone(90000, one_layer(9000)), 9000 / 90000
    strength = found.r0_m ** (-5 / 3) / 0.423  # k² Cn² dh
    variance = 8 ** (5 / 3) * strength * (0.5 * share ** (5 / 3) - 0.452 * share**2)
    expected = math.sqrt(variance) * 500 / (2 * math.pi)
    assert found.budget_nm.aniso_servo == pytest.approx(expected, rel=0.02)


def test_a_layer_above_the_laser_keeps_all_but_its_tilt():
    found = cone(5000, one_layer(9000))
    noll = math.sqrt(0.134 * (8 / found.r0_m) ** (5 / 3)) * 500 / (2 * math.pi)
    assert found.budget_nm.aniso_servo == pytest.approx(noll, rel=0.005)


def test_the_cone_vanishes_as_the_laser_rises():
    errors = [
        with_lasers(PERFECT_LOOP, {"guide_star.height_m": height}).aniso_servo_parts_nm["geometry"]
        for height in (9e4, 9e6, 9e8, math.inf)
    ]
    assert errors[0] > 100 and errors[1] < 2 and max(map(abs, errors[2:])) < 0.05


def test_four_lasers_at_one_place_are_one_with_a_quarter_of_the_variance():
    four, one = with_lasers(ring(4, 0)), with_lasers({"wfs.nea_arcsec": 0.02})
    assert vars(four.budget_nm) == pytest.approx(vars(one.budget_nm), rel=2e-3)


@pytest.mark.parametrize(
    "system",
    [{}, {**MMSE, **ring(4, 15)}, {**ring(4, 15), **mirrors([9000]), "tomography.layers": 5}],
    ids=["one", "tomography", "two mirrors"],
)
def test_no_step_as_the_laser_passes_a_layer(system):
    below, above = (with_lasers(system, {"guide_star.height_m": h}) for h in (12495, 12505))
    assert below.budget_nm.total == pytest.approx(above.budget_nm.total, rel=2e-3)


def test_the_return_falls_with_the_airmass():
    found = with_lasers(PHOTONS, {"telescope.zenith_deg": 60, "wfs.throughput": 0.4})
    assert found.electrons == pytest.approx(7.6e6 * 0.5 * 0.4 * 0.5**2 * 1e-3)


@pytest.mark.parametrize(("offset", "zenith"), [(0, 0), (4.5, 0), (4.5, 45)])
def test_elongation_is_the_mean_over_the_lenslets(offset, zenith):
    where = {"guide_star.launch_offset_m": offset, "telescope.zenith_deg": zenith}
    where |= {"telescope.obscuration": 0.3, **PHOTONS}
    long, round_ = (with_lasers(where, {"guide_star.thickness_m": t}) for t in (11000, 0))
    x = np.linspace(-4, 4, 801)
    lit = (np.hypot(x, x[:, None]) <= 4) & (np.hypot(x, x[:, None]) >= 1.2)
    distances, slant = np.hypot(x - offset, x[:, None])[lit], 1 / math.cos(math.radians(zenith))
    longer = np.arctan(distances / (84500 * slant)) - np.arctan(distances / (95500 * slant))
    added = np.mean(longer**2) / 2 / ARCSEC**2
    assert long.spot_fwhm_arcsec**2 - round_.spot_fwhm_arcsec**2 == pytest.approx(added, rel=0.015)


def test_a_lasers_spot_is_an_arcsecond_unless_it_is_given():
    usual, given, point = (with_lasers(PHOTONS, {"wfs.spot_arcsec": s}) for s in ("auto", 1, 0))
    assert usual.nea_arcsec == given.nea_arcsec > 1.2 * point.nea_arcsec


def test_with_the_loop_off_a_laser_changes_nothing():
    laser, star = (
        with_lasers({"loop.mode": "off", "guide_star.kind": kind}) for kind in ("laser", "natural")
    )
    assert figures(laser.summary()) == figures(star.summary()) and laser.tip_tilt_mas is None


def test_each_row_alone_holds_that_row_only():
    whole = work(lasers({"tip_tilt.noise_mas": "auto", "tip_tilt.positions_arcsec": [[20, 0]]}))
    for row in ("tip_tilt", "aniso_servo", "high_frequency"):
        assert whole.only(row).budget_nm.total == pytest.approx(getattr(whole.budget_nm, row))


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"model.fidelity": "paper"}, 'guide_star.kind = "laser" needs model.fidelity = "refined"'),
        ({"model.fidelity": "paper", "guide_star.kind": "natural", **MMSE}, "tomography.method"),
        ({"guide_star.height_m": 0}, "guide_star.height_m = 0 is not allowed"),
        ({"tip_tilt.gain": 2.1}, "tip_tilt.gain = 2.1 makes the tip-tilt loop unstable"),
        ({"tip_tilt.magnitudes": [12, 13]}, "2 values for 1 stars"),
        ({"tip_tilt.electrons_per_s": [1e4, 1e5]}, "2 values for 1 stars"),
        ({"tip_tilt.positions_arcsec": [[500, 500]]}, "the limit is 600"),
        ({"tip_tilt.band_um": [2, 1]}, "is empty"),
        ({**mirrors([5000]), "tomography.method": "average"}, "Several mirrors need"),
        ({**mirrors([5000]), "tomography.mirror_pitches_m": []}, "one for each mirror"),
        (mirrors([5000], pitch=0.01), "the limits are 1 and 400"),
    ],
)
def test_refusals_name_the_cause(values, words):
    with pytest.raises(DesignError, match=words):
        aosynth.evaluate(lasers(values))


def test_each_laser_has_its_own_flux():
    def found(*changes):
        return with_lasers(PHOTONS, ring(4, 15), {"wfs.throughput": 0.4}, *changes)

    returns = np.array([2e4, 2e4, 2e4, 8e5])
    own, given = {"guide_star.returns_per_m2_s": returns}, {"wfs.electrons_per_s": returns / 10}
    assert figures(found(own).summary()) == pytest.approx(figures(found(given).summary()))
    # With no read noise a slope's variance goes as 1/n, so an average has the harmonic mean's.
    equal = {"guide_star.return_per_m2_s": 1 / np.mean(1 / returns)}
    assert found(own).budget_nm.noise == pytest.approx(found(equal).budget_nm.noise)
    assert found(own, MMSE).strehl > found(equal, MMSE).strehl + 0.05
    for key in (*own, *given):
        with pytest.raises(DesignError, match=f"{key} has 2 values for 4 stars"):
            found({key: [1e5, 1e6]})
