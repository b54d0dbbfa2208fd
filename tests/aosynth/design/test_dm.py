import pytest

import aosynth
from aosynth.inputs.design.catalogue import presets
from support import design, result

FOLLOWING = {"dm.follows_wfs": True}


def test_the_pitch_follows_however_the_design_is_made():
    assert design(FOLLOWING).with_values({"wfs.pitch_m": 0.5}).dm.pitch_m == 0.5
    assert aosynth.Design(dm={"follows_wfs": True}, wfs={"pitch_m": 0.5}).dm.pitch_m == 0.5


@pytest.mark.parametrize("key", ["wfs.pitch_m", "wfs.pitch_m+dm.pitch_m"])
def test_it_follows_in_a_sweep(key):
    table = aosynth.sweep(design(FOLLOWING), {key: [0.5]})
    assert table["strehl"][0] == result({"wfs.pitch_m": 0.5, "dm.pitch_m": 0.5}).strehl
    assert table.warnings == []


def test_a_pitch_of_its_own_is_not_ignored_in_silence():
    warning = "dm.pitch_m has no effect, because dm.follows_wfs overrides it."
    assert result(FOLLOWING, {"dm.pitch_m": 0.5}).warnings == [warning]
    assert aosynth.sweep(design(FOLLOWING), {"dm.pitch_m": [0.4, 0.5]}).warnings == [warning]


def test_it_is_off_in_the_first_releases_presets():
    first = "paper teaching-1.5m general-4m extreme-8m wide-field-8m keck-like giant-39m elt-like"
    assert not any(presets()[name].dm.follows_wfs for name in first.split())
