"""The Strehl ratio that half of all targets reach."""

import pytest

import aosynth
from aosynth import studies
from aosynth.inputs.links import resolve
from aosynth.studies.coverage.half_sky import half_sky, with_median_star

NAME = "strehl_at_half_sky"


@pytest.mark.parametrize("name", ["rayleigh-2m", "teaching-1.5m"])
def test_it_is_where_coverage_passes_a_half(name):
    design = aosynth.load(name)
    (value,) = aosynth.sweep(design, {"loop.gain": [design.loop.gain]}, figures=[NAME])[NAME]
    below, above = studies.sky_coverage(design, [0.99 * value, 1.01 * value])
    assert below >= 0.5 > above
    typical = with_median_star(resolve(design), half_sky(resolve(design)))
    assert typical.strehl == pytest.approx(value, 0.04)


def test_it_can_be_required_with_a_margin():
    design = aosynth.load("rayleigh-2m")
    bound = 0.7 * half_sky(resolve(design)).strehl
    required = design.with_values({"requirements.figures": [NAME], "requirements.values": [bound]})
    (verdict,) = aosynth.evaluate(required).requirements
    spent = design.with_values({"allocations.rms_nm": [verdict.margin_nm]})
    change = studies.compare(design, spent, figures=[NAME]).changes[NAME]
    assert verdict.met and verdict.value + change == pytest.approx(bound, 0.03)
