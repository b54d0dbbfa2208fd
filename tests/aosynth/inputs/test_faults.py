"""Files as archives, simulators and web pages give them."""

import numpy as np
import pytest
from astropy.io import fits

import aosynth
from aosynth import DesignError
from aosynth.inputs.tables.profile import Ambiguous, Hints, profile_from, table_in_text
from support import DATA

FAULTS = DATA / "faults"
PROFILE, PUPIL, MAP = "atmosphere.profile_file", "telescope.pupil_file", "static.map_file"


def linked(values):
    return aosynth.evaluate(aosynth.load("general-4m").with_values(values))


def read(text, hints=()):
    return profile_from(table_in_text(text), Hints(hints))


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("clean", "0.659″"),
        ("label-in-header", "0.659″"),
        ("power-in-unit", "multiplied by 1e-15"),
        ("empty-direction-column", "no wind directions"),
        ("outer-scale-column", "outer scale, 12 m"),
        ("layers-in-columns", "not used: Date time"),
    ],
)
def test_each_table_gives_the_same_r0(name, note):
    found = linked({PROFILE: FAULTS / f"{name}.csv"})
    assert found.r0_m == pytest.approx(0.1535, abs=1e-4) and note in " ".join(found.warnings)


@pytest.mark.parametrize(
    ("name", "factor"),
    [
        *(
            (f"Cn2dh {label} [m^(1/3)]", 1)
            for label in ("profile-1", "(2010-02)", "run 3e-2", "e-2")
        ),
        *((f"Cn2dh {label} [m^(1/3)]", 1) for label in ("(10-15 March)", "2024-10-15", "weighted")),
        *(
            (f"Cn2dh [{power} m^(1/3)]", 1e-15)
            for power in ("1E-15", "10^-15", "10⁻¹⁵", "×10^{-15}")
        ),
        ("Cn2dh [2.5 x 10^-14 m^(1/3)]", 2.5e-14),
        ("Cn2dh_1e-13", 1e-13),
        ("Cn2dh/1e-13", 1e-13),
    ],
)
def test_only_a_unit_holds_a_factor(name, factor):
    values, notes = read(f"h [m],{name}\n0,{2e-13 / factor}\n5000,{1e-13 / factor}\n")
    assert values["atmosphere.weights"] == pytest.approx((2e-13, 1e-13), abs=0)
    assert any("multiplied" in note for note in notes) == (factor != 1)


@pytest.mark.parametrize("unit", ["*1e15", "[10e-15 m^(1/3)]"])
def test_a_factor_that_could_mean_two_things_is_refused(unit):
    with pytest.raises(DesignError, match="could mean"):
        read(f"h [m],Cn2dh {unit}\n0,200\n5000,100\n")


def test_a_label_is_not_a_unit():
    values, _ = read("Height above the 8 m mirror [ft],weight\n1000,1\n")
    assert values["atmosphere.heights_m"] == (304.8,)


def test_the_outer_scale_counts_and_what_is_unused_is_named():
    twelve = linked({PROFILE: FAULTS / "clean.csv", "atmosphere.outer_scale_m": 12})
    assert linked({PROFILE: FAULTS / "outer-scale-column.csv"}).strehl == twelve.strehl
    values, notes = read(
        "h [m],weight,speed,dir,L0,T [K],gap\n0,1,5,0,12,280,NaN\n900,1,5,0,30,270,NaN\n"
    )
    assert "atmosphere.outer_scale_m" not in values
    assert "[12, 30] m, are not used" in notes[-2] and notes[-1].endswith("not used: T [K].")


def test_layers_side_by_side():
    values, _ = read((FAULTS / "layers-in-columns.csv").read_text())
    assert values["atmosphere.heights_m"] == (500, 4000, 16000)
    values, _ = read("h2 [km],w2,h1 [km],w1,v1,v2\n9,0.3,0.5,0.7,5,20\n")
    assert [values[f"atmosphere.{key}"] for key in ("heights_m", "wind_speeds_m_s")] == [
        (500, 9000),
        (5, 20),
    ]


@pytest.mark.parametrize(
    "text",
    [
        (FAULTS / "night-of-measurements.csv").read_text(),
        (FAULTS / "layers-in-columns.csv").read_text() + "2024-03-02T01:12,9,500,9,4000,9,16000\n",
        "MJD,height [m],weight\n60371.1,0,1\n60371.1,900,1\n60371.2,0,1\n60371.2,900,2\n",
        "start,height [m],weight\n01:10,5000,0.6\n01:11,4000,0.4\n",
    ],
)
@pytest.mark.parametrize(
    "hints", [(), ("skip", "height", "skip", "strength")], ids=["bare", "hinted"]
)
def test_a_time_series_is_refused(text, hints):
    with pytest.raises(DesignError, match="time series"):
        read(text, ("skip", "skip", "height") if "MASS" in text and hints else hints)


def test_a_balloons_layers_are_taken_on_request():
    text = "time,height [m],weight\n01:10,100,0.6\n01:11,400,0.4\n"
    with pytest.raises(Ambiguous, match="time series"):
        read(text)
    assert read(text, ("skip", "height", "strength")).values["atmosphere.heights_m"] == (100, 400)


def test_a_padded_map():
    found = linked({MAP: FAULTS / "padded-map.fits"})
    assert found.budget_nm.static == pytest.approx(100, abs=2) and "padded" in found.warnings[0]
    assert (
        linked({MAP: FAULTS / "padded-map.fits", "telescope.trim_padding": False}).budget_nm.static
        < 70
    )


@pytest.mark.parametrize("name", ["padded-pupil", "oblong-pupil"])
def test_a_padded_pupil(name):
    found = linked({PUPIL: FAULTS / f"{name}.fits"})
    assert found.fwhm_mas == pytest.approx(83.5, abs=1) and "padded" in found.warnings[-1]


@pytest.mark.parametrize("padding", [np.nan, -7.0])
@pytest.mark.parametrize("roll", [0, -16], ids=["middle", "corner"])
def test_any_padding_in_either_usual_place(tmp_path, padding, roll):
    values = fits.getdata(FAULTS / "padded-map.fits")
    fits.writeto(
        tmp_path / "map.fits",
        np.roll(
            np.where(np.hypot(*np.indices((96, 96)) - 47.5) < 32, values, padding), roll, (0, 1)
        ),
    )
    assert linked({MAP: tmp_path / "map.fits"}).budget_nm.static == pytest.approx(100, abs=2)


def test_one_poked_segment_is_not_blown_up_to_fill_the_pupil(tmp_path):
    poke = np.zeros((96, 96))
    poke[52:64, 56:68] = 100
    fits.writeto(tmp_path / "poke.fits", poke)
    fits.writeto(tmp_path / "cut.fits", poke[16:80, 16:80])
    alone = linked({MAP: tmp_path / "poke.fits"})
    assert "whole image is taken" in alone.warnings[0] and alone.budget_nm.static < 16
    together, by_hand = (
        linked({PUPIL: FAULTS / "padded-pupil.fits", MAP: tmp_path / f"{name}.fits"})
        for name in ("poke", "cut")
    )
    assert together.budget_nm.static == by_hand.budget_nm.static > 16


def test_text_pasted_from_a_web_page(tmp_path):
    assert aosynth.load(FAULTS / "pasted-from-a-web-page.toml").telescope.diameter_m == 4
    text = 'name = "“A”\u00a0−1"  # it’s\n'
    text += "[loop]\nmode\u00a0= “open”\n[science]\ndirection_deg = −3\nband = ‘K’"
    (tmp_path / "a.toml").write_text(text, "utf-8")
    found = aosynth.load(tmp_path / "a.toml")
    assert (found.name, found.loop.mode) == ("“A”\u00a0−1", "open")
    assert (found.science.direction_deg, found.science.band) == (-3, "K")
    aosynth.save(found, tmp_path / "a.toml")
    assert aosynth.load(tmp_path / "a.toml") == found


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("scao.conf", "include=dm_single.conf\naper.d=[30 3.6]\nsim.dt=1/800\n"),
        ("plain.conf", "atm.r0z = 0.186\n"),
        (
            "system.ini",
            "[pupil]\nD = 1.5\nocc = 0.3\n[atmosphere]\nseeing = 1.2\n[rtc]\nfreq = 1000\n",
        ),
        ("other.toml", "[pupil]\nD = 1.5\nocc = 0.3\n[rtc]\nfreq = 1000\nki = 0.5\n"),
    ],
)
def test_another_programs_file_is_told_so(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    with pytest.raises(DesignError, match=f"{name}.*neither an aogui design nor a TIPTOP file"):
        aosynth.load(tmp_path / name)


def disc(size, diameter):
    """A pupil, and 100 nm rms of astigmatism over it that goes on past its edge."""
    x = (np.arange(size) - (size - 1) / 2) / (diameter / 2)
    return 1.0 * (np.hypot(x, x[:, None]) <= 1), 100 * np.sqrt(6) * (x**2 - x[:, None] ** 2)


def with_images(folder, **images):
    for name, values in images.items():
        fits.writeto(folder / f"{name}.fits", values)
    links = {{"pupil": PUPIL, "map": MAP}[name]: folder / f"{name}.fits" for name in images}
    return linked(links | {"telescope.obscuration": 0})


@pytest.mark.parametrize("flaw", ["glow", "hot pixel"])
def test_a_measured_pupil_is_as_wide_as_a_clean_one(tmp_path, flaw):
    pupil = disc(256, 128)[0]
    if flaw == "glow":
        pupil += 0.02 * np.random.default_rng(1).random(pupil.shape)
    pupil[3, 200] += flaw == "hot pixel"
    found = with_images(tmp_path, pupil=pupil)
    assert found.fwhm_mas == pytest.approx(with_images(tmp_path).fwhm_mas, rel=0.01)


def test_a_pupil_shifted_for_an_fft_is_refused(tmp_path):
    with pytest.raises(DesignError, match="four corners"):
        with_images(tmp_path, pupil=np.fft.fftshift(disc(256, 128)[0]))


@pytest.mark.parametrize(
    ("pupil", "size", "diameter", "noise"),
    [
        (None, 256, 128, 1e-12),
        (None, 256, 128, 1),
        (None, 140, 128, 0),
        (256, 256, 128, 0),
        (128, 256, 256, 0),
    ],
)
def test_a_map_keeps_its_own_edge(tmp_path, pupil, size, diameter, noise):
    path = np.multiply(*disc(size, diameter)) + np.random.default_rng(1).normal(
        0, noise, (size, size)
    )
    images = {"pupil": disc(256, pupil)[0]} if pupil else {}
    assert with_images(tmp_path, map=path, **images).budget_nm.static == pytest.approx(100, abs=2)


def test_a_map_with_no_edge_shares_the_pupils_grid_or_is_warned_of(tmp_path):
    pupil, path = disc(256, 128)
    assert with_images(tmp_path, pupil=pupil, map=path).budget_nm.static == pytest.approx(
        100, abs=2
    )
    (tmp_path / "other").mkdir()
    found = with_images(tmp_path / "other", pupil=pupil, map=disc(512, 256)[1])
    assert "shows no padding" in " ".join(found.warnings)


@pytest.mark.parametrize(
    ("header", "message"),
    [
        *(
            (f"{height},frac", "sea level")
            for height in ("Altitude a.s.l. [m]", "h (m a.s.l.)", "h [masl]")
        ),
        ("h [m],cumulative fraction", "running total"),
    ],
)
def test_a_column_that_means_something_else_is_asked_about(header, message):
    with pytest.raises(Ambiguous, match=message):
        read(f"{header}\n2635,0.6\n10000,1\n")


def test_a_standard_deviation_is_no_wind():
    notes = " ".join(read("h [m],frac,wind std [m/s]\n0,2,1\n8000,1,2\n").notes)
    assert "has no wind" in notes and "not used: wind std" in notes
