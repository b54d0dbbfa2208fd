"""Against a separate, slow implementation of the model, and against an end-to-end simulation."""

import json

import numpy as np
import pytest

import aosynth
from support import DATA, result
from validation.accuracy import CONTROLLED, PROMISED, SIMULATED_STREHL, with_known_misses
from validation.cases import CONTROLLERS, ONE_STAR, SCAO_SYSTEM, SIMULATED, predicted

REFERENCE = json.loads((DATA / "reference.json").read_text())
# Keck I's Strehl in K against magnitude, and how near docs/trust.md says that the preset comes.
KECK_STREHL = {8: 0.53, 14: 0.39, 16: 0.16}
KECK_WITHOUT_SHAKE, KECK_WORST_MISS = 0.07, 0.10
KECK_MISSES = {8: "Known miss: some 145 nm of Keck's error on a bright star is unexplained"}


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: row["name"])
def test_reference_row(row):
    """Its slope noise is from the closed forms, which only `paper` still has."""
    found = result(row["set"], {"model.fidelity": "paper"}).summary()
    if row["set"].get("model.fidelity") == "refined":
        given = {"wfs.nea_arcsec": found["nea_arcsec"]} if found["nea_arcsec"] else {}
        found = result(row["set"], given).summary() | {"electrons": found["electrons"]}
    tolerances = {
        "budget_nm": {"rel": 0.01, "abs": 0.1},
        "strehl": {"abs": 0.003},
        "fwhm_mas": {"rel": 0.02},
        "ee50_diameter_mas": {"rel": 0.02},
    }
    for name, expected in row["expect"].items():
        value = (
            {term: found[name][term] for term in expected} if name == "budget_nm" else found[name]
        )
        assert value == pytest.approx(expected, **tolerances.get(name, {"rel": 0.005})), name


@pytest.mark.parametrize("name", SIMULATED)
def test_strehl_of_the_simulation(name):
    design, simulated = SIMULATED[name]
    assert predicted(design).strehl == pytest.approx(simulated.strehl, abs=SIMULATED_STREHL)


@pytest.mark.parametrize(
    ("name", "paper"), [("slope noise", 0.661), ("high gain, slope noise", 0.493)]
)
def test_the_papers_model_stays_optimistic_with_noise(name, paper):
    found = predicted(SIMULATED[name].design.with_values({"model.fidelity": "paper"}))
    assert found.strehl == pytest.approx(paper, abs=0.001)


@pytest.mark.parametrize("name", ONE_STAR)
def test_against_the_exact_solution_for_a_finite_aperture(name):
    PROMISED.check(predicted(ONE_STAR[name].design), ONE_STAR[name].recorded)


@pytest.mark.parametrize("name", CONTROLLERS)
def test_each_controller_against_the_exact_solution(name):
    CONTROLLED.check(predicted(CONTROLLERS[name].design), CONTROLLERS[name].recorded)


def keck_strehl(magnitude, changes):
    design = aosynth.load("keck-like").with_values({"guide_star.magnitude": magnitude} | changes)
    return aosynth.evaluate(aosynth.optimize(design)).strehl


@pytest.mark.parametrize("magnitude", with_known_misses(KECK_STREHL, KECK_MISSES))
def test_the_keck_like_preset_meets_the_sky_without_wind_shake(magnitude):
    found = keck_strehl(magnitude, {"vibration.shake_mas": 0})
    assert found == pytest.approx(KECK_STREHL[magnitude], abs=KECK_WITHOUT_SHAKE)


@pytest.mark.parametrize("magnitude", KECK_STREHL)
def test_the_keck_like_preset_misses_by_no_more_than_the_manual_says(magnitude):
    assert keck_strehl(magnitude, {}) == pytest.approx(KECK_STREHL[magnitude], abs=KECK_WORST_MISS)


def test_rings_of_the_simulation():
    pixel_mas = 1.65e-6 / 8 / 16 * 206264806
    camera = {"science.pixel_mas": pixel_mas, "science.pixels": 480}
    found = aosynth.evaluate(SCAO_SYSTEM.with_values(camera))
    radius = np.hypot(*(np.indices((480, 480)) - 240)) / 16
    image = found.psf / found.diffraction_psf.max()
    rings = [image[np.abs(radius - ring) < 1 / 32].mean() for ring in (2, 4, 6, 8, 10, 14)]
    assert rings == pytest.approx([4.5e-3, 9.4e-4, 5.1e-4, 3.8e-4, 3.1e-4, 1.2e-4], rel=0.25)
