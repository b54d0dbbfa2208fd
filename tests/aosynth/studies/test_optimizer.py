import math

import numpy as np
import pytest

import aosynth
from aosynth.design.study import Study
from aosynth.inputs.links import resolve
from aosynth.physics.control.choice import max_gain_of
from aosynth.studies import gain_map
from aosynth.studies.optimizer.study import find_optimum
from support import design, work

CHECK = {
    "science.offset_arcsec": 0,
    "dm.influence": "ideal",
    "wfs.spatial_filter": True,
    "science.dispersion": 1,
    "guide_star.magnitude": 10,
}


def total(chosen):
    return aosynth.evaluate(chosen).budget_nm.total


def least(start, **rules):
    """Before it is slowed."""
    return find_optimum(resolve(start), Study().changed(**rules), slowest=False).design


def brute_force(start, times, shares):
    grid = [
        timed.with_values({"loop.gain": share * max_gain_of(timed)})
        for timed in (start.with_values({"loop.integration_ms": time}) for time in times)
        for share in shares
    ]
    return total(min(grid, key=lambda point: work(point, fineness=0.5).budget_nm.total))


def test_known_optimum():
    best = least(design(CHECK))
    budget = aosynth.evaluate(best).budget_nm
    assert math.hypot(budget.aniso_servo, budget.noise) == pytest.approx(57.3, abs=0.1)
    assert (best.loop.integration_ms, best.loop.gain) == pytest.approx((3.3, 1.3), rel=0.06)


@pytest.mark.parametrize("magnitude", [4, 8, 12, 16])
@pytest.mark.parametrize(
    ("mode", "fidelity"), [("closed", "paper"), ("closed", "refined"), ("open", "refined")]
)
def test_within_one_per_cent_of_a_brute_force_grid(magnitude, mode, fidelity):
    start = design(
        {"guide_star.magnitude": magnitude, "loop.mode": mode, "model.fidelity": fidelity}
    )
    shares = np.geomspace(0.06, 0.899, 9) if mode == "closed" else [0.5]
    brute = brute_force(start, np.geomspace(0.1, 150, 22), shares)
    assert 0.9 * brute < total(least(start)) < 1.003 * brute
    assert total(aosynth.optimize(start)) < 1.01 * brute


@pytest.mark.parametrize(
    ("fidelity", "magnitude", "lag"),
    [("paper", 6, 0.8), ("paper", 5.75, 0.4), ("refined", 6, 0.4), ("refined", 7, 0.8)],
)
def test_a_fast_loop_leaves_the_highest_frame_rate_when_it_should(fidelity, magnitude, lag):
    """Its error lies in a thin valley, which in `refined` also has a ridge at each whole lag."""
    values = {"model.fidelity": fidelity, "guide_star.magnitude": magnitude, "loop.lag_ms": lag}
    start = design(CHECK, values, {"model.terms": ["aniso_servo", "noise"]})
    brute = brute_force(start, np.geomspace(0.15, 0.8, 12), np.linspace(0.5, 0.85, 8))
    assert 0.98 * brute < total(least(start)) < 1.003 * brute


def test_the_start_does_not_matter_even_if_unstable():
    starts = [
        {"loop.gain": 9, "loop.integration_ms": 0.01},
        {"loop.gain": 0, "loop.integration_ms": 900},
    ]
    assert aosynth.optimize(design(starts[0])) == aosynth.optimize(design(starts[1]))


def test_bounds_are_kept_and_reported():
    bright = design(CHECK, {"guide_star.magnitude": 0})
    best = aosynth.optimize(bright, max_rate_hz=2000, gain_margin=0.3)
    assert best.loop.integration_ms == 0.5
    assert best.loop.gain == pytest.approx(0.3 * max_gain_of(best))
    warnings = " ".join(aosynth.evaluate(best).warnings)
    assert "2000 Hz" in warnings and "30% of the largest" in warnings
    assert aosynth.evaluate(best.with_values({"loop.gain": 0.1})).warnings == []


def test_one_value_at_a_time():
    start = design(CHECK, {"loop.gain": 1.5, "guide_star.magnitude": 4})
    timed, gained = (aosynth.optimize(start, over=over) for over in ("integration", "gain"))
    assert (timed.loop.gain, gained.loop.integration_ms) == (1.5, 2)
    assert timed.loop.gain <= 0.9 * max_gain_of(timed)
    for time in np.geomspace(1.6, 20, 12):
        assert total(timed) <= 1.01 * total(start.with_values({"loop.integration_ms": time}))


@pytest.mark.parametrize(
    ("change", "options"),
    [
        ({"loop.mode": "off"}, {}),
        ({"loop.mode": "open"}, {"over": "gain"}),
        ({"loop.gain": 9}, {"over": "integration"}),
        ({}, {"gain_margin": 1.5}),
    ],
)
def test_impossible_requests(change, options):
    with pytest.raises(aosynth.DesignError):
        aosynth.optimize(design(change), **options)


@pytest.mark.parametrize("fidelity", ["paper", "refined"])
@pytest.mark.parametrize("magnitude", [5, 13])
def test_a_gain_for_each_frequency_beats_the_best_single_gain(fidelity, magnitude):
    start = design({"model.fidelity": fidelity, "guide_star.magnitude": magnitude})
    found = gain_map(start)
    assert found.single_total_nm == pytest.approx(
        total(aosynth.optimize(start, over="gain")), rel=1e-3
    )
    assert found.total_nm < found.single_total_nm
    assert found.gain.max() <= 0.9 * max_gain_of(start) * (1 + 1e-12)


def test_with_no_wind_and_some_noise_the_best_gain_is_the_least():
    assert gain_map(design(CHECK, {"atmosphere.wind_scale": 0})).gain.max() < 0.003


@pytest.mark.parametrize(
    ("preset", "magnitude"), [("general-4m", 2), ("keck-like", 5), ("paper", 0), ("paper", 13)]
)
def test_it_is_the_slowest_loop_within_one_per_cent(preset, magnitude):
    start = aosynth.load(preset).with_values({"guide_star.magnitude": magnitude})
    chosen, allowed = aosynth.optimize(start), 1.01 * total(least(start))
    assert total(chosen) < allowed and chosen.loop.integration_ms > 0.5
    slower = chosen.loop.integration_ms * np.geomspace(1.2, 5, 5)
    assert brute_force(start, slower, np.linspace(0.1, 0.899, 17)) > allowed


@pytest.mark.parametrize("magnitude", [8, 19])
def test_two_loops_share_the_one_per_cent(magnitude):
    start = aosynth.load("keck-laser").with_values({"tip_tilt.magnitude": magnitude})
    chosen, best = aosynth.optimize(start), least(start)
    assert 1.005 * total(best) < total(chosen) < 1.01 * total(best)
    assert all(chosen.loops[t].integration_ms >= best.loops[t].integration_ms for t in best.loops)
