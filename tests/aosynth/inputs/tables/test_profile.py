import contextlib

import pytest
from astropy.table import Table
from hypothesis import given, settings
from hypothesis import strategies as st

from aosynth import DesignError
from aosynth.exports.tables import profile_csv
from aosynth.inputs.links import resolve
from aosynth.inputs.tables.profile import Ambiguous, Hints, profile_from, table_in_text
from support import design, result

CLEAN = "height_m,weight,wind_speed,wind_direction\n0,0.7,5.5,0\n1125,0.2,10,90\n12000,0.1,30,180\n"
LAYERS = [(0, 1125, 12000), (0.7, 0.2, 0.1), (5.5, 10, 30), (0, 90, 180)]


def read(text, **hints):
    return profile_from(table_in_text(text), Hints(**hints))


def assert_layers(values, expected=LAYERS):
    heights, weights, *winds = list(values.values())[:4]
    shares = [weight / sum(weights) for weight in weights]
    for found, wanted in zip((heights, shares, *winds), expected, strict=True):
        assert list(found) == pytest.approx(list(wanted), abs=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " | "),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", " ").replace(".", ","),
        CLEAN.replace(",", ";")
        .replace(".", ",")
        .replace("1125", "1.125")
        .replace("12000", "12 000"),
        CLEAN.replace("1125", '"1,125"'),
        "sep=,\nParanal, 2019 03 14\nseeing,0.8\n\n" + CLEAN.upper() + ",,,\nTotal,1.0,,\n",
        "# A comment\n# "
        + CLEAN.replace("\n1125", "\n\n# the boundary layer\n1125").replace("180", "180  # jet"),
        "Layer,Dir (°),Cn² [%],Wind (m/s),Altitude [km]\n"
        "A,0,70,5.5,0\nB,90,20,10,1.125\nC,180,10%,30,12\n",
        "h,frac,vx,vy\n0,.7,5.5,0\n1125,.2,0,10\n12000,.1,-30,0\n",
        "z share u v\n0 7e-1 5.5 0\n1125 2D-1 0 10\n12000 .1 −30 0\n",
        "height weight speed direction\nkm % km/h rad\n"
        "0 70 19.8 0\n1.125 20 36 1.570796\n12 10 108 3.141593\n",
        "Height [m]  Weight  Wind speed  Wind direction\n"
        + CLEAN.partition("\n")[2].replace(",", " "),
        "Level,h [m],weight,v,dir\n1,0,.7,5.5,0\n2,1125,.2,10,90\n"
        "3,12000,.1,30,180\nMean,4375,.3,15,90",
        "height,weight,speed,dir\nfeet,-,knots,degrees\n"
        "0,.7,10.691145,0\n3690.944882,.2,19.438445,90\n39370.07874,.1,58.315335,180",
        '"h" "weight" "v" "dir"\n"1" 0 .7 5.5 0\n"2" 1125 .2 10 90\n"3" 12000 .1 30 180',
        "# %ECSV 1.0\n# - {name: v, unit: km / h, datatype: float64}\n"
        "h weight v dir\n0 .7 19.8 0\n1125 .2 36 90\n12000 .1 108 180",
        "Cn2Heights,Cn2Weights,WindSpeed,WindDirection\n" + CLEAN.partition("\n")[2],
    ],
)
def test_the_way_a_table_is_saved_makes_no_difference(text):
    assert_layers(read(text).values)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_linked_file_stands_for_the_lists(tmp_path, encoding):
    path = tmp_path / "site.csv"
    path.write_bytes(("Mesuré à Paranal\r\n" + CLEAN.replace("\n", "\r\n")).encode(encoding))
    assert result({"atmosphere.profile_file": path}).strehl == result(read(CLEAN).values).strehl


def test_a_changed_file_is_read_again(tmp_path):
    path = tmp_path / "site.csv"
    angles = []
    for height in ("1000", "10000"):
        path.write_text(f"height,weight\n{height},1\n")
        angles.append(result({"atmosphere.profile_file": path}).theta0_arcsec)
    assert angles[0] == pytest.approx(10 * angles[1])


@pytest.mark.parametrize(
    "text",
    [
        "h [m],Cn2dh\n0,2e-13\n5000,1e-13\n",
        "h [m],Cn2dh [e-15 m^(1/3)]\n0,200\n5000,100\n",
        "h [m],Cn2 [1e-13 m^(1/3)]\n0,2\n5000,1\n",
        "h [m],Cn2 [m^-2/3],dh [m]\n0,2e-15,100\n5000,1e-16,1000\n",
    ],
)
def test_absolute_strengths_give_the_seeing(tmp_path, text):
    (tmp_path / "site.csv").write_text(text)
    found = result({"atmosphere.profile_file": tmp_path / "site.csv"})
    assert found.r0_m == pytest.approx((0.4234 * (6.283185 / 5e-7) ** 2 * 3e-13) ** -0.6, rel=1e-5)
    assert "no wind" in " ".join(found.warnings)


def test_a_fits_table(tmp_path):
    columns = {"ALT": [0, 1.125, 12], "FRAC": LAYERS[1], "SPEED": LAYERS[2], "DIR": LAYERS[3]}
    Table(columns, units={"ALT": "km"}).write(tmp_path / "site.fits")
    assert (
        result({"atmosphere.profile_file": tmp_path / "site.fits"}).strehl
        == result(read(CLEAN).values).strehl
    )


def test_an_exported_profile_reads_back():
    original = design(read(CLEAN).values, {"name": "1, 2, 3"})
    assert_layers(read(profile_csv(resolve(original))).values)


@pytest.mark.parametrize(
    ("text", "doubt", "hints"),
    [
        ("h,weight\n0,1\n12,1\n", "m or km", {"height_unit": "km"}),
        ("0,1\n12000,1\n", "no names", {"columns": ("height", "strength")}),
        ("h,cn2\n0,1e-13\n12000,1e-13\n", "per metre", {"strength": "cn2dh"}),
        ("h,cn2 [m-2/3]\n0,1e-17\n12000,1e-17\n", "thicknesses", {"strength": "cn2"}),
        ("h,Q1 %,Q2 %\n0,50,1\n12000,50,2\n", "Several", {"columns": ("height", "strength")}),
        ("h,w,v,dir\n0,1,5,1.57\n12000,1,5,0\n", "radians", {"columns": ("height", "strength")}),
        (
            "h,w,v,wind from\n0,1,5,90\n12000,1,5,0\n",
            "comes from",
            {"columns": ("height", "strength")},
        ),
    ],
)
def test_what_is_ambiguous_is_asked(text, doubt, hints):
    with pytest.raises(Ambiguous, match=doubt):
        read(text)
    assert read(text, **hints).values["atmosphere.heights_m"] == (0, 12000)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("0.2", "O.2"), "Line 3.*not a number"),
        (CLEAN.replace("0,0.7,5.5,0", "0,x,y,z"), "Line 2.*not a number"),
        (CLEAN.replace("0.2", ""), "Line 3.*empty"),
        (CLEAN.replace("0.2", "nan"), "Line 3"),
        (CLEAN.replace("1125", "#DIV/0!"), "Line 3"),
        (CLEAN.replace("0,0.7,5.5,0", "#N/A,0.7,5.5,0"), "Line 2"),
        (CLEAN.replace("12000,0.1,30,180", "#REF!,#REF!,#REF!,#REF!"), "Line 4"),
        (CLEAN.replace("0.2", "-0.2"), "negative"),
        (CLEAN.replace("0.2", "0,2"), "more cells"),
        ("h;weight\n0;70\n1,125;30\n", "ambiguous"),
        ("h [m]\tweight\n0\t70\n1.500\t30\n", "ambiguous"),
        ("h w v\n[m] [km/h]\n0 0.7 50\n9000 0.3 100", "2 for 3 columns"),
        ("t,h [m],Cn2dh\n1,0,2e-13\n2,0,2e-13\n", "several profiles"),
        ("h [m],w,v [ft/s2]\n0,1,5\n", "no known unit"),
        ("height [hPa],w\n700,1\n", "no known unit"),
        ("Altitude ASL [m],w\n2600,1\n", "sea level"),
        ("h [m],w,v,bearing\n0,1,5,90\n", "compass"),
        ("h,weight\n0,0\n1000,0\n", "all zero"),
        ("h [km],weight\n0,1\n5000,1\n", "heights_m"),
        ("h,weight\n" + "1000,1\n" * 2001, "2000"),
        ("just words", "No rows"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_tables_name_the_cause(text, message):
    with pytest.raises(DesignError, match=message):
        read(text)


PIECES = st.sampled_from(
    [
        *CLEAN.replace("\n", ",").split(","),
        *',;\t \n\n#"%[]()',
        "km",
        "cn2dh",
        "1e-13",
        "1e999",
        "dh",
        "vx",
        "1,125",
        "-",
    ]
)


@given(
    st.lists(
        st.tuples(st.integers(0, len(CLEAN)), st.integers(0, 6), PIECES | st.text(max_size=3)),
        max_size=6,
    )
)
@settings(max_examples=400)
def test_any_text_gives_a_profile_or_a_design_error(edits):
    text = CLEAN
    for at, removed, piece in edits:
        text = text[:at] + piece + text[at + removed :]
    with contextlib.suppress(DesignError):
        assert design(read(text).values).atmosphere.weights
