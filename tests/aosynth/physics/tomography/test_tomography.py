import itertools
import math

import numpy as np
import pytest

import aosynth
from aosynth import DesignError
from aosynth.physics.atmosphere.merging import merged
from aosynth.physics.tomography.filters import layer_variances
from random_designs import random_designs
from support import (
    MMSE,
    PERFECT_LOOP,
    THREE_STARS,
    figures,
    lasers,
    mirrors,
    one_layer,
    ring,
    with_lasers,
    work,
)

NATURAL = {"guide_star.kind": "natural"}
TWO_MIRRORS = {**ring(5, 25), **mirrors([9000]), **THREE_STARS}
TWO_LAYERS = {
    "atmosphere.heights_m": [0, 9000],
    "atmosphere.weights": [0.6, 0.4],
    "atmosphere.wind_speeds_m_s": [0, 0],
    "atmosphere.wind_directions_deg": [0, 0],
}


@pytest.mark.parametrize("source", [NATURAL, {}], ids=["stars", "lasers"])
def test_a_mirror_on_each_of_two_layers_corrects_the_field_as_well_as_the_axis(source):
    system = {**TWO_MIRRORS, **TWO_LAYERS, **source, "wfs.nea_arcsec": 0.01}
    axis, edge = (with_lasers(system, {"science.offset_arcsec": at}) for at in (0, 20))
    assert edge.budget_nm.total == pytest.approx(axis.budget_nm.total, rel=0.03)
    alone = with_lasers(system, mirrors([], field=0), {"science.offset_arcsec": 20})
    assert alone.budget_nm.total > 2 * edge.budget_nm.total


def test_one_bright_star_on_axis_needs_no_estimator():
    clean = {**NATURAL, "wfs.nea_arcsec": 0, "wfs.spatial_filter": True, "science.offset_arcsec": 7}
    plain, estimated = with_lasers(clean), with_lasers(clean, MMSE)
    assert figures(estimated.summary()) == pytest.approx(figures(plain.summary()), rel=1e-4)


def test_one_known_layer_is_found_from_a_star_anywhere():
    """Only what the star's beam does not cross is left, and that is little so near."""
    near = {**NATURAL, **one_layer(5000), **PERFECT_LOOP, "wfs.spatial_filter": True}
    near |= {"guide_star.positions_arcsec": [[3, 4]]}
    assert (
        with_lasers(near, MMSE).budget_nm.aniso_servo
        < 0.1 * with_lasers(near).budget_nm.aniso_servo
    )


def test_turning_everything_by_a_right_angle_changes_nothing():
    first = lasers(
        TWO_MIRRORS,
        {"guide_star.ring_count": 0, "guide_star.positions_arcsec": [[20, 3], [-9, 17], [-4, -22]]},
        {"science.offset_arcsec": 11, "science.direction_deg": 20, "tip_tilt.noise_mas": "auto"},
    )
    turned = {
        **{
            key: [[-y, x] for x, y in first.value(key)]
            for key in ("guide_star.positions_arcsec", "tip_tilt.positions_arcsec")
        },
        "atmosphere.wind_directions_deg": [90 + at for at in first.atmosphere.wind_directions_deg],
        "science.direction_deg": 110,
    }
    before, after = aosynth.evaluate(first), aosynth.evaluate(first.with_values(turned))
    expected = figures(before.summary()) | {"slit_energy": after.slit_energy(100)}  # It stays put.
    assert figures(after.summary()) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("count", [3, 4])
@pytest.mark.parametrize("direction", [0, 50])
def test_the_shortcut_for_a_symmetric_ring_changes_nothing(count, direction):
    target = {"science.offset_arcsec": 9, "science.direction_deg": direction}
    even = lasers(TWO_MIRRORS, ring(count, 20), target, {"tip_tilt.noise_mas": "auto"})
    nudged = [[x, y + 1e-6] for x, y in even.guide_star.constellation_arcsec]
    uneven = even.with_values({"guide_star.ring_count": 0, "guide_star.positions_arcsec": nudged})
    found, expected = (figures(aosynth.evaluate(each).summary()) for each in (even, uneven))
    assert found == pytest.approx(expected, rel=1e-5)


CLEAN = {"wfs.nea_arcsec": 0, "wfs.spatial_filter": True}
AWKWARD = {
    "coincident, with no noise": ({**MMSE, **ring(4, 0), **CLEAN}, {**MMSE, **CLEAN}),
    "two mirrors at one height": (
        {**TWO_MIRRORS, **mirrors([9000, 9000]), "dm.influence": "ideal"},
        {**TWO_MIRRORS, "dm.influence": "ideal"},
    ),
    "a second mirror on the first": (
        {**ring(4, 20), **mirrors([0]), "dm.influence": "ideal"},
        {**ring(4, 20), **mirrors([]), "dm.influence": "ideal"},
    ),
    "lasers below every layer": (
        {**TWO_MIRRORS, **one_layer(9000), "guide_star.height_m": 5000},
        {**TWO_MIRRORS, **one_layer(9000), "guide_star.height_m": 9000},
    ),
    "in a line": (
        {**MMSE, "guide_star.positions_arcsec": [[-15, 0], [0, 0], [15, 0]]},
        {**MMSE, "guide_star.positions_arcsec": [[-15, 0], [0, 0.01], [15, 0]]},
    ),
    "no noise": ({**TWO_MIRRORS, **CLEAN}, {**TWO_MIRRORS, **CLEAN, "wfs.nea_arcsec": 1e-4}),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_a_singular_system_is_like_its_plain_neighbour(name):
    awkward, plain = (with_lasers(values).budget_nm.total for values in AWKWARD[name])
    assert awkward == pytest.approx(plain, rel=2e-3)


def test_merging_keeps_the_isoplanatic_angle_and_joins_the_nearest():
    weights, heights = merged(np.array([1.0, 1, 2, 1]), np.array([9000.0, 0, 100, 9400]), 2)
    assert weights.tolist() == [3, 2]
    assert weights @ heights ** (5 / 3) == pytest.approx(
        2 * 100 ** (5 / 3) + 9000 ** (5 / 3) + 9400 ** (5 / 3)
    )


def test_ten_model_layers_do_nearly_as_well_as_thirty_five():
    site = {"atmosphere.site": "elt-median"}
    big = {"telescope.diameter_m": 39, "wfs.pitch_m": 1, "dm.pitch_m": 1, **MMSE, **ring(6, 35)}
    ten, every = (
        with_lasers(site, big, {"tomography.layers": count}).budget_nm.aniso_servo
        for count in (10, 35)
    )
    assert every < ten < 1.05 * every


def test_a_term_that_is_switched_off_changes_no_other():
    whole, part = (
        with_lasers(TWO_MIRRORS),
        with_lasers(TWO_MIRRORS, {"model.terms": ["aniso_servo"]}),
    )
    assert part.budget_nm.aniso_servo == pytest.approx(whole.budget_nm.aniso_servo, rel=1e-3)


def test_the_layers_shares_sum_to_the_term_and_point_at_the_missing_mirror():
    made = work(lasers(TWO_MIRRORS, mirrors([4000]), {"science.offset_arcsec": 15}))
    shares = layer_variances(made.loop, made.system.target, 1.0, made.sampling.axis)
    assert 1e9 * math.sqrt(shares.sum()) == pytest.approx(made.budget_nm.aniso_servo, rel=1e-3)
    assert made.loop.turbulence.heights[shares.argmax()] >= 10000


@pytest.mark.parametrize(
    "values",
    [
        {"tip_tilt.positions_arcsec": [[40, -25]], "atmosphere.outer_scale_m": math.inf},
        {**TWO_MIRRORS, "science.offset_arcsec": 18, "tip_tilt.noise_mas": "auto"},
        {**MMSE, **ring(6, 120), "tomography.field_radius_arcsec": 100, "dm.influence": "ideal"},
    ],
    ids=["one laser", "two mirrors", "wide"],
)
def test_converged(values):
    usual, fine = (work(lasers(values), fineness) for fineness in (1, 2))
    assert vars(usual.budget_nm) == pytest.approx(vars(fine.budget_nm), rel=5e-3)
    assert usual.strehl == pytest.approx(fine.strehl, abs=0.002)


def test_a_mix_past_the_limits_is_refused_at_once():
    many = {
        f"atmosphere.{name}": np.linspace(1, top, 2000)
        for name, top in {"heights_m": 2e4, "weights": 2, "wind_speeds_m_s": 30}.items()
    }
    many |= {"atmosphere.wind_directions_deg": [0] * 2000, "tomography.layers": 40}
    huge = {"telescope.diameter_m": 100, "wfs.pitch_m": 0.25, **ring(32, 300), **MMSE}
    with pytest.raises(DesignError, match="4 GB"):
        aosynth.evaluate(lasers(many, huge))


def test_random_designs_give_finite_figures():
    small = (d for d in random_designs(120, guided=True) if d.value("wfs.lenslets") < 12)
    for design in itertools.islice(small, 25):
        found = figures(aosynth.evaluate(design).summary())
        assert all(map(math.isfinite, found.values())) and 0 < found["strehl"] <= 1


@pytest.mark.parametrize("height", [5686.72, 5686.75])
def test_merging_is_warned_of_where_it_matters(height):
    """Between these heights two model layers are merged otherwise, and Strehl steps by 0.04."""
    design = aosynth.load("tomography-8m").with_values({"atmosphere.heights_m[4]": height})
    found = [aosynth.evaluate(design.with_values({"tomography.layers": n})) for n in range(1, 10)]
    warned = [any("Merging" in warning for warning in each.warnings) for each in found]
    lost = [found[-1].strehl - each.strehl for each in found]
    assert warned[1] and not any(warned[5:])
    assert all(said or loss < 0.005 for said, loss in zip(warned, lost, strict=True))
