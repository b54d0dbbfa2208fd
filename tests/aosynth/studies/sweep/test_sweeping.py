import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import aosynth
from aosynth import DesignError
from aosynth.design.study import parse_variation
from aosynth.inputs.links import resolve
from aosynth.studies.sweep.plan import Plan
from aosynth.studies.sweep.running import coarse_to_fine, filling
from aosynth.studies.sweep.table import Table
from support import design, result

GRID = {"loop.gain": [0.2, 0.6, 3.0], "loop.mode": ["closed", "open"]}


def test_points_equal_single_evaluations(paper):
    table = aosynth.sweep(paper, GRID)
    for place in [(0, 0), (1, 0), (2, 1)]:
        single = result({key: table[key][place] for key in GRID})
        assert table["strehl"][place] == pytest.approx(single.strehl, rel=1e-12)
        assert table["noise_nm"][place] == pytest.approx(single.budget_nm.noise, rel=1e-12)
        assert table["ee50_diameter_mas"][place] == pytest.approx(
            single.ee50_diameter_mas, rel=1e-9
        )


def test_bad_points_are_gaps_with_reasons(paper):
    table = aosynth.sweep(paper, {"loop.gain": [-1, 0.5, 3.0, float("nan")]})
    assert np.isnan(table["strehl"]).tolist() == [True, False, True, True]
    assert "not allowed" in table["note"][0] and "unstable" in table["note"][2]
    assert table["note"][1] == ""


def test_a_process_pool_gives_the_same(paper):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        pooled = aosynth.sweep(paper, GRID, executor=pool)
    np.testing.assert_allclose(pooled["strehl"], aosynth.sweep(paper, GRID)["strehl"], rtol=1e-12)


def test_pitches_move_together(paper):
    table = aosynth.sweep(paper, {"wfs.pitch_m+dm.pitch_m": np.array([0.4])})
    assert table["strehl"][0] == pytest.approx(
        result({"wfs.pitch_m": 0.4, "dm.pitch_m": 0.4}).strehl
    )


def test_each_terms_own_strehl(paper):
    table = aosynth.sweep(
        paper, {"loop.gain": [0.5]}, figures=["noise_strehl", "aliasing_marechal"]
    )
    assert table["noise_strehl"][0] == pytest.approx(result({"model.terms": ["noise"]}).strehl)
    assert table["aliasing_marechal"][0] == pytest.approx(
        np.exp(-((2 * np.pi * 18.74 / 1250) ** 2)), abs=1e-4
    )


def test_optimising_at_each_point_leaves_a_swept_key_alone(paper):
    table = aosynth.sweep(paper, {"loop.integration_ms": [1, 4]}, optimize=True)
    best = aosynth.optimize(design({"loop.integration_ms": 4}), over="gain")
    assert table["loop.gain"][1] == best.loop.gain
    assert table["strehl"][1] == pytest.approx(aosynth.evaluate(best).strehl)


def test_a_key_with_no_effect_is_named():
    (warning,) = aosynth.sweep(design({"loop.mode": "open"}), {"loop.gain": [0.1, 0.2]}).warnings
    assert warning.startswith("loop.gain has no effect")
    assert aosynth.sweep(design({"loop.mode": "open"}), GRID).warnings == []


def test_points_stream_coarse_to_fine(paper):
    assert coarse_to_fine([9]) == [0, 8, 4, 2, 6, 1, 3, 5, 7]
    assert sorted(coarse_to_fine([5, 7])) == list(range(35))
    first = Table(Plan(resolve(paper), GRID))
    next(filling(first))
    assert first.done.sum() == 1


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({}, "at least one key"),
        ({"loop.gian": [1]}, "Did you mean"),
        ({"name": ["a"]}, "not a number"),
        ({"loop.gain": []}, "no values"),
        ({"loop.gain": 0.5}, "list of values"),
        ({"loop.gain": ["high"]}, "not allowed"),
        ({"loop.gain": range(1001), "loop.lag_ms": range(1000)}, "limit is 1,000,000"),
        ({"loop.gain": range(10**12)}, "limit is 1,000,000"),
    ],
)
def test_bad_sweeps_are_refused_before_any_work(paper, values, message):
    with pytest.raises(DesignError, match=message):
        aosynth.sweep(paper, values)


def test_a_bad_linked_file_is_refused_before_any_work(tmp_path):
    with pytest.raises(DesignError, match="no such file"):
        aosynth.sweep(design({"telescope.pupil_file": tmp_path / "gone.fits"}), GRID)


def test_ranges():
    assert parse_variation("loop.gain=0.1:0.3:3").values == [0.1, 0.2, 0.3]
    assert parse_variation("loop.gain=0.01:1:3:log").values == [0.01, 0.1, 1]
    assert parse_variation("wfs.pixels=2:4:9").values == [2, 3, 4]
    assert parse_variation("loop.mode=open, closed").values == ["open", "closed"]
