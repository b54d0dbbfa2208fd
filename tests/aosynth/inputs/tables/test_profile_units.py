"""One profile, in every unit and with that unit in every place."""

import math

import numpy as np
import pytest
from astropy.io import fits

import aosynth
from aosynth import DesignError
from aosynth.inputs.tables.profile import (
    Ambiguous,
    Hints,
    profile_from,
    table_in_file,
    table_in_text,
)
from support import DATA

LAYERS = np.array([[300, 4000, 16000], [2e-13, 8e-14, 5e-14], [5, 14, 30], [0, 40, 200]])
NAMES = ["height", "Cn2dh", "speed", "direction"]
UNITS = [
    {
        **dict.fromkeys(["m", "metres", "M"], 1),
        **dict.fromkeys(["km", "Km", "kilometers", "10^3 m", "10³ m"], 1000),
        **dict.fromkeys(["ft", "feet"], 0.3048),
        **dict.fromkeys(["kft", "thousands of feet"], 304.8),
        "miles": 1609.344,
    },
    {
        **dict.fromkeys(["m^(1/3)", "m1/3", "m**(1/3)", "m^0.33"], 1),
        **dict.fromkeys(["1e-13 m^(1/3)", "1e-13", "10^-13 m^1/3"], 1e-13),
        **dict.fromkeys(["x10^-15", "10**(-15)m**(1/3)", "×10⁻¹⁵ m^(1/3)"], 1e-15),
        "cm^(1/3)": 0.01 ** (1 / 3),
    },
    {
        **dict.fromkeys(["m/s", "m s-1", "ms^-1", "m.s-1", "m_s", "mps", "metres per second"], 1),
        **dict.fromkeys(["km/h", "kph", "km h⁻¹", "kmh", "km_h", "km/hr"], 1 / 3.6),
        **dict.fromkeys(["knots", "kt", "kn"], 1852 / 3600),
        **dict.fromkeys(["mph", "miles per hour"], 0.44704),
        "ft/s": 0.3048,
        "cm/s": 0.01,
    },
    {
        **dict.fromkeys(["deg", "°", "degrees"], 1),
        **dict.fromkeys(["rad", "radians"], 180 / math.pi),
        "mrad": 0.18 / math.pi,
    },
]


def read(head, layers=LAYERS, separator=",", **hints):
    rows = "\n".join(separator.join(map(str, row)) for row in np.transpose(layers))
    return profile_from(table_in_text(head + rows), Hints(**hints))


def assert_is_the_profile(found):
    np.testing.assert_allclose(list(found.values.values())[:4], LAYERS, rtol=1e-9)


def heads(column, unit):
    def line(cell, others=NAMES):
        return ",".join([*others[:column], cell, *others[column + 1 :]]) + "\n"

    name = NAMES[column]
    yield from (line(name + form.format(unit)) for form in (" [{}]", " ({})", "_{}", " in {}"))
    yield line(name) + line(unit, ["m", "-", "m/s", "deg"])
    for title in ("# {} in {}", "{} ({})", "# Paranal; the {} is given in {}.", "# {} unit: {}"):
        yield f"{title.format(name, unit)}\n{line(name)}"


@pytest.mark.parametrize(
    ("column", "unit"), [(column, unit) for column in range(4) for unit in UNITS[column]]
)
def test_any_unit_in_any_place(column, unit):
    layers = LAYERS.copy()
    layers[column] /= UNITS[column][unit]
    for head in heads(column, unit):
        assert_is_the_profile(read(head, layers))


@pytest.mark.parametrize(
    ("column", "unit"),
    [
        *((0, unit) for unit in ("hPa", "km/h", "cubits", "kilocubits", "deg")),
        *((1, unit) for unit in ("m^(2/3)", "arcsec", "cubit^(1/3)")),
        *((2, unit) for unit in ("km", "m/s2", "beaufort", "cubits/s", "km/fortnight")),
        *((3, unit) for unit in ("gon", "m/s", "points")),
    ],
)
def test_an_unknown_or_unfit_unit_is_refused_by_name(column, unit):
    for head in heads(column, unit):
        if f"_{unit}" not in head or unit not in ("cubits", "points"):  # These pass for a label.
            with pytest.raises(DesignError) as caught:
                read(head)
            assert unit in str(caught.value)


@pytest.mark.parametrize(
    "head",
    [
        "# wind in km/h, heights in km\nh,J,v,dir\n",
        "# Heights and wind speeds are in km and km/h\nh,J,v,dir\n",
        "# units: km, m^(1/3), km/h, deg\nh,J,v,dir\n",
        "# km m^(1/3) km/h deg\nh,J,v,dir\n",
        "Profile (heights in km above the telescope; mean wind in km/h)\nh,J,v,dir\n",
        "# Heights above the 8 m mirror in km\n# r0 in cm, wind: km/h\nh,J,v,dir\n",
        "# heights km above ground\n# wind from radiosondes in km/h\nh,J,v,dir\n",
        "heightKm,J,windSpeedKmh,dir\n",
        "hkm,J_m13,vkph,dirdeg\n",
        "Height/km,J,Wind speed [in km/h],Wind direction\n",
        "h [km AGL],J (median),v (km/h),dir\n",
    ],
)
def test_each_unit_finds_its_column(head):
    assert_is_the_profile(read(head, LAYERS * [[1e-3], [1], [3.6], [1]]))


@pytest.mark.parametrize(
    "title",
    [
        "Paranal, altitude 2635 m, for the 8 m telescopes",
        "Site altitude [ft]: 8645",
        "r0 = 15 cm at 500 nm, L0 = 25 m, seeing in arcsec",
        "Median of 10-15 March; wind at 200 hPa was 60 knots",
        "Total Cn2dh = 3.3e-13 m^(1/3)",
        "Layers from 0 to 20 km, in 100 m bins",
        "Heights in ascending order, wind in winter",
        "Humidity in %, temperature in °C, zenith angle in rad",
        "MASS-DIMM, 50% percentile, by M. Sarazin",
        "Each star's offset from the target, in arcseconds",
        "After van Dam et al., with the error budget in nm",
        "rms_mas = [20.0]",
        "Mauna Kea 13N (TMT), Las Campanas",
    ],
)
def test_an_ordinary_title_changes_nothing(title):
    for mark in ("# ", ""):
        assert_is_the_profile(read(f"{mark}{title}\n{','.join(NAMES)}\n"))


@pytest.mark.parametrize(
    "head",
    [
        "# heights in feet\nh [m],J,v,dir\n",
        "h_km [m],J,v,dir\n",
        "h,J,v [m/s],dir\nm,-,knots,deg\n",
        "h,J [1e-13 m^(1/3)],v,dir\nm,1e-15,m/s,deg\n",
    ],
)
def test_statements_that_disagree_are_refused(head):
    with pytest.raises(DesignError, match="disagree"):
        read(head)


def test_a_conversion_that_rests_on_a_title_is_noted():
    assert '"feet" in "# heights in feet"' in read("# heights in feet\nh,J,v,dir\n").notes[0]
    assert "feet" not in " ".join(read("# heights in feet\nh [ft],J,v,dir\n").notes)


def test_an_answer_settles_a_doubt_but_overrules_no_unit_in_silence():
    named = {"columns": ("height", "strength", "speed", "direction")}
    with pytest.raises(Ambiguous, match="may or may not"):
        read("Balloon 7 (ft)\nh,J,v,dir\n")
    assert "may or may not" in read("Balloon 7 (ft)\nh,J,v,dir\n", **named).notes[0]
    with pytest.raises(DesignError, match="hPa"):
        read("h [hPa],J,v,dir\n", **named)
    overridden = read("h [ft],J,v,dir\n", height_unit="m")
    assert overridden.values == read("h [m],J,v,dir\n").values
    assert any("units of 0.3048 m" in note for note in overridden.notes)
    layers = LAYERS * [[1 / 0.3048], [1], [1], [1]]
    assert_is_the_profile(read("# heights in feet\n", layers, strength="cn2dh", **named))


@pytest.mark.parametrize("name", ["Cn2 err", "dCn2", "e_Cn2", "σ(Cn2)", "speed_sd", "± wind"])
def test_an_uncertainty_is_no_data(name):
    assert_is_the_profile(read(f"{name},h,J,v,dir\n", [LAYERS[2] / 7, *LAYERS]))


def test_names_of_several_words_among_spaces():
    head = "Height km Cn2 dh Wind speed m/s Wind direction\n"
    assert_is_the_profile(read(head, LAYERS * [[1e-3], [1], [1], [1]], separator=" "))


def test_the_files_in_feet_and_with_an_empty_column():
    def layers(name):
        path = DATA / "faults" / f"{name}.csv"
        return aosynth.Design().with_values(profile_from(table_in_file(path), Hints()).values)

    air = layers("profile-in-feet").atmosphere
    assert air.heights_m == pytest.approx((30, 500, 2250, 7750, 14000), abs=0.2)
    assert air.wind_speeds_m_s == pytest.approx((6.5, 7.5, 9.5, 22.5, 17.5))
    assert layers("spaces-and-empty-column").atmosphere.wind_speeds_m_s == (6.5, 7.5, 25)


def test_tunit_is_understood_or_refused(tmp_path):
    def written(*units):
        values = LAYERS / [[304.8], [1e-15], [1 / 3.6], [180 / math.pi]]
        columns = [
            fits.Column(name, "D", unit, array=row)
            for name, unit, row in zip(NAMES, units, values, strict=True)
        ]
        fits.BinTableHDU.from_columns(columns).writeto(tmp_path / "a.fits", overwrite=True)
        return profile_from(table_in_file(tmp_path / "a.fits"), Hints())

    assert_is_the_profile(written("kft", "10**-15 m(1/3)", "km.h-1", "rad"))
    with pytest.raises(DesignError, match="hPa"):
        written("hPa", "10**-15 m(1/3)", "km.h-1", "rad")
