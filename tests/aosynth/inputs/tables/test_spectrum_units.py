"""One spectrum, in every unit and with that unit in every place."""

import math
import re

import numpy as np
import pytest
from astropy.io import fits
from astropy.table import Table

import aosynth
from aosynth import DesignError
from aosynth.inputs.files import Snapshot
from aosynth.inputs.tables.vibration_file import read_motion
from support import ARCSEC, DATA

MAS = ARCSEC / 1000
HERTZ, POWER = np.array([1.0, 10, 30, 100]), np.array([12.5, 2, 6.5, 0.05])
PLACES = [
    "Frequency [{f}],PSD [{p}]\n",
    "Frequency ({f}),PSD ({p})\n",
    "Frequency {f},PSD {p}\n",
    "freq_{f},psd_{p}\n",
    "Frequency in {f},PSD in {p}\n",
    "f / {f},PSD ({p})\n",
    "freq,psd\n{f},{p}\n",
    "freq,psd\n[{f}],[{p}]\n",
    "# freq,psd\n# {f},{p}\n",
    "{f},{p}\n",
    "# frequency in {f}, PSD in {p}\nfreq,psd\n",
    "# The PSD is in {p} and the frequencies are in {f}.\nfreq,psd\n",
    "Measured PSD ({p}) against frequency ({f})\n\nfreq,psd\n",
    "# Units: {f}, {p}\nfreq,psd\n",
    "# column 1: frequency [{f}]\n# column 2: PSD [{p}]\n",
    "freq,psd\n# frequency unit: {f}\n# PSD unit: {p}\n",
    "# frequency in {f}, PSD in {p}\nfreq [{f}],psd [{p}]\n{f},{p}\n",
]
FREQUENCIES = {
    **dict.fromkeys(["Hz", "HZ", "hertz", "cycles/s", "cps", "s^-1", "1/s"], 1),
    **dict.fromkeys(["kHz", "KHZ", "kilohertz", "kilo-Hertz", "10^3 Hz"], 1e3),
    **dict.fromkeys(["mHz", "millihertz", "1e-3 Hz"], 1e-3),
    **dict.fromkeys(["rpm", "RPM", "rev/min", "cycles per minute", "1/min"], 1 / 60),
    **dict.fromkeys(["rad/s", "rad s⁻¹", "radians per second", "rad/sec"], 1 / math.tau),
    "MHz": 1e6,
    "deg/s": 1 / 360,
}
POWERS = {
    **dict.fromkeys(["mas^2/Hz", "mas2/Hz", "mas²/Hz", "mas**2 Hz**-1", "MAS2/HZ"], 1),
    **dict.fromkeys(["milli-arcsec^2/Hz", "milliarcseconds squared per hertz", "mas2_per_hz"], 1),
    **dict.fromkeys(
        ["(mas)^2/Hz", "mas² Hz⁻¹", "mas2_hz", "mas^2 / Hz", "mas_rms^2/Hz", "mas2/Hz per axis"], 1
    ),
    **dict.fromkeys(["mas^2/kHz", "1e-3 mas2/Hz", "10⁻³ mas²/Hz"], 1e-3),
    **dict.fromkeys(["arcsec2/Hz", "arc-sec^2/Hz", "square arcsec per Hz"], 1e6),
    **dict.fromkeys(["micro-rad^2/Hz", "µrad²/Hz", "urad2/Hz", "micro rad2/Hz"], (1e-6 / MAS) ** 2),
    **dict.fromkeys(["mas^2/(rad/s)", "mas2 s/rad"], math.tau),
    "mrad^2/Hz": (1e-3 / MAS) ** 2,
    "deg^2/Hz": 3.6e6**2,
    "mas2/rpm": 60,
}
AMPLITUDES = {
    **dict.fromkeys(["mas/sqrt(Hz)", "mas/√Hz", "mas/rtHz", "mas Hz^-1/2", "mas/Hz^0.5"], 1),
    **dict.fromkeys(["mas rms/√Hz", "mas per root Hz", "mas/Hz^(1/2)", "mas_sqrtHz"], 1),
    "mas/sqrt(kHz)": 1e-3,
    "mas/sqrt(rad/s)": math.tau,
}


def read(head, *columns, separator=",", foot=""):
    rows = (separator.join(map(str, row)) for row in zip(*(columns or (HERTZ, POWER)), strict=True))
    return read_motion(
        Snapshot(DATA / "shake.csv", content=(head + "\n".join(rows) + foot).encode())
    )


def assert_is_the_spectrum(found, y=POWER):
    np.testing.assert_allclose(found.hertz, HERTZ, rtol=1e-9)
    np.testing.assert_allclose([found.x, found.y], np.array([POWER, y]) * MAS**2, rtol=1e-9)
    assert not found.of_path


@pytest.mark.parametrize("name", ["unit-in-title", "radians-a-second", "error-column", "two-sided"])
def test_each_file_gives_the_strehl_of_the_plain_one(tmp_path, name):
    def strehl(path):
        keck = aosynth.load("keck-laser").with_values({"vibration.psd_file": path})
        return aosynth.evaluate(keck).strehl

    (tmp_path / "plain.txt").write_text("1 12.5\n10 2\n30 6.5\n100 0.05\n")
    plain = strehl(tmp_path / "plain.txt")
    assert strehl(DATA / "faults" / f"{name}.csv") == pytest.approx(plain, rel=1e-3)


@pytest.mark.parametrize("unit", FREQUENCIES)
def test_any_unit_of_frequency_in_any_place(unit):
    for place in PLACES:
        head = place.format(f=unit, p="mas2/Hz")
        if not (unit[0].isdigit() and place.startswith("f /")):
            assert_is_the_spectrum(read(head, HERTZ / FREQUENCIES[unit], POWER))


@pytest.mark.parametrize("unit", POWERS | AMPLITUDES)
def test_any_unit_of_density_in_any_place(unit):
    values = POWER / POWERS[unit] if unit in POWERS else np.sqrt(POWER / AMPLITUDES[unit])
    for place in PLACES:
        assert_is_the_spectrum(read(place.format(f="kHz", p=unit), HERTZ / 1000, values))


@pytest.mark.parametrize(
    "head",
    [
        "f,psd [x10^-3 mas2/Hz]\n",
        "f,psd [mas2/Hz]\nHz,1e-3\n",
        "f,psd\nHz,×10⁻³\n",
        "# PSD in units of 1e-3 mas2/Hz\nf,psd\n",
        "# PSD in mas2/Hz\nf,psd [1e-3]\n",
    ],
)
def test_a_factor_is_applied_once_and_names_no_axis(head):
    assert_is_the_spectrum(read(head, HERTZ, 1000 * POWER))


@pytest.mark.parametrize(
    "unit",
    [
        *("g2/Hz", "mas", "mas^2", "mas/Hz", "dB", "counts^2/Hz", "mas2/fortnight", "V/sqrt(Hz)"),
        *("mili-arcsec2/Hz", "(m/s2)^2/Hz", "mas2/mhz", "px2/Hz", "mas2/Hz/m", "km/h"),
    ],
)
def test_a_density_in_another_unit_is_refused(unit):
    for place in PLACES:
        with pytest.raises(DesignError, match="no known unit"):
            read(place.format(f="Hz", p=unit))


@pytest.mark.parametrize(
    ("head", "message"),
    [
        ("f [mhz],psd\n", "mHz from MHz"),
        ("f [cycles/frame],psd\n", "cycles/frame"),
        ("freq 1/m,psd\n", "1/m"),
        ("f [blips],psd\n", "blips"),
        ("f,psd\nblips,blops\n", "blips"),
        ("# frequency in blips\nf,psd\n", "blips"),
        ("# PSD in arbitrary units\nf,psd\n", "arbitrary"),
        ("f,log10 PSD [mas2/Hz]\n", "log10"),
        ("log freq,PSD [mas2/Hz]\n", "log"),
        ("# frequency in kHz\nf [Hz],psd\n", "disagree"),
        ("# PSD in arcsec2/Hz\nf,psd [mas2/Hz]\n", "disagree"),
        ("f_khz,psd\nHz,mas2/Hz\n", "disagree"),
        ("f,psd [1e-3 mas2/Hz]\nHz,1e-6\n", "disagree"),
        ("# Dome test (kHz)\nf,psd\n", "may or may not"),
        ("# PSD multiplied by 1000\nf,psd\n", "could mean"),
        ("f,PSD x 1e-3\n", "could mean"),
        ("f [rad/s],psd\n", "per Hz or per rad/s"),
        ("omega,psd [mas2/Hz]\n", "rad/s or in Hz"),
        ("f,sqrt(PSD)\n", "may not be a power"),
        ("# Amplitude spectral density\nf,psd\n", "may not be a power"),
        ("f,cumulative PSD [mas2/Hz]\n", "cumulative"),
        ("# log10 of the PSD\nf,psd\n", "log10"),
        ("# Telescope test (kHz)\nf,psd\n", "may or may not"),
        ("# frequency in kHz: 4 rows\nf,psd\n", "may or may not"),
        ("# first column kHz\nf,psd\n", "may or may not"),
        ("# PSD in mas2/Hz, frequency in kHz\n", "order of the names"),
        ("f,PSD error\n", "uncertainty"),
        ("# one-sided\nf,two-sided PSD\n", "one-sided.*two-sided"),
        ("# made from a two-sided FFT\nf,psd\n", "may or may not be two-sided"),
    ],
)
def test_what_is_unknown_or_doubtful_is_named(head, message):
    with pytest.raises(DesignError, match=message):
        read(head)


@pytest.mark.parametrize(
    "title",
    [
        "Keck II, 10 m telescope, sampled at 2 kHz",
        "Vibration of M2 in March, wind 12 m/s",
        "Sampling frequency: 1 kHz",
        "Sampling frequency [kHz]: 2",
        "Frequency resolution 0.5 Hz, 0.1-100 Hz, 10-50 Hz removed",
        "PSD in closed dome, as measured by J. Smith on 2024-10-15",
        "Spectrum in winter",
        "Total jitter 12 mas rms; pixel scale in arcsec",
        "Pump at 1800 rpm; it's the observatory's worst",
        "PSD error in %",
        "One-sided (not two-sided)",
        "See https://example.org/a/s/psd.html",
        "Welch, 50% overlap, 1024 points, 60 s, K band, 1e5 frames",
        "Accelerometer and microphone",
    ],
)
def test_an_ordinary_title_changes_nothing(title):
    for head in (f"# {title}\nf,psd\n", f"{title}\n\nf [Hz],psd [mas2/Hz]\n"):
        assert_is_the_spectrum(read(head))


@pytest.mark.parametrize(
    "subject",
    ["Telescope vibration", "Total PSD", "Pointing error PSD", "Open loop spectrum", "M2"],
)
def test_a_title_may_call_the_spectrum_anything(subject):
    assert_is_the_spectrum(read(f"# {subject} in arcsec2/Hz\nf,psd\n", HERTZ, POWER / 1e6))


def test_a_footnote_or_a_remark_counts_too():
    assert_is_the_spectrum(read("f,psd\n", HERTZ / 1000, POWER, foot="\nNote: frequency in kHz\n"))
    assert_is_the_spectrum(read("f,psd  # f in kHz\n", HERTZ / 1000, POWER))
    assert_is_the_spectrum(read("f,unit,psd\n", HERTZ / 1000, ["kHz"] * 4, POWER))


@pytest.mark.parametrize(
    "name",
    [
        *(
            "PSD error",
            "psd_err",
            "PSDerr",
            "sigma",
            "σ",
            "±",
            "+/-",
            "dPSD",
            "e_PSD",
            "std",
            "y err",
        ),
        *("PSD uncertainty [mas2/Hz]", "PSD upper", "psd_sd", "95% CI [mas2/Hz]", "freq error"),
    ],
)
def test_an_uncertainty_is_no_data(name):
    for found in (
        read(f"f,PSD,{name}\n", HERTZ, POWER, POWER / 10),
        read(f"{name},f,PSD\n", POWER / 10, HERTZ, POWER),
    ):
        assert_is_the_spectrum(found)
        assert f"not used: {name}" in found.notes[0]


def test_a_pointing_error_is_data():
    assert_is_the_spectrum(read("f,Pointing error PSD [mas2/Hz],sigma\n", HERTZ, POWER, HERTZ))
    assert_is_the_spectrum(read("f,tip error,tilt error\n", HERTZ, POWER, HERTZ), y=HERTZ)
    four = (HERTZ, POWER, POWER / 9, HERTZ, POWER / 8)
    assert_is_the_spectrum(read("f,tip,tip error,tilt,tilt error\n", *four), y=HERTZ)


@pytest.mark.parametrize(
    "head",
    ["# Double-sided\nf,psd\n", "f,psd_2sided\n", "f,PSD (two sided) [mas2/Hz]\n", "# bilateral\n"],
)
def test_a_two_sided_spectrum_is_doubled(head):
    assert_is_the_spectrum(read(head, HERTZ, POWER / 2))


@pytest.mark.parametrize("head", ["f,psd\n", "# two-sided\nf,psd\n"])
def test_negative_frequencies_are_folded_once(head):
    assert_is_the_spectrum(read(head, [*HERTZ, *-HERTZ], [*0.75 * POWER, *0.25 * POWER]))
    found = read(head, np.fft.fftfreq(6, 1 / 60), [5, 4, 3, 2, 3, 4])
    assert list(found.hertz) == pytest.approx([0, 10, 20, 30])
    assert list(found.x / MAS**2) == pytest.approx([10, 8, 6, 2])


@pytest.mark.parametrize(
    "head",
    [
        "Frequency (kHz) PSD (mas/sqrt(Hz)) PSD error\n",
        "Frequency kHz PSD mas/√Hz PSD error mas/√Hz\n",
        "Frequency in kHz  PSD in mas/√Hz  PSD error\n",
        "freq psd err\n(kHz) (mas/sqrt(Hz)) (mas/sqrt(Hz))\n",
    ],
)
def test_spaces_part_both_the_columns_and_their_words(head):
    assert_is_the_spectrum(read(head, HERTZ / 1000, POWER**0.5, HERTZ, separator=" "))


def test_empty_columns_are_passed_over():
    empty = [""] * 4
    assert_is_the_spectrum(read("", empty, HERTZ, empty, POWER))
    assert_is_the_spectrum(read("Frequency in Hz,PSD both axes,PSD y\n", HERTZ, POWER, empty))


def test_a_table_has_at_most_a_hundred_thousand_rows():
    hertz = np.arange(1, 100_002) / 16
    with pytest.raises(DesignError, match="100,000 rows"):
        read("", hertz, hertz)


def test_two_rows_of_fits_are_in_radians():
    found = read_motion(DATA / "faults" / "two-rows.fits")
    rms = [np.trapezoid(axis, found.hertz) ** 0.5 / MAS for axis in (found.x, found.y)]
    assert rms == pytest.approx([32, 32], abs=0.1) and "taken as rad²/Hz" in found.notes[0]


@pytest.mark.parametrize("rows", [2, 3])
def test_the_cards_of_an_image_give_its_units(tmp_path, rows):
    cards = fits.Header({"BUNIT": "arcsec2 Hz-1", "COMMENT": "Two-sided; frequency in kHz"})
    fits.writeto(tmp_path / "a.fits", np.array([HERTZ / 1e3, *[POWER / 2e6] * (rows - 1)]), cards)
    assert_is_the_spectrum(read_motion(tmp_path / "a.fits"))


@pytest.mark.parametrize(("cards", "message"), [({}, "BUNIT"), ({"BUNIT": "g2/Hz"}, "g2/Hz")])
def test_an_image_in_no_likely_unit_is_refused(tmp_path, cards, message):
    fits.writeto(tmp_path / "a.fits", np.array([HERTZ, POWER]), fits.Header(cards))
    with pytest.raises(DesignError, match=re.escape(message)):
        read_motion(tmp_path / "a.fits")


def test_a_fits_table_has_its_units_in_tunit(tmp_path):
    columns = {"FREQ": HERTZ / 1000, "PSD": POWER / 1e6, "PSD_ERR": POWER}
    Table(columns, units={"FREQ": "kHz", "PSD": "arcsec2/Hz"}).write(tmp_path / "a.fits")
    assert_is_the_spectrum(read_motion(tmp_path / "a.fits"))
