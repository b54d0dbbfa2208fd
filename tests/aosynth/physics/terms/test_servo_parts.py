import numpy as np
import pytest
from scipy.special import j1

from support import ARCSEC, PERFECT_LOOP, one_layer, result, turbulence_spectrum

REFINED = {"model.fidelity": "refined"}


@pytest.mark.parametrize(
    "values",
    [
        {},
        REFINED,
        {"loop.mode": "open", "dm.control_area": "circle"},
        {"loop.mode": "off"},
        {"model.terms": ["noise"]},
        REFINED | {"guide_star.ring_count": 4, "guide_star.ring_radius_arcsec": 120},
    ],
)
def test_the_parts_sum_to_the_term(values):
    summary = result(values).summary()
    parts = summary["aniso_servo_parts_nm"]
    assert list(parts) == ["mirror", "geometry", "servo", "chromatic"]
    total = sum(part * abs(part) for part in parts.values())
    assert total == pytest.approx(summary["budget_nm"]["aniso_servo"] ** 2, rel=1e-9)


def test_each_part_is_what_is_left_without_the_later_causes():
    parts = result(REFINED).aniso_servo_parts_nm
    still = REFINED | {"atmosphere.wind_scale": 0}
    assert parts["mirror"] == pytest.approx(
        result(still, {"science.offset_arcsec": 0}).budget_nm.aniso_servo, rel=2e-3
    )
    instant = np.hypot(parts["mirror"], parts["geometry"])
    assert instant == pytest.approx(result(still).budget_nm.aniso_servo, rel=2e-3)


def test_geometry_is_the_anisoplanatism_of_one_layer():
    found = result(PERFECT_LOOP, one_layer(5000), {"science.offset_arcsec": 10, "loop.lag_ms": 3})
    design = found.design
    edge, diameter = 0.5 / design.wfs.pitch_m, design.telescope.diameter_m
    fx = (np.arange(1500) + 0.5) * edge / 1500
    f = np.hypot(fx, fx[:, None])
    piston = 1 - (2 * j1(np.pi * diameter * f) / (np.pi * diameter * f)) ** 2
    power = turbulence_spectrum(f, found.r0_m, design.atmosphere.outer_scale_m) * piston
    shift = 2 * np.pi * fx * (5000 - design.dm.conjugation_m) * 10 * ARCSEC
    variance = 4 * (power * 2 * (1 - np.cos(shift))).sum() * (edge / 1500) ** 2
    assert found.aniso_servo_parts_nm["geometry"] == pytest.approx(1e9 * variance**0.5, rel=5e-3)


def test_the_delay_helps_a_target_downwind():
    downwind, upwind = (
        result(REFINED, one_layer(5000, 20, towards)).aniso_servo_parts_nm for towards in (0, 180)
    )
    assert downwind["servo"] < 0 < upwind["servo"]
    assert downwind["geometry"] == pytest.approx(upwind["geometry"])
