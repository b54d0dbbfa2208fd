import math

import pytest

from aosynth.design.arithmetic import value_of


@pytest.mark.parametrize(
    ("source", "value"),
    [
        ("1/4", 0.25),
        ("-2**3 + 1", -7),
        ("[3*0.5]", [1.5]),
        ("[200]*2 + 2*[5]", [200, 200, 5, 5]),
        ("[[1, 2]]*2", [[1, 2], [1, 2]]),
        ("(None, True, 'cog')", [None, True, "cog"]),
        ("np.pi/2", math.pi / 2),
    ],
)
def test_it_means_what_it_means_in_python(source, value):
    assert value_of(source) == value


@pytest.mark.parametrize(
    "source",
    [
        *("print(1)", "x", "np.e.real", "[x for x in [1]]", "2^3", "'a'*3", "True+1", "1j", ""),
        *("[1650]*1e-9", "[1]*-1", "[1]+1", "-[1]", "[1]/2", "1/0", "(-8)**0.5"),
        *("9**9**9", "[0]*10**9", "[[0]*1000]*1000", "[]*10**30", "[0]*np.inf"),
        pytest.param("9" * 400, id="wide"),
        pytest.param("[" * 150 + "]" * 150, id="deep"),
        pytest.param("1+" * 50_000 + "1", id="chained"),
        pytest.param("[" + "1.000, " * 50_000 + "]", id="long"),
    ],
)
def test_anything_else_and_anything_huge_is_refused(source):
    with pytest.raises(ValueError, match=r"Not arithmetic|Too|too|not scaled|domain"):
        value_of(source)
