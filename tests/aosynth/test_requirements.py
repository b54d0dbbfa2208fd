"""Allocations, requirements and their margins."""

import json
import math

import pytest

import aosynth
from aosynth import DesignError
from aosynth.inputs.tables.allocations import allocations_in
from support import design, lasers, result

ALLOCATED = {"allocations.names": ["Dome seeing", "=Calibration"], "allocations.rms_nm": [30, 40]}
ERRORS = {"static.zernike_nm": [0, 0, 0, 40], "extra.jitter_mas": 4, "guide_star.magnitude": 9}


def requiring(base, figure, bound):
    return base.with_values({"requirements.figures": [figure], "requirements.values": [bound]})


def verdict(base, figure, bound):
    (found,) = aosynth.evaluate(requiring(base, figure, bound)).requirements
    return found


def test_allocations_act_as_that_much_extra_error():
    allocated, extra = result(ALLOCATED, {"extra.rms_nm": 120}), result({"extra.rms_nm": 130})
    assert (allocated.budget_nm.allocations, allocated.budget_nm.extra) == pytest.approx((50, 120))
    assert allocated.budget_nm.total == pytest.approx(extra.budget_nm.total)
    assert allocated.psf == pytest.approx(extra.psf, abs=1e-7)
    assert result().summary()["budget_nm"]["allocations"] == 0


def test_they_are_saved_with_the_design(tmp_path):
    whole = requiring(design(ALLOCATED), "fwhm_mas", 40)
    aosynth.save(whole, tmp_path / "a.toml")
    assert aosynth.load(tmp_path / "a.toml") == whole


@pytest.mark.parametrize("base", [design(ALLOCATED, ERRORS), lasers()], ids=["star", "laser"])
@pytest.mark.parametrize(
    ("figure", "slack"), [("strehl", 0.7), ("ensquared_energy", 0.9), ("ee50_diameter_mas", 1.5)]
)
def test_one_more_allocation_of_the_margin_just_meets_the_bound(base, figure, slack):
    bound = slack * aosynth.evaluate(base).summary()[figure]
    found = verdict(base, figure, bound)
    more = {
        "allocations.names": [],
        "allocations.rms_nm": [*base.allocations.rms_nm, found.margin_nm],
    }
    assert found.met and found.required == bound
    assert aosynth.evaluate(base.with_values(more)).summary()[figure] == pytest.approx(bound, 1e-3)


@pytest.mark.parametrize("bound", [100, 300])
def test_the_margin_on_the_total_is_a_difference_of_squares(bound):
    base = design(ALLOCATED, ERRORS)
    room = bound**2 - aosynth.evaluate(base).budget_nm.total ** 2
    found = verdict(base, "total_nm", bound)
    assert found["margin_nm"] == pytest.approx(math.copysign(abs(room) ** 0.5, room), 1e-3)
    assert json.loads(json.dumps(found))["met"] == (room > 0)


def test_a_miss_is_what_a_longer_wavelength_would_make_good():
    """Strehl depends on each error over the wavelength, and on nothing else of it."""
    base = design(ALLOCATED, ERRORS, {"science.dispersion": 1})
    longer = aosynth.evaluate(base.with_values({"science.wavelength_um": 1.25 / 0.6}))
    found = verdict(base, "strehl", longer.strehl)
    assert not found.met and found.margin_nm == pytest.approx(-0.8 * longer.budget_nm.total, 2e-3)


@pytest.mark.parametrize(
    ("figure", "bound", "met"),
    [
        ("fwhm_mas", 5, False),
        ("bandwidth_hz", 1, True),
        ("noise_nm", 1e3, True),
        ("tip_tilt_mas", 9, False),
    ],
)
def test_where_no_amount_would_change_the_verdict_there_is_no_margin(figure, bound, met):
    found = verdict(design(), figure, bound)
    assert (found.met, found.margin_nm) == (met, None)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"requirements.figures": ["strehl"]}, "1 items.*has 0"),
        ({"requirements.figures": ["strhel"], "requirements.values": [0.3]}, "strhel"),
        ({"requirements.figures": ["strehl"], "requirements.values": [30]}, "from 0 to 1"),
        ({"allocations.names": ["a", "b"], "allocations.rms_nm": [3]}, "2 items"),
        ({"allocations.rms_nm": [-3]}, "item 1 is -3"),
    ],
)
def test_bad_ones_are_refused(values, words):
    with pytest.raises(DesignError, match=words):
        design(values)


@pytest.mark.parametrize(
    "text",
    [
        "Dome seeing\t30\r\nNCPA, 2nd order\t42.5\r\n",
        "Error\tnm rms\tShare\nDome seeing\t30\t33\nNCPA, 2nd order\t42,5\t67\nTotal\t52\t100",
        'Name,WFE (µm)\nDome seeing,0.03\n"NCPA, 2nd order",0.0425',
        "1;Dome seeing;30 nm\n\n2;NCPA, 2nd order;42,5",
    ],
)
def test_allocations_are_pasted_as_people_keep_them(text):
    assert allocations_in(text) == [("Dome seeing", 30), ("NCPA, 2nd order", 42.5)]


@pytest.mark.parametrize("text", ["a\t3\nb\tTBD", "a\t3\nb\t1,234"])
def test_a_pasted_row_without_a_clear_number_is_named(text):
    with pytest.raises(DesignError, match="Row 2"):
        allocations_in(text)
