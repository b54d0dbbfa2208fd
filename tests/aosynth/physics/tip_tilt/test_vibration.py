import math

import numpy as np
import pytest
from astropy.io import fits

import aosynth
from aosynth.physics.terms.aniso_servo_kernel import servo_sums
from support import ARCSEC, controller, design, figures, result
from validation.referees.loop import TICKS, Integrator, simulate

LOOP = {"model.fidelity": "refined", "loop.integration_ms": 1, "loop.lag_ms": 1.2, "loop.gain": 0.5}
NM_PER_MAS = 8 / 4 * ARCSEC * 1e6
SECONDS = np.arange(2200 * TICKS) / TICKS / 1000


def lines(hertz, rms, angles=()):
    return {
        "vibration.frequencies_hz": hertz,
        "vibration.rms_mas": rms,
        "vibration.angles_deg": angles,
    }


def left_of(signal):
    """The rms over two whole seconds, after the start has died away."""
    return np.std((signal - simulate(signal, Integrator(0.5), 1.2).real)[200 * TICKS :])


@pytest.mark.parametrize("hertz", [5, 48, 110, 730])
def test_a_line_against_a_loop_in_time(hertz):
    simulated = left_of(7 * 2**0.5 * np.sin(2 * np.pi * hertz * SECONDS))
    found = result(LOOP, lines([hertz], [7])).budget_nm.vibration
    assert found == pytest.approx(simulated * NM_PER_MAS, rel=0.002)
    assert (simulated > 7) == (hertz in (110, 730))


def test_a_spectrum_against_a_loop_in_time(tmp_path):
    (tmp_path / "shake.csv").write_text("Hz,x,y\n10,0.5,0\n200,0.1,0\n")
    hertz = np.arange(10.5, 200)
    phases = np.random.default_rng(4).uniform(0, 7, (len(hertz), 1))
    amplitudes = (2 * np.interp(hertz, [10, 200], [0.5, 0.1])) ** 0.5
    simulated = left_of(amplitudes @ np.sin(2 * np.pi * np.outer(hertz, SECONDS) + phases))
    found = result(LOOP, {"vibration.psd_file": tmp_path / "shake.csv"}).budget_nm.vibration
    assert found == pytest.approx(simulated * NM_PER_MAS, rel=0.003)


@pytest.mark.parametrize("closed", [True, False])
@pytest.mark.parametrize("sampled", [True, False])
def test_it_is_the_turbulences_own_rejection(closed, sampled):
    loop = controller(closed, sampled, 1e-3, 0.7, 0.6 if closed else 1.0)
    hertz = np.geomspace(1, 3e3, 9)
    layer = np.ones(1), np.array([[1.0, 0.0]]), np.zeros((1, 1, 2))
    filtered, _ = servo_sums(hertz + 0j, 1j * hertz, np.ones((9, 18)), 1.0, loop.law, *layer)
    np.testing.assert_allclose(loop.rejection(hertz), filtered[0, :9], rtol=1e-7)


def test_without_a_loop_it_is_jitter_and_adds_to_jitter():
    off = {"loop.mode": "off", "atmosphere.seeing_arcsec": 0.05}
    shaken = result(off, lines([9], [40], [30]), {"extra.jitter_mas": 30})
    oval = {"extra.jitter_mas": 50, "extra.jitter_across_mas": 30, "extra.jitter_angle_deg": 30}
    np.testing.assert_allclose(shaken.psf, result(off, oval).psf, atol=1e-8)
    assert shaken.budget_nm.vibration == pytest.approx(40 * NM_PER_MAS)
    assert shaken.budget_nm.total == pytest.approx(result(off, oval).budget_nm.total)


def test_the_optimiser_counts_it():
    shaken = design(LOOP, lines([45], [15]), {"guide_star.magnitude": 9})
    axes = {
        "loop.integration_ms": np.geomspace(0.2, 8, 14),
        "loop.gain": np.geomspace(0.03, 1.2, 14),
    }
    grid = aosynth.sweep(shaken, axes, figures=["total_nm"])["total_nm"]
    assert aosynth.evaluate(aosynth.optimize(shaken)).budget_nm.total <= 1.01 * np.nanmin(grid)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (lines([10, 20], [1]), "rms_mas has 1 values, but vibration.frequencies_hz has 2"),
        (lines([10], [1], [0, 90]), "angles_deg has 2"),
        (lines([-10], [1]), "item 1 is -10"),
    ],
)
def test_bad_lines_name_their_cause(values, message):
    with pytest.raises(aosynth.DesignError, match=message):
        design(values)


def from_table(tmp_path, text):
    (tmp_path / "shake.txt").write_text(text, "utf-8")
    return result(LOOP, {"vibration.psd_file": tmp_path / "shake.txt"})


@pytest.mark.parametrize(
    "text",
    [
        "10 4 1\n50 9 16\n",
        "Dome, 2026\nFrequency [Hz];PSD x [mas²/Hz];PSD y [mas²/Hz]\n50;9,0;16\n10;4;1\n",
        "tilt (mas/sqrt(Hz)),f (kHz),tip (mas/√Hz)\n1,0.01,2\n4,0.05,3\n",
        "freq_hz,x_arcsec2_per_hz,y_arcsec2_per_hz,flag\n10,4e-6,1e-6,1\n50,9e-6,16e-6,1\n",
        "freq,x,y\nHz,arcsec^2/Hz,arcsec^2/Hz\n10,4e-6,1e-6\n50,9e-6,16e-6\n",
    ],
)
def test_tables_as_people_save_them(tmp_path, text):
    clean = from_table(tmp_path, "hz,x,y\n10,4,1\n50,9,16\n")
    found = from_table(tmp_path, text)
    assert figures(found.summary()) == pytest.approx(figures(clean.summary()))
    np.testing.assert_allclose(found.psf, clean.psf, atol=1e-8)


def test_one_column_is_for_each_axis_and_tiptops_fits_is_in_nm(tmp_path):
    both = from_table(tmp_path, "10 4 4\n50 9 9\n").budget_nm.vibration
    one = from_table(tmp_path, "10 4\n50 9\n")
    assert one.budget_nm.vibration == both and "each of the two axes" in one.warnings[1]
    power = np.array([4, 9]) * (1.212 * 8) ** 2
    fits.writeto(tmp_path / "shake.fits", np.array([[10, 50], power, power]))
    found = result(LOOP, {"vibration.psd_file": tmp_path / "shake.fits"})
    assert found.budget_nm.vibration == pytest.approx(both, rel=1e-3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("It shook a lot.", "No rows of numbers"),
        ("-10 4\n50 9\n", "-10 Hz"),
        ("10 -4\n50 9\n", "negative"),
        ("10 4\n10 9\n", "repeated"),
        ("10 4 1 1\n50 9 1 1\n", "4 columns"),
        ("Hz,rms [mas]\n10,4\n50,9\n", "spectral density"),
        ("Hz,PSD [g²/Hz]\n10,4\n50,9\n", "spectral density"),
        ("Hz,PSD × 1e3 [mas²/Hz]\n10,4\n50,9\n", "could mean"),
        ("time [s],x [mas]\n0,4\n1,9\n", "time"),
        ("height_m,weight\n0,4\n1000,9\n", "frequency"),
    ],
)
def test_what_is_no_spectrum_is_refused(tmp_path, text, message):
    with pytest.raises(aosynth.DesignError, match=f"shake.txt.*{message}") as caught:
        from_table(tmp_path, text)
    assert caught.value.key == "vibration.psd_file"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "f [Hz],open loop [mas^2/Hz],closed loop [mas^2/Hz]\n10,1,0.1\n20,1,0.1\n",
            "before and after",
        ),
        ("1,10,1\n2,11,1\n3,12,1\n", "rows' numbers"),
        ("f [Hz],ASD\n10,2\n20,2\n", "may not be a power"),
        ("f [Hz],PSD [mrad^3/Hz]\n10,2\n20,2\n", r"mrad\^3/Hz\]"),
    ],
)
def test_columns_that_could_mislead_are_refused(tmp_path, text, message):
    with pytest.raises(aosynth.DesignError, match=message):
        from_table(tmp_path, text)


def test_a_unit_in_the_title_counts_and_a_missing_one_is_named(tmp_path):
    titled = from_table(tmp_path, "# PSD in arcsec^2/Hz\nfreq,psd\n10,1e-6\n110,1e-6\n")
    bare = from_table(tmp_path, "freq,psd\n10,1\n110,1\n")
    assert titled.budget_nm.vibration == pytest.approx(bare.budget_nm.vibration)
    assert ["no unit" in " ".join(each.warnings) for each in (titled, bare)] == [False, True]


@pytest.mark.parametrize(("knee", "gain"), [(1, 0.5), (0.02, 0.3), (30, 0.01), (3000, 0.5)])
def test_wind_shake_is_its_spectrum_in_a_file(tmp_path, knee, gain):
    hertz = np.append(0, np.geomspace(1e-5, 1e5, 1500))
    density = (1 + (hertz / knee) ** 2) ** (-7 / 6) / (1.2936 * knee)  # Its integral is 1.
    lines = (f"{f:.9g},{400 * power:.9g}\n" for f, power in zip(hertz, density, strict=True))
    (tmp_path / "shake.csv").write_text("Hz,mas2/Hz\n" + "".join(lines))
    loop = {"model.fidelity": "refined", "loop.gain": gain}
    shake = {"vibration.shake_mas": 20, "vibration.shake_knee_hz": knee}
    expected = result(loop, {"vibration.psd_file": tmp_path / "shake.csv"}).budget_nm.vibration
    assert result(loop, shake).budget_nm.vibration == pytest.approx(expected, rel=0.005)
    whole = result(shake, {"loop.mode": "off"}).budget_nm.vibration
    assert whole == pytest.approx(20e-3 * ARCSEC * math.sqrt(2) * 8 / 4 * 1e9)
