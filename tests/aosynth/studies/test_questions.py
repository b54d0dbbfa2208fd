import math

import pytest

from aosynth import DesignError
from aosynth.studies import compare, find_limit, sensitivities
from support import design, result


@pytest.mark.parametrize(
    "key", ["guide_star.magnitude", "science.offset_arcsec", "atmosphere.seeing_arcsec"]
)
def test_strehl_at_the_limit_is_the_level(paper, key):
    limit = find_limit(paper, key, 0.2)
    assert result({key: limit.value}).strehl == pytest.approx(0.2, abs=1e-3)
    assert "above" in limit.message


def test_a_limit_beyond_the_usual_range_is_found():
    infrared = design({"science.wavelength_um": 2.2, "guide_star.magnitude": 6})
    limit = find_limit(infrared, "science.offset_arcsec", 0.12)
    assert limit.value > 60


def test_both_sides_of_a_peak_are_reported(paper):
    limit = find_limit(paper, "loop.gain", 0.3)
    assert limit.value == pytest.approx(0.73, abs=0.01)
    assert "or below 0.12" in limit.message


@pytest.mark.parametrize(("level", "words"), [(0.99, "never passes"), (0.01, "never falls")])
def test_no_limit_is_said_to_be_none(paper, level, words):
    limit = find_limit(paper, "telescope.obscuration", level)
    assert limit.value is None and words in limit.message


def test_an_overridden_key_has_no_limit():
    limit = find_limit(design({"wfs.nea_arcsec": 0.1}), "guide_star.magnitude", 0.3)
    assert limit.value is None and "overrides it" in limit.message


def test_a_level_must_be_a_strehl(paper):
    with pytest.raises(DesignError, match="between 0 and 1"):
        find_limit(paper, "loop.gain", 30)


def test_the_faint_star_limits_the_papers_example(paper):
    ranked = sensitivities(paper)
    assert ranked[0].key == "guide_star.magnitude"
    assert ranked[0].up == pytest.approx(
        result({"guide_star.magnitude": 12.5}).strehl - result().strehl
    )
    assert math.isnan(next(entry for entry in ranked if entry.key == "telescope.zenith_deg").down)
    assert "loop.gain" not in [entry.key for entry in sensitivities(design({"loop.mode": "open"}))]


def test_compare(paper):
    values, changes = compare(paper, design({"dm.influence": "ideal"}))
    assert values == {"dm.influence": ("xinetics", "ideal")}
    assert changes["strehl"] == pytest.approx(0.4044 - 0.4398, abs=1e-3)
