import csv
import io
import re
import threading
from pathlib import Path
from xml.etree import ElementTree

import pytest
from astropy.io import fits
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QMessageBox

import aosynth
from aogui.commands.export_options import OptionsDialog
from aogui.commands.report_dialog import ReportDialog
from aogui.plots.binding import Binding
from aogui.state.jobs import files
from aosynth.design.keys import signature
from aosynth.inputs.design.design_file import from_toml, to_toml
from aosynth.inputs.links import resolve
from support import DATA, design, result


@pytest.mark.parametrize("name", ["psf", "psf-cuts", "budget"])
def test_exports_say_which_design_made_them(app, tmp_path, name):
    app.type("name", "<A & B>")
    app.settle()
    figure, made_by = app.view(name).figure, app.document.design
    for suffix in ("png", "svg", "pdf", "csv"):
        app.export(app.view(name), tmp_path / f"plot.{suffix}")
    app.settle()
    assert from_toml(QImage(str(tmp_path / "plot.png")).text("Design"), tmp_path) == made_by
    drawn = " ".join(ElementTree.parse(tmp_path / "plot.svg").getroot().itertext())
    assert signature(made_by) in drawn and figure.title in drawn
    assert signature(made_by).encode("utf-16-be") in (tmp_path / "plot.pdf").read_bytes()
    rows = list(
        csv.DictReader(io.StringIO((tmp_path / "plot.csv").read_text(encoding="utf-8-sig")))
    )
    assert {row["design"] for row in rows} == {signature(made_by)}
    assert signature(made_by) != signature(design({"name": "<A & B>", "loop.gain": 0.4}))


def test_the_clipboard(app):
    app.window.exporting.copy_table(app.view("budget").findChild(Binding))
    app.settle()
    assert "Noise,145.6" in QApplication.clipboard().text()
    app.window.exporting.copy_image(app.view("psf").findChild(Binding))
    app.settle()
    assert QApplication.clipboard().image().width() == 1440
    QApplication.clipboard().clear()


def test_a_long_table_goes_on_over_the_page(app, tmp_path):
    app.document.edit({"allocations.rms_nm": [3] * 120})
    app.report(tmp_path / "report.pdf", "budget")
    content = (tmp_path / "report.pdf").read_bytes()
    assert len(re.findall(rb"/Type /Page\b", content)) >= 5
    assert b"/Subtype /Image" in content


def rows_of(path):
    return list(csv.reader(path.read_text("utf-8-sig").splitlines()))[1:]


@pytest.fixture
def held(monkeypatch):
    """FITS exports wait until this is set."""
    go_on, export = threading.Event(), files.export_fits
    monkeypatch.setattr(files, "export_fits", lambda *given: go_on.wait(60) and export(*given))
    yield go_on
    go_on.set()


def test_a_map_that_is_still_filling_in_exports_its_true_values(app, tmp_path, paper):
    tab = app.show("curves")
    study = {"vary": "loop.gain=0.1:0.9:25", "second": "loop.lag_ms=0:1:25", "map": True}
    seen = []

    def export_at_once(piece):
        if not seen:
            seen.append((piece.figures["sweep"], tab.map.describe(0.1333, 0.0417)))
            app.export(tab.map, tmp_path / "map.csv")

    tab.sweep.feed.delivered.connect(export_at_once)
    app.workspace.set_study(app.workspace.study.changed(**study))
    app.settle()
    ((unfinished, readout),) = seen
    assert unfinished.pending.any() and "Strehl" not in readout and "Not computed" in readout
    axes = {"loop.lag_ms": unfinished.y, "loop.gain": unfinished.x}
    expected = aosynth.sweep(paper, axes, figures=["strehl"])["strehl"].ravel()
    assert [float(row[2]) for row in rows_of(tmp_path / "map.csv")] == pytest.approx(expected)


def test_a_tab_that_was_hidden_is_dimmed_and_exports_the_present_design(app, tmp_path):
    app.show("loop")
    app.type("guide_star.magnitude", "9")
    app.settle()
    app.window.show_view("overview")
    assert app.view("budget").dimmed
    app.export(app.view("budget"), tmp_path / "budget.csv")
    app.settle()
    expected = result({"guide_star.magnitude": 9}).budget_nm.total
    assert float(rows_of(tmp_path / "budget.csv")[-1][1]) == pytest.approx(expected)
    assert not app.view("budget").dimmed


@pytest.mark.parametrize("letter", "EPLD")
def test_a_shortcut_takes_what_was_just_typed(app, tmp_path, monkeypatch, letter):
    def only_the_budget(dialog):
        dialog.sections = ("budget",)
        return True

    monkeypatch.setattr(ReportDialog, "exec", only_the_budget)
    typed = design({"guide_star.magnitude": 9})
    app.next_path = tmp_path / ("out.fits" if letter == "E" else "out.pdf")
    box = app.type_without_enter("guide_star.magnitude", "9")
    app.qtbot.keyClick(box, letter.lower(), Qt.KeyboardModifier.ControlModifier)
    app.settle()
    if letter == "E":
        assert fits.getval(app.next_path, "STREHL") == pytest.approx(aosynth.evaluate(typed).strehl)
    elif letter == "P":
        assert signature(typed).encode("utf-16-be") in app.next_path.read_bytes()
    elif letter == "L":
        assert app.document.design == aosynth.optimize(typed)
    else:
        assert app.workspace.pins.design("A") == typed


def test_a_shortcut_takes_a_cell_that_is_being_edited(app, tmp_path):
    panel = app.show("turbulence")
    app.window.activateWindow()
    panel.table.setFocus()
    app.qtbot.waitUntil(panel.table.hasFocus)
    panel.table.edit(panel.layers.index(0, 2))
    app.qtbot.keyClicks(QApplication.focusWidget(), "31")
    app.next_path = tmp_path / "out.fits"
    app.qtbot.keyClick(QApplication.focusWidget(), "e", Qt.KeyboardModifier.ControlModifier)
    app.settle()
    assert aosynth.load(app.next_path).atmosphere.wind_speeds_m_s[0] == 31


def export_with_gains(app, folder, *gains):
    for gain in gains:
        app.type("loop.gain", gain)
        app.next_path = folder / f"{gain}.fits"
        app.window.exporting.save_fits()


def gains_in(folder):
    return sorted(aosynth.load(path).loop.gain for path in folder.glob("*.fits"))


def test_exports_wait_their_turn_and_one_can_be_given_up(app, tmp_path, held):
    export_with_gains(app, tmp_path, "0.1", "0.2", "0.3")
    assert "2 more" in app.window.status.exporting.text()
    app.click(app.window.status.cancel)
    assert app.window.status.text.text() == "0.1.fits was not exported."
    held.set()
    app.settle()
    assert gains_in(tmp_path) == [0.2, 0.3]


def test_quitting_waits_for_exports(app, tmp_path, held):
    export_with_gains(app, tmp_path, "0.1", "0.2")
    QTimer.singleShot(50, held.set)
    assert app.window.close()
    assert gains_in(tmp_path) == [0.1, 0.2]


def test_a_quit_that_waits_can_be_called_off(app, tmp_path, held):
    export_with_gains(app, tmp_path, "0.1")
    cancel = QMessageBox.StandardButton.Cancel
    QTimer.singleShot(0, lambda: app.window.findChild(QMessageBox).button(cancel).click())
    assert not app.window.close()
    held.set()
    app.settle()
    assert gains_in(tmp_path) == [0.1]


def test_a_failed_export_says_so_and_stops_a_quit(app, tmp_path, held):
    export_with_gains(app, tmp_path, "3", "0.2")
    QTimer.singleShot(50, held.set)
    assert not app.window.close()
    assert "3.fits was not exported" in app.questions[-1] and "unstable" in app.questions[-1]
    assert gains_in(tmp_path) == [0.2]


def test_an_export_may_not_replace_a_linked_file(app, tmp_path):
    app.next_path = tmp_path / "site.csv"
    app.next_path.write_text(text := "height_m,weight\n5000,1\n")
    app.document.edit({"atmosphere.profile_file": app.next_path})
    app.window.exporting.save_profile()
    app.settle()
    assert "links to it" in app.questions[0] and app.next_path.read_text() == text


@pytest.mark.parametrize("suffix", ["png", "svg"])
def test_a_picture_opens_whole_and_names_no_folder(app, tmp_path, monkeypatch, suffix):
    monkeypatch.setattr("platformdirs.user_data_path", lambda *_: tmp_path / "data")
    monkeypatch.setattr("aosynth.inputs.design.pictures._PIECE_BYTES", 10)
    (site := tmp_path / "site.csv").write_text(table := "height_m,weight\n5000,1\n")
    app.document.edit({"name": '<Ø & 望>  "x"\uffff\x01', "atmosphere.profile_file": site})
    made_by, picture = app.document.design, tmp_path / f"plot.{suffix}"
    app.export(app.view("psf"), picture)
    strehl = app.settle().summary["strehl"]
    app.window.files.open("general-4m")
    app.window.files.open(picture)
    assert (app.document.design, app.document.path) == (made_by, None)
    assert tmp_path.name not in app.document.text and not QImage(str(picture)).isNull()
    site.write_text("height_m,weight\n6000,1\n")
    again = aosynth.load(picture)
    assert Path(again.atmosphere.profile_file).read_text() == table and not again.origin.remarks
    assert aosynth.evaluate(again).strehl == strehl


def test_an_older_picture_warns_that_its_linked_file_has_changed(qapp, tmp_path):
    (site := tmp_path / "site.csv").write_text("height_m,weight\n5000,1\n")
    made_by = aosynth.Design().with_values({"atmosphere.profile_file": site})
    image = QImage(1, 1, QImage.Format.Format_RGB32)
    image.setText("Title", resolve(made_by).signature)
    image.setText("Design", to_toml(made_by))
    image.save(str(picture := tmp_path / "plot.png"))
    assert aosynth.load(picture) == made_by and not aosynth.load(picture).origin.remarks
    site.write_text("height_m,weight\n6000,1\n")
    assert "has changed since" in aosynth.load(picture).origin.remarks[0]


def test_the_dialog_offers_a_tiptop_files_wavelengths(app, tmp_path, monkeypatch):
    text = (
        (DATA / "faults" / "dropped-keys.ini").read_text().replace("[1.25e-06]", "[1.25e-6, 2e-6]")
    )
    (tmp_path / "two.ini").write_text(text)
    app.window.files.open(tmp_path / "two.ini")

    def answer(dialog):
        dialog.pixel.setText("wide")
        dialog.accept()
        assert "pixel size" in dialog.message.text() and dialog.options.bands == ()
        dialog.pixel.setText("12")
        dialog.accept()
        return True

    monkeypatch.setattr(OptionsDialog, "exec", answer)
    app.next_path = tmp_path / "psf.fits"
    app.window.exporting.save_for_scopesim()
    app.settle()
    headers = [fits.getheader(app.next_path, number) for number in (1, 2)]
    assert [(each["WAVE0"], each["CDELT1"]) for each in headers] == [(1.25, 0.012), (2, 0.012)]
    assert not app.document.modified
