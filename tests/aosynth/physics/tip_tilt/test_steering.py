"""Several tip-tilt stars, and the plate scale."""

from dataclasses import astuple

import numpy as np
import pytest

import aosynth
from aosynth.computation import Computation
from aosynth.inputs.links import resolve
from aosynth.physics.tip_tilt.image_motion import (
    motion_from_one_star,
    motions_from_each_star,
    tilt_axis,
)
from aosynth.physics.tip_tilt.steering import Covariances, least_motion
from aosynth.units import ARCSEC
from support import THREE_STARS, lasers, mirrors, ring, with_lasers
from validation.cases import rows

MMSE = {"tip_tilt.method": "mmse"}
SEVERAL = ring(4, 20) | mirrors([9000])


def stars(places):
    return {"tip_tilt.positions_arcsec": np.asarray(places).tolist()}


@pytest.mark.parametrize("row", rows("plate-scale"), ids=lambda row: row["name"])
def test_lasers_leave_the_plate_scale_as_in_an_exact_solution(row):
    assert 0.9 < with_lasers(row["set"]).budget_nm.tip_tilt / row["expect"]["tip_tilt_nm"] < 1.7


def test_no_other_weights_that_sum_to_one_do_better():
    random = np.random.default_rng(1)
    sources = random.normal(size=(4, 2, 30))  # The last is the goal.
    every = np.einsum("kan,jbn->kjab", sources, sources)
    best = least_motion(Covariances(every[:3, :3], every[:3, 3]))

    def error(steers):
        return np.sum((np.einsum("kab,kbn->an", steers, sources[:3]) + sources[3]) ** 2)

    assert best.sum(axis=0) == pytest.approx(np.eye(2), abs=1e-9)
    for step in 1e-3 * random.normal(size=(20, 3, 2, 2)):
        assert error(best + step - step.mean(axis=0)) > error(best)


@pytest.mark.parametrize("seed", range(4))
def test_one_more_star_never_adds_motion_at_the_aim(seed):
    random = np.random.default_rng(seed)
    places, magnitudes = random.uniform(-50, 50, (4, 2)), random.uniform(10, 21, 4)
    motions = [
        with_lasers(
            MMSE,
            stars(places[:count]),
            {"tip_tilt.noise_mas": "auto", "tip_tilt.magnitudes": magnitudes[:count].tolist()},
        ).tip_tilt_mas
        for count in (1, 2, 3, 4)
    ]
    assert (np.diff(np.log(motions)) < 3e-3).all()


def test_nor_over_the_field_of_several_mirrors():
    def mean_square(places):
        return np.mean(
            [
                with_lasers(
                    MMSE, SEVERAL, stars(places), {"science.offset_arcsec": 14.1, key: angle}
                ).tip_tilt_mas
                ** 2
                for key, angle in (("science.direction_deg", each) for each in range(0, 360, 72))
            ]
        )

    places = [[10, 5], [-25, 40], [11, 6], [50, -20]]
    assert (np.diff([mean_square(places[:count]) for count in (1, 2, 3, 4)]) < 0).all()


@pytest.mark.parametrize("system", [{}, SEVERAL])
def test_a_star_with_no_light_changes_nothing(system):
    lit = MMSE | system | {"tip_tilt.noise_mas": "auto"}
    two = with_lasers(lit, stars([[22, 12], [-21, 13]]), {"tip_tilt.magnitudes": [12, 14]})
    three = with_lasers(lit, THREE_STARS, {"tip_tilt.magnitudes": [12, 14, 30]})
    assert three.tip_tilt_mas == pytest.approx(two.tip_tilt_mas, rel=3e-3)
    assert not any("faint" in warning for warning in three.warnings)


def test_nothing_jumps_as_three_stars_come_into_line():
    def strehl(method, off):
        own = {"tip_tilt.method": method, "science.offset_arcsec": 10, "science.direction_deg": 90}
        return with_lasers(SEVERAL, own, stars([[-20, 0], [0, off], [20, 0]])).strehl

    assert strehl("least-squares", 0.5) < strehl("least-squares", 0) - 0.1
    assert strehl("mmse", 0.5) == pytest.approx(strehl("mmse", 0), abs=0.02)


@pytest.mark.parametrize("system", [{}, SEVERAL])
def test_two_noiseless_stars_in_one_place_are_one(system):
    own = MMSE | system | {"tip_tilt.noise_mas": 0}
    one, two = (with_lasers(own, stars([[9, 4]] * count)).tip_tilt_mas for count in (1, 2))
    assert two == pytest.approx(one, rel=1e-4)


def test_the_order_of_the_mirrors_does_not_matter():
    design = lasers(ring(4, 15), THREE_STARS, mirrors([5000, 12000], pitch=0.8))
    reversed_ = {"dm.conjugation_m": 12000, "dm.pitch_m": 0.8}
    reversed_ |= {
        "tomography.mirror_heights_m": [5000, 0],
        "tomography.mirror_pitches_m": [0.8, 0.5],
    }
    found = aosynth.evaluate(design.with_values(reversed_))
    assert found.summary() == aosynth.evaluate(design).summary()


@pytest.mark.parametrize("name", ["tomography-8m", "multi-conjugate-8m"])
def test_the_quick_sum_for_many_single_stars_is_the_general_one(name):
    system = Computation(
        resolve(aosynth.load(name).with_values({"science.offset_arcsec": 4}))
    ).system
    sightline, controller = system.sightline_through(system.loop), system.tip_tilt.controller
    offsets = np.array([0, 20, -7 + 31j][: 3 if len(system.loop.mirrors) == 1 else 1]) * ARCSEC
    stars = sightline.target + offsets
    axis = tilt_axis(sightline, controller, stars)
    for star, quick in zip(
        stars, motions_from_each_star(sightline, controller, stars, axis), strict=True
    ):
        general = motion_from_one_star(sightline, controller, star, 0, axis)
        assert astuple(quick) == pytest.approx(astuple(general), abs=1e-7 * general.trace)
