import functools
import math

import numpy as np
import pytest

import aosynth
from aosynth import DesignError
from aosynth.inputs.links import resolve
from aosynth.physics.photometry.star_counts import stars_brighter
from aosynth.studies import sky_coverage
from aosynth.studies.coverage import study
from aosynth.studies.coverage.patrol import Patrol
from aosynth.studies.coverage.star_fields import random_field, sampled
from aosynth.studies.coverage.star_trials import TiltStarTrials
from support import ARCSEC, THREE_STARS, lasers, mirrors, one_layer, ring

LASER = {"tip_tilt.noise_mas": "auto", "science.wavelength_um": 2.2}
NATURAL = {
    "guide_star.kind": "natural",
    "wfs.nea_arcsec": "auto",
    "wfs.read_noise_e": 0,
    "science.wavelength_um": 2.2,
}
SEVERAL = {**LASER, **ring(5, 25), **mirrors([9000]), **THREE_STARS}


@pytest.mark.parametrize(
    ("latitude", "longitude", "expected"),
    [
        (90, 0, [10.6, 98.2, 587.8, 1440]),
        (30, 90, [23.3, 286.4, 1980, 5191]),
        (-30, 0, [35.8, 604.3, 5815, 17598]),
    ],
)
def test_visible_counts(latitude, longitude, expected):
    found = stars_brighter("V", np.array([12, 15, 18, 20]), latitude, longitude)
    assert found == pytest.approx(expected, rel=5e-3)


def test_infrared_counts():
    assert stars_brighter("K", np.array([10, 16, 20]), 60, 90) == pytest.approx([16, 1083, 3882])
    along = [stars_brighter("K", np.array([16.0]), 30, at)[0] for at in (0, 90, 180, 270)]
    assert along == pytest.approx([4939, 2736, 2035, 2736])


@pytest.mark.parametrize("band", "UBVRIJHK")
@pytest.mark.parametrize("latitude", [0, 20, 45, 90])
def test_counts_grow_with_the_magnitude(band, latitude):
    for longitude in (0, 180):
        assert (
            np.diff(stars_brighter(band, np.linspace(0, 24, 97), latitude, longitude)) > 0
        ).all()


@pytest.mark.parametrize(
    ("system", "key", "limit"),
    [(NATURAL, "guide_star.magnitude", 15), (LASER, "tip_tilt.magnitude", 20)],
    ids=["star", "laser"],
)
def test_with_a_limit_in_magnitude_alone_it_is_the_chance_of_such_a_star(system, key, limit):
    design = lasers(system, one_layer(0))
    level = aosynth.evaluate(design.with_values({key: limit})).strehl
    found = sky_coverage(design, [level], latitude_deg=90, patrol_arcsec=40, optimize=False)
    stars = math.pi * (40 / 3600) ** 2 * {15: 98.2, 20: 1440}[limit]
    assert found[0] == pytest.approx(1 - math.exp(-stars), rel=0.03)


@pytest.mark.parametrize(
    ("system", "table", "levels"),
    [(NATURAL, "guide_star", [0.1, 0.2]), (LASER, "tip_tilt", [0.4, 0.55])],
    ids=["star", "laser"],
)
def test_the_integral_is_that_of_random_stars_tried_one_by_one(system, table, levels):
    """A field has a good star unless it has none, and the number of those is Poisson."""
    design = lasers(system, {"science.offset_arcsec": 5})
    magnitudes = np.linspace(0, {"guide_star": 19, "tip_tilt": 21}[table], 200)
    expected = Patrol(40, 90, (30,)).expected("V", magnitudes)[0]
    random, trials, strehls = np.random.default_rng(3), 500, []
    for rank, area in zip(
        *((random.permutation(trials) + 0.5) / trials for _ in "ab"), strict=True
    ):
        at = 5 + 40 * math.sqrt(area) * np.exp(2j * np.pi * random.random())
        star = {
            f"{table}.magnitude": np.interp(rank * expected[-1], expected, magnitudes),
            f"{table}.positions_arcsec": [[at.real, at.imag]],
        }
        strehls.append(aosynth.evaluate(design.with_values(star)).strehl)
    good = (np.array(strehls)[:, None] >= levels).sum(axis=0)
    found = -np.log1p(-sky_coverage(design, levels, patrol_arcsec=40, optimize=False))
    assert good.min() > 15
    assert (np.abs(found * trials / expected[-1] - good) < 2 * np.sqrt(good)).all()


def test_it_never_rises_with_the_strehl_and_optimising_helps():
    levels = np.linspace(0, 1, 101)
    tuned, fixed = (sky_coverage(lasers(LASER), levels, optimize=way) for way in (True, False))
    assert (tuned[0], tuned[-1]) == (1, 0) and (np.diff(tuned) <= 0).all()
    assert (tuned >= fixed - 0.005).all() and (tuned > fixed + 0.03).any()
    assert sky_coverage(lasers(LASER), levels[::-1])[::-1] == pytest.approx(tuned)


def test_a_trial_of_three_stars_is_the_whole_evaluation():
    design, magnitudes = (
        lasers(SEVERAL, {"vibration.frequencies_hz": 20, "vibration.rms_mas": 9}),
        [17, 18, 16],
    )
    offsets = ARCSEC * np.array([complex(*at) for at in design.tip_tilt.positions_arcsec])
    lit = design.with_values({"tip_tilt.magnitudes": magnitudes, "tip_tilt.method": "mmse"})
    for optimize, own in ((False, lit), (True, aosynth.optimize(lit))):
        main = {key: own.value(key) for key in ("loop.gain", "loop.integration_ms")}
        trials = TiltStarTrials(resolve(design.with_values(main)), 60 * ARCSEC, optimize)
        found = trials.together(offsets, trials.variances(offsets, magnitudes), 3)[0]
        assert found == pytest.approx(aosynth.evaluate(own).strehl, abs=0.005)


def test_random_fields_are_poisson_and_even():
    expected = np.linspace(0, 6, 241)
    fields = [random_field(seed, expected, 1.0) for seed in range(2000)]
    counts, offsets = [len(own) for own, _ in fields], np.concatenate([own for own, _ in fields])
    assert (np.mean(counts), np.var(counts)) == pytest.approx((6, 6), rel=0.08)
    assert np.mean(np.abs(offsets) < 0.5) == pytest.approx(0.25, abs=0.015)


def test_three_stars_cover_more_than_one_and_state_their_error():
    trials, levels = (
        TiltStarTrials(resolve(lasers(SEVERAL)), 60 * ARCSEC, True),
        np.array([0.6, 0.7]),
    )
    *_, last = sampled(trials, Patrol(60, 90, (30, 90)), levels, 3, fields=60)
    assert last.done == 1 and (last.chances[0] > last.chances[1]).all()
    binomial = np.sqrt(last.chances * (1 - last.chances) / 60)
    assert last.errors == pytest.approx(binomial, abs=0.02)


@pytest.mark.parametrize(
    ("values", "arguments", "words"),
    [
        ({}, {}, "tip_tilt.noise_mas overrides it"),
        ({**NATURAL, "wfs.electrons_per_s": math.inf}, {}, "wfs.electrons_per_s overrides it"),
        ({**NATURAL, **ring(3, 20)}, {}, "3 natural stars"),
        ({**LASER, "loop.mode": "off"}, {}, "corrects nothing"),
        ({**LASER, "loop.gain": 3}, {}, "unstable"),
        ({**LASER, "tip_tilt.gain": 3}, {"optimize": False}, "tip-tilt loop unstable"),
        (LASER, {"latitude_deg": 100}, "latitude = 100 is not allowed"),
        (LASER, {"patrol_arcsec": 0}, "patrol = 0 is not allowed"),
        (LASER, {"strehls": [30]}, "from 0 to 1"),
        (LASER, {"strehls": [math.nan]}, "from 0 to 1"),
    ],
)
def test_refusals(values, arguments, words):
    with pytest.raises(DesignError, match=words):
        sky_coverage(lasers(values), **{"strehls": [0.3]} | arguments)


def test_near_the_plane_it_warns():
    with pytest.warns(UserWarning, match="do not hold"):
        near = sky_coverage(lasers(LASER), [0.5], latitude_deg=3, optimize=False)
    assert near == sky_coverage(lasers(LASER), [0.5], latitude_deg=20, optimize=False)


def test_a_wider_patrol_field_loses_no_sky():
    near, far = (
        sky_coverage(lasers(LASER), [0.6, 0.7], patrol_arcsec=radius, optimize=False)
        for radius in (40, 400)
    )
    assert far == pytest.approx(near, rel=0.03) and near.min() > 0.003


def test_one_mirror_uses_as_many_stars_as_the_design_has(monkeypatch):
    monkeypatch.setattr(study, "sampled", few_fields := functools.partial(sampled, fields=100))
    levels, trials = (
        np.linspace(0.4, 0.7, 16),
        TiltStarTrials(resolve(lasers(LASER)), 60 * ARCSEC, False),
    )
    *_, alone = few_fields(trials, Patrol(60, 90, (30,)), levels, 1)

    def covered(stars):
        own = {"tip_tilt.positions_arcsec": [[0, 0]] * stars, "tip_tilt.method": "mmse"}
        return sky_coverage(lasers(LASER, own), levels, optimize=False)

    gains = np.diff([alone.chances[0], covered(2), covered(3)], axis=0)
    assert gains.min() >= 0 and (gains.sum(axis=1) > 0.02).all()


def test_a_reader_is_told_that_lasers_give_an_upper_bound():
    patrol = Patrol(60, 90, (30,))
    assert "upper bound" in study.remarks_on(lasers(LASER), patrol)[-1]
    assert study.remarks_on(aosynth.load("paper"), patrol) == []
