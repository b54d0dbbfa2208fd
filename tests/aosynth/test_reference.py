"""Against a separate, slow implementation of the model, and against an end-to-end simulation."""

import json

import numpy as np
import pytest

import aosynth
from support import DATA, result

REFERENCE = json.loads((DATA / "reference.json").read_text())
# From OOPAO 1.0.0, on two kinds of phase screen.
SIMULATED = {row["name"]: row for row in json.loads((DATA / "monte-carlo.json").read_text())}
SIMULATED_SYSTEM = {
    "atmosphere.seeing_arcsec": 0.65206,
    "atmosphere.heights_m": [0, 8000],
    "atmosphere.weights": [0.7, 0.3],
    "atmosphere.wind_speeds_m_s": [11.364, 22.727],
    "atmosphere.wind_directions_deg": [90, 0],
    "dm.pitch_m": 0.5,
    "dm.influence": "gaussian",
    "dm.coupling": 0.35,
    "wfs.pitch_m": 0.5,
    "wfs.nea_arcsec": 0,
    "loop.lag_ms": 2,
    "loop.gain": 0.4,
    "science.wavelength_um": 1.65,
    "science.offset_arcsec": 0,
    "science.dispersion": 1,
    "model.fidelity": "refined",
}


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: row["name"])
def test_reference_row(row):
    found = result(row["set"]).summary()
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
    row = SIMULATED[name]
    for simulated in row["strehl"]:
        assert result(SIMULATED_SYSTEM, row["set"]).strehl == pytest.approx(simulated, abs=0.025)


@pytest.mark.parametrize(
    ("name", "paper"), [("slope noise", 0.661), ("high gain, slope noise", 0.493)]
)
def test_the_papers_model_stays_optimistic_with_noise(name, paper):
    found = result(SIMULATED_SYSTEM, SIMULATED[name]["set"], {"model.fidelity": "paper"})
    assert found.strehl == pytest.approx(paper, abs=0.001)


@pytest.mark.parametrize(
    ("row", "within"),
    [
        pytest.param(row, within, id=row["name"])
        for name, within in (("edge", 0.025), ("finite-aperture", 0.03))
        for row in json.loads((DATA / f"{name}.json").read_text())
    ],
)
def test_against_the_exact_solution_for_a_finite_aperture(row, within):
    found = result(SIMULATED_SYSTEM, row["set"])
    assert found.strehl == pytest.approx(row["expect"]["strehl"], abs=within)
    assert found.budget_nm.total == pytest.approx(row["expect"]["total_nm"], rel=0.05)


@pytest.mark.parametrize(("magnitude", "on_sky"), [(8, 0.53), (14, 0.39), (16, 0.16)])
def test_the_keck_like_preset_keeps_its_calibration(magnitude, on_sky):
    best = aosynth.optimize(
        aosynth.load("keck-like").with_values({"guide_star.magnitude": magnitude})
    )
    assert aosynth.evaluate(best).strehl == pytest.approx(on_sky, abs=0.12)


def test_rings_of_the_simulation():
    pixel_mas = 1.65e-6 / 8 / 16 * 206264806
    found = result(SIMULATED_SYSTEM, {"science.pixel_mas": pixel_mas, "science.pixels": 480})
    radius = np.hypot(*(np.indices((480, 480)) - 240)) / 16
    image = found.psf / found.diffraction_psf.max()
    rings = [image[np.abs(radius - ring) < 1 / 32].mean() for ring in (2, 4, 6, 8, 10, 14)]
    assert rings == pytest.approx([4.5e-3, 9.4e-4, 5.1e-4, 3.8e-4, 3.1e-4, 1.2e-4], rel=0.25)
