"""What holds for every design."""

import json
import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import aosynth
from aosynth import studies
from aosynth.design.keys import signature
from aosynth.inputs.design.catalogue import presets
from aosynth.physics.control.choice import max_gain_of
from aosynth.result import Result
from support import design, figures, one_layer, result, work


@st.composite
def designs(draw):
    def between(low, high):
        return draw(st.floats(low, high))

    def one_of(*options):
        return draw(st.sampled_from(options))

    diameter, layers = between(1, 10), draw(st.integers(1, 3))
    pitch = diameter / between(4, 24)
    drawn = design(
        {
            "telescope.diameter_m": diameter,
            "telescope.obscuration": between(0, 0.5),
            "telescope.zenith_deg": between(0, 60),
            "atmosphere.seeing_arcsec": between(0.3, 2),
            "atmosphere.outer_scale_m": one_of(5, 25, 1e3, math.inf),
            "atmosphere.heights_m": [between(0, 16000) for _ in range(layers)],
            "atmosphere.weights": [between(0.1, 1) for _ in range(layers)],
            "atmosphere.wind_speeds_m_s": [between(0, 30) for _ in range(layers)],
            "atmosphere.wind_directions_deg": [between(-180, 180) for _ in range(layers)],
            "wfs.pitch_m": pitch,
            "wfs.kind": one_of("shack-hartmann", "pyramid"),
            "wfs.centroid": one_of("cog", "quad-cell", "weighted-cog"),
            "dm.pitch_m": pitch * one_of(1, 0.7, 1.6),
            "dm.geometry": one_of("square", "hexagonal"),
            "dm.influence": one_of("ideal", "gaussian", "pyramid", "xinetics", "mems"),
            "dm.control_area": one_of("square", "circle"),
            "loop.mode": one_of("closed", "closed", "open", "off"),
            "loop.integration_ms": between(0.3, 6),
            "loop.lag_ms": between(0, 3),
            "guide_star.magnitude": between(0, 20),
            "guide_star.ring_count": one_of(0, 0, 3),
            "guide_star.ring_radius_arcsec": between(0, 30),
            "science.wavelength_um": between(0.5, 4),
            "science.offset_arcsec": between(0, 40),
            "science.dispersion": "auto",
            "science.pixels": 32,
            "model.fidelity": one_of("paper", "refined"),
        }
    )
    return drawn.with_values({"loop.gain": between(0.02, 0.85) * max_gain_of(drawn)})


def assert_sound(found):
    summary = found.summary()
    json.dumps(summary, allow_nan=False)
    assert 0 <= summary["strehl"] <= 1
    assert summary["encircled_energy"] <= summary["ensquared_energy"] + 1e-4
    assert summary["ensquared_energy"] <= summary["slit_energy"] + 1e-4
    assert found.encircled_energy(found.ee50_diameter_mas) == pytest.approx(0.5, abs=1e-3)
    assert found.psf.min() >= 0 and 0 < found.psf.sum() < 1
    return summary


@given(designs(), st.floats(1, 300))
@settings(max_examples=40)
def test_any_design_is_sound_whatever_the_pixels_and_after_saving(tmp_path, drawn, pixel):
    summary = assert_sound(aosynth.evaluate(drawn))
    assert aosynth.evaluate(drawn.with_values({"science.pixel_mas": pixel})).summary() == summary
    aosynth.save(drawn, tmp_path / "drawn.toml")
    assert aosynth.load(tmp_path / "drawn.toml") == drawn


@given(designs())
@settings(max_examples=40)
def test_any_design_is_converged(drawn):
    usual, finer = aosynth.evaluate(drawn), Result(work(drawn, fineness=1.8))
    assert vars(usual.budget_nm) == pytest.approx(vars(finer.budget_nm), rel=0.005, abs=0.02)
    assert usual.strehl == pytest.approx(finer.strehl, abs=0.001)
    assert usual.fwhm_mas == pytest.approx(finer.fwhm_mas, rel=0.005)
    assert usual.ee50_diameter_mas == pytest.approx(finer.ee50_diameter_mas, rel=0.01)


@pytest.mark.parametrize("fidelity", ["paper", "refined"])
@pytest.mark.parametrize(
    "change",
    [
        {"atmosphere.wind_scale": 0},
        {"atmosphere.wind_scale": 0, "dm.influence": "ideal", "dm.pitch_m": 0.5},
        one_layer(0, 0),
        {"wfs.read_noise_e": 0},
        {"atmosphere.outer_scale_m": math.inf},
        {"guide_star.magnitude": 30},
        {"science.pixel_mas": 400},
        {"loop.gain": 0},
        {"loop.gain": 1e-300},
        {"science.offset_arcsec": 600},
        {"wfs.pitch_m": 8, "dm.pitch_m": 8},
        {"telescope.obscuration": 0.9},
        {"atmosphere.seeing_arcsec": 20, "science.wavelength_um": 0.2},
    ],
    ids=str,
)
def test_extremes_give_finite_results(change, fidelity):
    assert_sound(result(change, {"model.fidelity": fidelity}))


def test_what_is_infinite_or_does_not_apply_is_none():
    summary = result(one_layer(0, 0), {"loop.mode": "off"}).summary()
    empty = ("theta0_arcsec", "tau0_ms", "max_gain", "noise_gain", "electrons")
    assert [summary[name] for name in empty] == [None] * 5


@pytest.mark.parametrize(
    ("key", "values"),
    [
        ("science.offset_arcsec", np.linspace(20, 60, 120)),
        ("dm.pitch_m", np.linspace(0.2, 0.3, 120)),
    ],
)
def test_curves_have_no_steps_where_the_grid_changes(key, values):
    base = design(
        {"dm.influence": "ideal", "dm.control_area": "circle", "science.wavelength_um": 2.2}
    )
    strehl = aosynth.sweep(base, {key: values}, figures=["strehl"])["strehl"]
    assert np.abs(np.diff(strehl, 3)).max() < 1e-4


def test_a_design_past_the_memory_limit_is_refused_at_once():
    streak = {"extra.jitter_mas": 1e4, "extra.jitter_across_mas": 0, "extra.jitter_angle_deg": 45}
    wide = result(streak, {"science.pixels": 4096, "science.pixel_mas": 1e5})
    with pytest.raises(aosynth.DesignError, match="limit is 4 GB"):
        _ = wide.psf


def test_a_result_is_read_only_and_can_be_pickled():
    found = result()
    for name in ("strehl", "design", "psf", "budget_nm", "anything"):
        with pytest.raises(AttributeError):
            setattr(found, name, 0)
    assert pickle.loads(pickle.dumps(found)).summary() == found.summary()


def test_a_designs_code_is_that_of_the_first_release_until_a_newer_key_changes(paper):
    assert signature(paper).endswith("[03cc0d8b]")
    assert signature(design({"dm.follows_wfs": True})) != signature(paper)


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (aosynth.evaluate, ()),
        (aosynth.optimize, ()),
        (aosynth.sweep, ({"loop.gain": [0.1]},)),
        (aosynth.save, ("unwritten.toml",)),
        (studies.find_limit, ("loop.gain", 0.3)),
        (studies.field_map, (10,)),
        (studies.gain_map, ()),
        (studies.sensitivities, ()),
    ],
)
def test_a_name_in_place_of_a_design_is_explained(function, arguments):
    with pytest.raises(aosynth.DesignError, match="'paper' is not a Design"):
        function("paper", *arguments)


def test_a_changed_image_does_not_reach_the_next_result():
    result().diffraction_psf[:] = 0
    result().psf[:] = 0
    assert result().diffraction_psf.max() == pytest.approx(0.177, abs=1e-3)
    assert result().psf.max() > 0.05


@pytest.mark.parametrize("name", presets())
def test_presets_work_and_say_what_they_are(name):
    found = aosynth.evaluate(aosynth.load(name))
    assert figures(assert_sound(found))["fwhm_mas"] < 400
    assert found.warnings == []
    assert name == "paper" or "Not a real instrument" in found.design.description


@pytest.mark.parametrize(
    ("name", "r0"),
    [("mauna-kea", 0.186), ("las-campanas", 0.16), ("elt-median", 0.157), ("elt-q4", 0.097)],
)
def test_sites_have_their_published_r0(name, r0):
    assert result({"atmosphere.site": name}).r0_m == pytest.approx(r0, rel=1e-3)


@pytest.mark.parametrize("preset", ["paper", "keck-laser", "rayleigh-2m", "multi-conjugate-8m"])
@pytest.mark.parametrize("detector", [{}, {"wfs.throughput": 1e-6, "wfs.pixels": 4096}])
def test_with_next_to_no_light_all_is_finite_and_warned_of(preset, detector):
    dark = {"guide_star.magnitude": 30, "guide_star.return_per_m2_s": 1, "tip_tilt.magnitude": 30}
    found = aosynth.evaluate(aosynth.load(preset).with_values(dark | detector))
    json.dumps(found.summary(), allow_nan=False)
    assert 0 <= found.psf.sum() < 1 and np.isfinite(found.contrast).all()
    assert "too faint" in " ".join(found.warnings)
