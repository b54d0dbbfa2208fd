"""Guide stars from a catalogue: where they are, how bright, and which is best."""

import itertools

import numpy as np
import pytest
from astropy import units
from astropy.coordinates import SkyCoord

import aosynth
from aosynth import DesignError
from aosynth.studies import rank_stars
from support import THREE_STARS, design, lasers, mirrors, ring

TARGET = (150.0, 0.0)
SMALL = design({"wfs.pitch_m": 0.4, "dm.pitch_m": 0.4, "science.offset_arcsec": 0})


def field(count, seed, band="Vmag", magnitudes=(9, 16)):
    random = np.random.default_rng(seed)
    ra, dec = np.array(TARGET)[:, None] + random.uniform(-25, 25, (2, count)) / 3600
    return {"ra": ra, "dec": dec, band: random.uniform(*magnitudes, count)}


def only(columns, target=TARGET, of=SMALL, **options):
    (choice,) = rank_stars(of, columns, target, optimize=False, **options)
    return choice


@pytest.mark.parametrize("target", [(83.8, -60), (359.9999, 10), (0.0001, 10), (40, 89.999)])
@pytest.mark.parametrize(("angle", "expected"), [(0, (-12, 5)), (90, (5, 12))])
def test_north_is_up_and_east_is_left(target, angle, expected):
    """The star is 12″ east and 5″ north. At a position angle of 90°, +y is east and +x north."""
    star = SkyCoord(*target, unit="deg").spherical_offsets_by(12 * units.arcsec, 5 * units.arcsec)
    columns = {"ra": [star.ra.deg], "dec": [star.dec.deg], "Vmag": [10]}
    found = only(columns, target, position_angle_deg=angle)
    assert found.positions_arcsec[0] == pytest.approx(expected, abs=1e-3)


def test_proper_motion_needs_both_epochs():
    star = {"ra": [10.0], "dec": [60.0], "Vmag": [9], "pmra": [300.0], "pmdec": [-400.0]}
    dated = star | {"ref_epoch": [2016.0]}
    assert only(dated, (10, 60), epoch=2026).positions_arcsec[0] == pytest.approx((-3, -4))
    assert only(dated, (10, 60)).positions_arcsec[0] == (0, 0)
    ranking = rank_stars(SMALL, star, (10, 60), epoch=2026, optimize=False)
    assert ranking[0].positions_arcsec[0] == (0, 0) and "No proper motion" in ranking.warnings[0]
    undated = rank_stars(SMALL, star | {"ref_epoch": [""]}, (10, 60), epoch=2026, optimize=False)
    assert "No proper motion is applied to 1 of" in undated.warnings[0]


def test_the_sun_from_gaias_figures():
    """G = 4.67 and BP − RP = 0.82 (Casagrande and VandenBerg 2018); V = 4.81."""
    sun = {"ra": [150], "dec": [0], "phot_g_mean_mag": [4.67], "bp_rp": [0.82]}
    found = only(sun)
    assert found.magnitudes[0] == pytest.approx(4.81, abs=0.03)
    assert found.design.guide_star.temperature_k == pytest.approx(5772, rel=0.08)
    assert only(sun | {"Vmag": [7]}).magnitudes == (7,)
    del sun["bp_rp"]
    assert "taken as 1.2" in " ".join(rank_stars(SMALL, sun, TARGET, optimize=False).warnings)


def test_the_best_single_star_is_that_of_optimising_every_one():
    ranking = rank_stars(SMALL, field(14, 1), TARGET)
    loops = (choice.design.with_values({"loop.mode": "closed"}) for choice in ranking)
    tuned = [aosynth.evaluate(aosynth.optimize(each)).strehl for each in loops]
    assert len(ranking) == 14 and np.argmax(tuned) == 0
    assert ranking[0].strehl == pytest.approx(tuned[0], rel=1e-3)
    assert [choice.strehl for choice in ranking] == pytest.approx(tuned, abs=0.02)
    for choice in ranking:
        found = aosynth.evaluate(choice.design)
        assert (choice.strehl, choice.fwhm_mas) == pytest.approx((found.strehl, found.fwhm_mas))


def test_the_shortlist_holds_the_best_of_all_sets():
    own = {"tip_tilt.noise_mas": "auto", "tip_tilt.method": "mmse", "tip_tilt.band": "H"}
    system = lasers(ring(3, 12), mirrors([6000]), THREE_STARS, own)
    stars = field(6, 2, "Hmag", (13, 19))
    ranking = rank_stars(system, stars, TARGET, optimize=False)
    places = np.array([TARGET[0] - stars["ra"], stars["dec"]]).T * 3600

    def strehl_with(chosen):
        values = {"positions_arcsec": places[[*chosen]], "magnitudes": stars["Hmag"][[*chosen]]}
        return aosynth.evaluate(
            system.with_values({f"tip_tilt.{key}": each.tolist() for key, each in values.items()})
        ).strehl

    sets = [each for size in (1, 2, 3) for each in itertools.combinations(range(6), size)]
    best = max(sets, key=strehl_with)
    assert len(ranking) < len(sets) and {*ranking[0].stars} == {f"row {at + 1}" for at in best}
    assert ranking[0].strehl == pytest.approx(strehl_with(best), rel=1e-3)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"ra": [150], "dec": [0]}, "no usable magnitude"),
        ({"ra": [150], "dec": [0], "Hmag": [9]}, "It has H: you could set"),
        ({"ra": [150], "dec": [0.02], "Vmag": [9]}, "No star is in reach: the nearest is 72.0″"),
        ({"ra": [10], "dec": [0], "Vmag": [9]}, "far from every row"),
        ({"ra": [150, 10], "dec": [0, 0], "Vmag": [99, 9]}, "None of the 1 stars in reach"),
    ],
)
def test_no_choice_names_the_cause(columns, message):
    with pytest.raises(DesignError, match=message):
        only(columns)


def test_rows_with_gaps_are_counted():
    columns = {"ra": [150, np.nan, 150], "dec": [0, 0, 0], "Vmag": [9, 9, np.nan]}
    ranking = rank_stars(SMALL, columns, TARGET, optimize=False)
    assert (len(ranking), ranking.skipped) == (1, 2)
