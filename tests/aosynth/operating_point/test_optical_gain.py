"""The gain that a pyramid has on the image which its own loop leaves."""

import json

import numpy as np
import pytest

import aosynth
from aosynth.operating_point import optical_gain
from support import DATA, design, result, work

CASES = json.loads((DATA / "pyramid.json").read_text())
AUTO = {"model.fidelity": "refined", "wfs.kind": "pyramid", "wfs.optical_gain": "auto"}


def test_the_gain_is_a_fixed_point_and_ignores_the_target():
    faint = AUTO | {"guide_star.magnitude": 13, "atmosphere.seeing_arcsec": 1.2}
    each = work(design(faint))
    ideal, image = each.system.loop, each.loop.sensor.image
    feedback = optical_gain._Feedback(ideal, ideal.sensor)
    again = feedback.image_after(image, feedback.aliasing(image))
    assert feedback.gain(again) == pytest.approx(each.point.optical_gain, rel=1e-3)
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
