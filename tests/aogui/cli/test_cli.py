import csv
import io
import json
import os
import signal
import subprocess
import sys
import time

import pytest

import aosynth
from aosynth.studies import sky_coverage
from support import result


def test_json_is_the_summary(run):
    status, out, _ = run(
        "run", "paper", "--json", "--set", "loop.mode=open", "--set", "atmosphere.outer_scale_m=inf"
    )
    assert status == 0
    assert (
        json.loads(out)
        == result({"loop.mode": "open", "atmosphere.outer_scale_m": "inf"}).summary()
    )


def test_the_table_shows_the_budget_and_the_name_as_text(run):
    _, out, _ = run("run", "paper", "--set", "name=[bold]A[/bold] :smile:")
    assert "180.9" in out and "[bold]A[/bold] :smile:" in out


def test_a_key_with_no_effect_is_a_warning(run):
    _, out, _ = run("run", "paper", "--json", "--set", "dm.coupling=0.2")
    assert json.loads(out)["warnings"] == [
        'dm.coupling has no effect, because dm.influence is not "gaussian".'
    ]


def test_presets(run):
    assert "giant-39m" in run("presets")[1]
    assert next(iter(json.loads(run("presets", "--json")[1]))) == "paper"


def test_with_no_display_the_budget_is_printed(run, monkeypatch):
    monkeypatch.setattr("aogui.cli.commands.has_display", lambda: False)
    status, out, err = run()
    assert (status, "no display" in err, "180.9" in out) == (0, True, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run nowhere", "neither a file nor a preset"),
        ("run nowhere.toml", "no such file"),
        ("run paper --set loop.gain=3", "1.988"),
        ("run paper --set loop.gain=__import__('os')", "must be a number"),
        ("run paper --set loop.gain", "KEY=VALUE"),
        ("run paper --set loop.gian=1", "loop.gain?"),
        ("run paper --bands J,Q", '"Q" is not a band'),
        ("run paper --bands 900", "science.wavelength_um"),
        ("run paper --fits a.fits --scopesim a.fits", "another output"),
        ("field paper", "--scopesim"),
        ("run", "required"),
        ("swep paper", "the commands are"),
        ("sweep paper --vary loop.mode=0:1:3", "not a number"),
        ("sweep paper --vary loop.gain=0.5:0.5:3", "empty"),
        ("sweep paper --vary loop.gain=0.1:0.5:0", "empty"),
        ("sweep paper --vary loop.gain=0.1:nan:3", "finite"),
        ("sweep paper --vary loop.gain=0.1:0.5", "FROM:TO:COUNT"),
        ("sweep paper --vary loop.gain=0:1:5:log", "zero"),
        ("sweep paper --vary loop.gain=0:1:2000 --vary loop.lag_ms=0:1:2000", "1,000,000"),
        ("sweep paper --vary loop.gain=0:1:3 --csv no/such/folder.csv", "does not exist"),
        ("optimize paper --set loop.mode=off", "no loop"),
        ("screenshot paper no/such/folder.png", "does not exist"),
    ],
)
def test_bad_input_exits_with_2_and_one_line(run, arguments, message):
    status, out, err = run(*arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_an_output_may_not_replace_an_input(run, tmp_path):
    (path := tmp_path / "d.toml").write_text("format = 1")
    assert run("sweep", path, "--vary", "loop.gain=0.1,0.2", "--csv", path)[0] == 2
    assert path.read_text() == "format = 1"


def test_sweep_csv(run):
    _, out, _ = run("sweep", "paper", "--vary", "loop.gain=0.5:2.5:2", "--set", "name='=1+1'")
    good, gap = csv.DictReader(io.StringIO(out))
    assert list(good)[:2] == ["loop.gain", "strehl"]
    assert float(good["strehl"]) == pytest.approx(result().strehl, rel=1e-10)
    assert gap["strehl"] == "" and "unstable" in gap["note"]
    assert good["design"].startswith("'=1+1 [")


def test_new_columns_follow_those_of_the_first_release(run):
    first = (
        "guide_star.magnitude,strehl,marechal_strehl,fwhm_mas,fwhm_major_mas,"
        "fwhm_minor_mas,ee50_diameter_mas,encircled_energy,ensquared_energy,slit_energy,"
        "high_frequency_nm,aliasing_nm,aniso_servo_nm,noise_nm,static_nm,"
        "extra_nm,jitter_nm,total_nm,electrons,nea_arcsec,"
        "noise_gain,max_gain,dispersion,r0_m,theta0_arcsec,"
        "tau0_ms,loop.integration_ms,loop.gain,note,design,"
    )
    _, out, _ = run("sweep", "paper", "--vary", "guide_star.magnitude=9,10", "--optimize")
    assert out.splitlines()[0] == first + (
        "vibration_nm,optical_gain,bandwidth_hz,phase_margin_deg,"
        "aniso_servo_mirror_nm,aniso_servo_geometry_nm,aniso_servo_servo_nm,"
        "tip_tilt_nm,tip_tilt_mas,tip_tilt_noise_mas,"
        "non_linearity_nm,focus_nm,spot_fwhm_arcsec,spot_lost,"
        "scintillation_index,aniso_servo_chromatic_nm,allocations_nm"
    )
    assert next(csv.DictReader(io.StringIO(out)))["vibration_nm"] == "0"


def test_optimize_saves_what_it_reports(run, tmp_path):
    _, out, _ = run("optimize", "paper", "--json", "--save", tmp_path / "best.toml")
    report, saved = json.loads(out), aosynth.load(tmp_path / "best.toml")
    assert report["values"] == {
        "loop.integration_ms": saved.loop.integration_ms,
        "loop.gain": saved.loop.gain,
    }
    assert report["strehl"] == aosynth.evaluate(saved).strehl > 0.59


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process")
@pytest.mark.parametrize("points", [3000, 500_000], ids=["threads", "processes"])
def test_ctrl_c_leaves_a_valid_csv(tmp_path, points):
    path = tmp_path / "sweep.csv"
    command = [
        sys.executable,
        "-m",
        "aogui",
        "sweep",
        "paper",
        "--vary",
        f"loop.gain=0.1:1:{points}",
        "--csv",
        path,
    ]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not (path.exists() and path.stat().st_size > 5000):
            time.sleep(0.01)
        os.killpg(process.pid, signal.SIGINT)
        try:
            err = process.communicate(timeout=60)[1]
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            raise
    rows = list(csv.DictReader(io.StringIO(path.read_text())))
    assert (process.returncode, "Traceback" in err) == (130, False)
    assert 5 < len(rows) < points
    assert all(row["design"].endswith("]") for row in rows)


def test_only_the_window_imports_qt_and_it_opens_without_numba():
    def imported(code):
        script = (
            f"import sys; {code}; print(*(name in sys.modules for name in ('PySide6', 'numba')))"
        )
        return subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()[-1]

    assert imported("from aogui.cli import main; main(['run', 'paper'])") == "False True"
    assert imported("import aogui.cli, aogui.shell.application") == "True False"


def test_screenshot_needs_no_display(tmp_path):
    from PySide6.QtGui import QImage

    bare = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "QT_QPA_PLATFORM")}
    subprocess.run(
        [sys.executable, "-m", "aogui", "screenshot", "paper", tmp_path / "a.png"],
        env=bare,
        check=True,
    )
    image = QImage(str(tmp_path / "a.png"))
    colours = {image.pixel(x, y) for x in range(450, 700, 5) for y in range(140, 360, 5)}
    assert (image.width(), image.height()) == (1280, 720)
    assert len(colours) > 50  # The PSF is drawn.


def test_coverage_as_json_csv_and_text(run, tmp_path):
    command = (
        "coverage",
        "keck-laser",
        "--strehl",
        "0.3,0.2",
        "--latitude",
        "-10",
        "--no-optimize",
    )
    _, out, _ = run(*command, "--json", "--csv", tmp_path / "sky.csv")
    report = json.loads(out)
    with pytest.warns(UserWarning, match="galactic plane"):
        expected = sky_coverage(
            aosynth.load("keck-laser"), [0.3, 0.2], latitude_deg=-10, optimize=False
        )
    assert (report["strehl"], report["coverage"]) == ([0.3, 0.2], expected.tolist())
    rows = list(csv.DictReader(io.StringIO((tmp_path / "sky.csv").read_text("utf-8"))))
    assert [float(row["coverage"]) for row in rows] == pytest.approx(expected)
    assert "galactic plane" in report["warnings"][0] and "galactic plane" in run(*command)[1]
    status, _, err = run("coverage", "keck-laser", "--strehl", "30")
    assert status == 2 and "from 0 to 1" in err
