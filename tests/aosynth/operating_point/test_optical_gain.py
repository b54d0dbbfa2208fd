"""The gain that a pyramid has on the image which its own loop leaves."""

import json

import numpy as np
import pytest

import aosynth
from aosynth.operating_point import optical_gain
from support import DATA, design, result, work
from validation.cases import SCAO_SYSTEM

CASES = json.loads((DATA / "pyramid.json").read_text())
AUTO = {"model.fidelity": "refined", "wfs.kind": "pyramid", "wfs.optical_gain": "auto"}


def test_the_gain_is_a_fixed_point_and_ignores_the_target():
    faint = AUTO | {"guide_star.magnitude": 13, "atmosphere.seeing_arcsec": 1.2}
    each = work(design(faint))
    ideal, tip = each.system.loop, optical_gain.tip_of(each.system.loop)
    feedback = optical_gain._Feedback(ideal, ideal.sensor)
    assert feedback.after(tip, feedback.aliasing(tip)).gain == pytest.approx(
        each.point.optical_gain, rel=1e-3
    )
    assert result(faint, {"science.offset_arcsec": 30}).optical_gain == each.point.optical_gain


def test_the_gain_is_1_without_turbulence_or_noise():
    calm = {"atmosphere.seeing_arcsec": 0.001, "guide_star.magnitude": -5}
    assert result(AUTO, calm).optical_gain == pytest.approx(1, abs=1e-4)


def test_a_curve_against_magnitude_has_no_steps():
    poor = design(AUTO, {"wfs.modulation": 1, "atmosphere.seeing_arcsec": 1.2})
    poor = poor.with_values({"wfs.pitch_m": 0.4, "dm.pitch_m": 0.4, "science.wavelength_um": 2.2})
    noise = aosynth.sweep(poor, {"guide_star.magnitude": np.linspace(12, 17, 101)})["noise_nm"]
    slopes = np.diff(np.log(noise)) / 0.05
    assert 0.45 < slopes.min() < slopes.max() < 1.6  # Photon noise alone gives 0.46.


def test_the_optimiser_honours_it():
    start = design(AUTO, {"wfs.pitch_m": 0.5, "dm.pitch_m": 0.5, "guide_star.magnitude": 15})
    best = aosynth.evaluate(aosynth.optimize(start, over="integration")).budget_nm.total
    grid = aosynth.sweep(start, {"loop.integration_ms": np.geomspace(1, 30, 25)})["total_nm"]
    assert best <= 1.01 * grid.min()


@pytest.mark.parametrize(
    ("change", "gain", "warning"),
    [
        ({"wfs.optical_gain": 1, "atmosphere.seeing_arcsec": 1}, 1, "too hopeful"),
        (
            {"wfs.optical_gain": 1, "atmosphere.seeing_arcsec": 0.1, "guide_star.magnitude": 5},
            1,
            "",
        ),
        ({"wfs.optical_gain": 0.5, "wfs.modulation": 0.5}, 0.5, "light leaves"),
        ({"model.fidelity": "paper"}, 1, ""),
        ({"wfs.kind": "shack-hartmann"}, None, ""),
        ({"loop.mode": "off", "science.offset_arcsec": 0}, None, ""),
    ],
)
def test_the_figure_and_its_warnings(change, gain, warning):
    summary = result(AUTO, change).summary()
    assert summary["optical_gain"] == gain
    assert [warning in text for text in summary["warnings"]] == [True] * bool(warning)


def test_against_a_diffractive_closed_loop():
    rows, base = json.loads((DATA / "pyramid-loop.json").read_text()), SCAO_SYSTEM
    misses = np.array(
        [aosynth.evaluate(base.with_values(r["set"])).strehl - r["expect"]["strehl"] for r in rows]
    )
    assert np.abs(misses).max() < 0.055 and np.sqrt(np.mean(misses**2)) < 0.025


@pytest.mark.parametrize("stars", [{}, {"guide_star.ring_count": 3, "tomography.method": "mmse"}])
def test_the_false_signal_is_a_noise_that_passes_the_loop_whole(stars):
    own = {"science.offset_arcsec": 0, "science.dispersion": 1, "wfs.band_um": [0.799, 0.801]}
    own |= {"atmosphere.seeing_arcsec": 1.1, "guide_star.ring_radius_arcsec": 0}
    found = result(AUTO, own, stars, {"wfs.read_noise_e": 0})
    budget = found.budget_nm
    strehl = np.exp(-((2 * np.pi * budget.total / 800) ** 2))
    false = 0.08 * found.optical_gain * (1 - strehl) ** 3 / (1 + 3 / 2)
    expected = false / (found.noise_gain / found.electrons)
    assert (budget.non_linearity / budget.noise) ** 2 == pytest.approx(expected, rel=0.06)
    assert result(AUTO, own, {"wfs.optical_gain": 0.5}).budget_nm.non_linearity == 0


def test_a_lost_image_on_the_tip_is_warned_of():
    def is_warned(seeing):
        warnings = result(AUTO, {"atmosphere.seeing_arcsec": seeing}).warnings
        return any("hard to close" in each for each in warnings)

    assert is_warned(2.5) and not is_warned(0.6)
