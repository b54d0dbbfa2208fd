"""A design over a site's conditions, and the ways in which monitors give those."""

import gzip

import numpy as np
import pytest
from astropy.table import Table

import aosynth
from aosynth import DesignError
from aosynth.studies import over_conditions
from support import design, one_layer, result

BASE = aosynth.load("teaching-1.5m")
ROWS = [(0.6, 5.0, 2.5), (0.95, 2.5, 1.75), (1.3, 8.0, 3.0)]
KEYS = [f"atmosphere.{name}" for name in ("seeing_arcsec", "tau0_ms", "theta0_arcsec")]
PLAIN = "seeing,tau0,theta0\n" + "".join(f"{a},{b},{c}\n" for a, b, c in ROWS)
ESO = (
    'Date time,DIMM Seeing ["],MASS Tau0 [s],MASS-DIMM Tau0 [s],MASS-DIMM Tau0 RMS,'
    'Free Atmosphere Seeing ["],MASS-DIMM Theta0 ["]\n'
)


def strehl(values):
    return aosynth.evaluate(BASE.with_values(values)).strehl


@pytest.fixture(scope="module")
def expected():
    return [strehl(dict(zip(KEYS, row, strict=True))) for row in ROWS]


@pytest.fixture
def survey(tmp_path):
    def of(content, base=BASE, **options):
        path = tmp_path / "site.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return over_conditions(base, path, **options)

    return of


def test_the_three_ways_give_what_they_say_in_any_order():
    given = {"atmosphere.tau0_ms": 7, "atmosphere.theta0_arcsec": 3, "atmosphere.r0_m": 0.12}
    found = result(given, {"atmosphere.ground_fraction": 0.4, "telescope.zenith_deg": 0})
    assert (found.tau0_ms, found.theta0_arcsec, found.r0_m) == pytest.approx((7, 3, 0.12))
    weights, usual = np.array(found.design.atmosphere.weights), design().atmosphere.weights
    assert weights[:4].sum() / weights.sum() == pytest.approx(0.4)
    assert np.ptp((weights / usual)[:4]) + np.ptp((weights / usual)[4:]) < 1e-12
    assert (
        np.ptp(np.divide(found.design.atmosphere.heights_m, design().atmosphere.heights_m)) < 1e-12
    )


@pytest.mark.parametrize("key", ["ground_fraction", "theta0_arcsec", "tau0_ms"])
def test_a_way_that_has_nothing_to_scale_is_refused(key):
    with pytest.raises(DesignError, match=f"{key} needs"):
        design(one_layer(speed=0), {f"atmosphere.{key}": 0.5})


def test_they_act_on_a_linked_profile_in_a_sweep_and_are_refused_otherwise(tmp_path):
    (tmp_path / "p.csv").write_text("height,weight,speed,dir\n0,1,3,0\n9000,1,40,0\n")
    linked = design({"atmosphere.profile_file": tmp_path / "p.csv", "telescope.zenith_deg": 0})
    table = aosynth.sweep(linked, {"atmosphere.tau0_ms": [2, 6]})
    assert table["tau0_ms"] == pytest.approx([2, 6]) and len(table.warnings) == 1
    with pytest.raises(DesignError, match="linked profile"):
        linked.with_values({"atmosphere.tau0_ms": 2})


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        gzip.compress(PLAIN.encode()),
        ("Paranal seeing, 2025\r\n\r\n" + PLAIN.replace(",", ";").replace(".", ",")).encode(
            "utf-16"
        ),
        "# " + PLAIN.replace(",", "  ") + "\n# end\n",
        "SEEING\tτ₀\tθ0\narcsec\tms\tarcsec\n" + PLAIN.partition("\n")[2].replace(",", "\t"),
        ",".join(KEYS) + "\n" + PLAIN.partition("\n")[2] + "Mean,5.2,2.4\n",
        ESO
        + "".join(
            f"2025-01-0{n}T03:00:00,{a},1,{b / 1e3},0.1,0.3,{c}\n"
            for n, (a, b, c) in enumerate(ROWS, 1)
        ),
        "r0_cm,Coherence time,isoplanatic angle (mas)\n"
        + "".join(f"{10.10698 / a},{b / 1e3},{c * 1e3}\n" for a, b, c in ROWS),
    ],
    ids=["plain", "gzip", "Excel", "spaces", "units row", "keys", "ESO", "other units"],
)
def test_a_table_as_people_save_it(survey, expected, content):
    found = survey(content)
    assert found.values == pytest.approx(expected, 1e-4)
    assert (found.count, found.skipped, found.met) == (3, 0, None)
    assert found.percentiles["50"] == pytest.approx(np.median(expected), 1e-4)


def test_a_table_in_memory_or_in_fits(expected, tmp_path):
    table = Table(rows=ROWS, names=("seeing", "tau0", "theta0"), units=("arcsec", "ms", "arcsec"))
    table.write(tmp_path / "a.fits")
    table.write(tmp_path / "a.ecsv")
    for source in (table, table.as_array(), dict(table.columns), *tmp_path.iterdir()):
        assert over_conditions(BASE, source).values == pytest.approx(expected)


def test_gaps_are_skipped_and_the_rest_meet_the_requirement_or_not(survey, expected):
    bound = {"requirements.figures": ["strehl"], "requirements.values": [np.median(expected)]}
    found = survey(
        PLAIN + "0.8,,2\nNaN,3,2\n-999,3,2\n0.7,4\n55,3,2\n",
        BASE.with_values(bound),
        figure="total_nm",
    )
    assert (found.count, found.skipped, found.met) == (3, 5, pytest.approx(2 / 3))
    assert (
        "1 of the rows could not be evaluated" in found.warnings[-1]
        and "row 9" in found.warnings[-1]
    )


def test_layers_airmass_and_any_key(survey):
    header = ",".join(f"Layer {n} height [km],Layer {n} Cn2 [10**(-15)m**(1/3)]" for n in (1, 2))
    text = f"{header},Airmass,loop.mode\n0,200,12,100,2,open\n"
    r0 = (0.423 * (2 * np.pi / 500e-9) ** 2 * 300e-15 * 2) ** -0.6
    assert survey(text, figure="r0_m").values == pytest.approx([r0])
    layers = {"atmosphere.heights_m": [0, 12000], "atmosphere.weights": [2, 1], "loop.mode": "open"}
    same = layers | {"atmosphere.r0_m": r0 * 2**0.6, "telescope.zenith_deg": 60}
    assert survey(text).values == pytest.approx([strehl(same)])


def test_each_row_can_have_its_own_loop(survey, expected):
    assert np.all(survey(PLAIN, optimize=True).values > np.array(expected) - 0.004)


def test_the_quartiles_of_a_site():
    found = over_conditions(design({"telescope.zenith_deg": 0}), "elt-quartiles", figure="r0_m")
    assert found.values == pytest.approx([0.234, 0.178, 0.139, 0.097], 1e-3)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (PLAIN + "0.7,fast,2\n", 'site.csv: Line 5: "fast" under "tau0" is not a number'),
        (PLAIN + "0.7,3,2,9\n", "Line 5 has 4 cells"),
        ("a,b\n1,2\n", "No column has values"),
        ("seeing A,seeing B\n1,0.9\n", "give the same thing"),
        ("seeing [km]\n1\n", 'unit "km"'),
        ("loop.gian\n0.3\n", "Did you mean loop.gain"),
        ("cn2_1,cn2_2,cn2_3\n1e-13,1e-13,1e-13\n", "3 layers and the design has 2"),
        ("seeing,tau0\n", "no rows"),
        ("seeing,tau0\n1,\n,3\n", "Every row has a gap"),
        (b"\x00\x01\x02\xff" * 9 + b"abcdefghijklmnopqrstuvwxyz" * 9, "not a text file"),
    ],
)
def test_a_table_that_cannot_be_read_says_why(survey, content, words):
    with pytest.raises(DesignError, match=words):
        survey(content)
