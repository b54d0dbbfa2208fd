"""A Shack–Hartmann's spot on real pixels."""

import math

import numpy as np
import pytest
from scipy.special import sici

import aosynth
from aosynth.physics.wfs import spot
from support import ARCSEC, design, result, with_lasers
from validation.cases import SCAO_SYSTEM, rows

REFINED = {"model.fidelity": "refined"}
# One λ/Λ is an arcsecond, and a frame has 1000 electrons.
CALM = REFINED | {
    "atmosphere.seeing_arcsec": 0.001,
    "wfs.pitch_m": 1e-6 / ARCSEC,
    "wfs.band_um": [0.9999, 1.0001],
    "wfs.electrons_per_s": 5e5,
    "wfs.read_noise_e": 0,
}


def sinc_squared_up_to(x):
    return sici(2 * np.pi * x)[0] / np.pi - x * np.sinc(x) ** 2


@pytest.mark.parametrize("row", rows("spots"), ids=lambda row: row["name"])
def test_against_drawn_spots(row):
    found = aosynth.evaluate(SCAO_SYSTEM.with_values(row["set"]))
    assert found.nea_arcsec == pytest.approx(row["expect"]["nea_arcsec"], rel=0.06)


@pytest.mark.parametrize(("pixels", "size"), [(2, 0.3), (5, 0.5), (6, 2.3), (4096, 0.7), (2, 100)])
def test_a_centre_of_gravity_on_a_square_lenslets_closed_form(pixels, size):
    found = result(CALM, {"wfs.pixels": pixels, "wfs.pixel_arcsec": size})
    edges = size * (np.arange(pixels + 1) - pixels / 2)
    x, shares = (edges[1:] + edges[:-1]) / 2, np.diff(sinc_squared_up_to(edges))
    gain = -x @ np.diff(np.sinc(edges) ** 2)
    assert found.spot_lost == pytest.approx(1 - shares.sum() ** 2, rel=2e-3)
    expected = math.sqrt(x**2 @ shares / shares.sum() / 1000) / abs(gain)
    assert found.nea_arcsec == pytest.approx(expected, rel=2e-3)


def test_diffusion_blurs_as_a_source_does_but_is_not_in_the_fwhm():
    pixels = {"wfs.pixel_arcsec": 0.8}
    diffused, wide = (
        result(REFINED, pixels, own)
        for own in ({"wfs.diffusion_pixels": 1.5}, {"wfs.spot_arcsec": 1.2})
    )
    assert diffused.nea_arcsec == pytest.approx(wide.nea_arcsec)
    assert diffused.spot_fwhm_arcsec**2 + 1.2**2 == pytest.approx(wide.spot_fwhm_arcsec**2)


def test_a_sweep_no_longer_rewards_pixels_that_are_too_small():
    table = aosynth.sweep(design(REFINED), {"wfs.pixel_arcsec": [0.01, 0.1, 0.3, 3]})
    assert table["nea_arcsec"].argmin() == 2 and table["spot_lost"][0] > 0.99


def test_automatic_pixels_hold_a_lasers_spot():
    found = with_lasers({"wfs.nea_arcsec": "auto", "wfs.spot_arcsec": 3})
    assert found.spot_lost < 0.02 and not any("fit" in each for each in found.warnings)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"wfs.pixel_arcsec": 0.15}, "of its light misses"),
        ({"wfs.centroid": "quad-cell", "wfs.field_arcsec": 0.8}, "wfs.field_arcsec"),
        ({"wfs.pixel_arcsec": 0.5, "guide_star.launch_offset_m": 7}, "longest laser spot, 3.2"),
    ],
)
def test_a_spot_that_does_not_fit_is_warned_of(values, words):
    assert any(words in each for each in with_lasers({"wfs.nea_arcsec": "auto"}, values).warnings)


def test_where_there_is_no_spot_on_pixels():
    assert result({"wfs.diffusion_pixels": 1}).nea_arcsec == result().nea_arcsec
    assert result().spot_lost is None
    for values in ({"wfs.kind": "pyramid"}, {"wfs.nea_arcsec": 0.1}, {"loop.mode": "off"}):
        found = result(REFINED, values)
        assert (found.spot_fwhm_arcsec, found.spot_lost) == (None, None)


def test_a_slider_that_does_not_touch_the_spot_does_not_draw_it_again(monkeypatch):
    result(REFINED).summary()
    monkeypatch.setattr(spot, "image_of", None)
    others = {"guide_star.magnitude": 9, "loop.integration_ms": 1.1, "wfs.read_noise_e": 1}
    assert result(REFINED, others).spot_lost == result(REFINED).spot_lost
