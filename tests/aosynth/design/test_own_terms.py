"""Values in an engineer's own terms: other ways to give them, units, and arithmetic."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import aosynth
from aosynth import DesignError, studies
from aosynth.design.typed import as_number, entered
from aosynth.design.wording import in_labels
from support import design, result

SAID = {
    "loop.delay_frames": 2,
    "wfs.lenslets": 40,
    "dm.actuators": 41,
    "loop.rate_hz": 1000,
    "atmosphere.r0_m": 0.15,
    "telescope.diameter_m": 10,
}


def test_forty_by_forty_at_a_kilohertz(tmp_path):
    found = result(SAID, {"model.fidelity": "refined", "telescope.zenith_deg": 0})
    made = found.design
    assert (made.wfs.pitch_m, made.dm.pitch_m) == (0.25, 0.25)
    assert (made.loop.integration_ms, made.loop.lag_ms) == (1, 1)
    # Two frames of delay are stable up to a gain of exactly 1.
    assert (found.r0_m, found.max_gain) == pytest.approx((0.15, 1))
    assert {key: made.value(key) for key in SAID} == SAID
    aosynth.save(made, tmp_path / "d.toml")
    assert "rate_hz" not in (tmp_path / "d.toml").read_text("utf-8")


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"loop.rate_hz": 0}, "loop.rate_hz = 0 is not allowed"),
        ({"loop.delay_frames": 0.5}, "from 1"),
        ({"loop.rate_hz": 500, "loop.integration_ms": 1}, "give only one"),
        ({"loop.rate_hz[0]": 500}, "Unknown key"),
    ],
)
def test_what_cannot_be_meant_is_refused(values, message):
    with pytest.raises(DesignError, match=message):
        design(values)


def test_a_sweep_either_way_is_the_same():
    counts = aosynth.sweep(design(), {"wfs.lenslets+dm.pitches": [20, 32]})
    pitches = aosynth.sweep(design(), {"wfs.pitch_m+dm.pitch_m": [0.4, 0.25]})
    assert counts["strehl"].tolist() == pitches["strehl"].tolist()
    with pytest.raises(DesignError, match="swept twice"):
        aosynth.sweep(design(), {"loop.rate_hz": [500], "loop.integration_ms": [1]})
    rate = studies.find_limit(design({"guide_star.magnitude": 5}), "loop.rate_hz", 0.5).value
    assert result({"guide_star.magnitude": 5, "loop.rate_hz": rate}).strehl == pytest.approx(
        0.5, abs=1e-3
    )


@pytest.mark.parametrize("key", ["loop.rate_hz", "loop.delay_frames"])
def test_the_optimiser_leaves_a_swept_rate_or_delay_true(key):
    table = aosynth.sweep(design(), {key: [3]}, optimize=True)
    assert "loop.gain" in table and "loop.integration_ms" not in list(table)


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        *(("20 cm", "m", 0.2), ("8/40", "m", 0.2), ("1.5 kHz", "Hz", 1500), ("1,5kHz", "Hz", 1500)),
        *(
            ("500 µs", "ms", 0.5),
            ("1650nm", "µm", 1.65),
            ("2′", "arcsec", 120),
            ('0.1"', "mas", 100),
        ),
        *(("(2+1) × 0.5", "", 1.5), ("2^3", "", 8), ("−3", "deg", -3), ("1e-3 s", "ms", 1)),
        *(("30 %", "", 0.3), ("36 km/h", "m/s", 10), ("2 e-", "e⁻", 2), ("3e", "e⁻", 3)),
        *(("∞", "m", math.inf), ("08/40", "m", 0.2), ("5700 K", "K", 5700)),
    ],
)
def test_units_and_arithmetic(text, unit, value):
    assert as_number(text, unit) == value


@pytest.mark.parametrize(
    "text",
    [
        "1,500",
        "1 500",
        "3 kg",
        "2 ms",
        "1/0",
        "9^9^9^9",
        "(-1)^0.5",
        "__import__('os')",
        "8//3",
        "2(3)",
        "",
        "auto",
    ],
)
def test_anything_else_stays_text(text):
    assert as_number(text, "m") == text


@given(st.text("0123456789.,+-*/^() xeEm%\n", max_size=30))
def test_no_text_raises(text):
    assert isinstance(as_number(text, "m"), str | float)


def test_a_unit_may_call_for_the_other_way():
    assert entered("loop.integration_ms", "1.5 kHz") == ("loop.rate_hz", 1500)
    assert entered("loop.rate_hz", "2 ms") == ("loop.integration_ms", 2)
    assert entered("atmosphere.seeing_arcsec", "15 cm") == ("atmosphere.r0_m", 0.15)
    assert (
        entered("wfs.pitch_m", "40 × 40")
        == entered("wfs.lenslets", "40x40")
        == ("wfs.lenslets", 40)
    )
    assert entered("loop.lag_ms", "2 frames") == ("loop.delay_frames", 2)
    assert entered("wfs.pitch_m", "8/40") == ("wfs.pitch_m", 0.2)


def test_messages_take_labels_and_leave_files_alone():
    text = "wfs.pitch_m = 0.01 is small, says /a/loop.gain or loop.gain.csv; lower loop.gain."
    assert (
        in_labels(text)
        == "Lenslet pitch = 0.01 m is small, says /a/loop.gain or loop.gain.csv; lower Gain."
    )
