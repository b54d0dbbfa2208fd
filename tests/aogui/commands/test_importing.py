import numpy as np
from astropy.io import fits
from PySide6.QtWidgets import QApplication

import aosynth
from aogui.commands.profile_dialog import ProfileDialog
from aogui.widgets import dialogs
from support import design


def test_rows_pasted_from_a_spreadsheet(app):
    panel = app.show("turbulence")
    QApplication.clipboard().setText("0\t0,7\t5\t0\r\n9000\t0,3\t25\t90\r\n")
    panel.paste()
    assert app.document.design.atmosphere.weights == (0.7, 0.3)
    QApplication.clipboard().setText("7\n8\n")
    panel.table.setCurrentIndex(panel.layers.index(0, 2))
    panel.paste()
    assert app.document.design.atmosphere.wind_speeds_m_s == (7, 8)
    QApplication.clipboard().clear()


def test_an_ambiguous_profile_is_previewed_and_asked_about(app, tmp_path, monkeypatch):
    def answer(dialog):
        assert not dialog.ok.isEnabled() and "m or km" in dialog.verdict.text()
        app.pick(dialog.height_unit, "km")
        return dialog.ok.isEnabled()

    monkeypatch.setattr(ProfileDialog, "exec", answer)
    (tmp_path / "site.csv").write_text("height;weight\n0;3\n12;1\n")
    app.window.importing.import_profile(tmp_path / "site.csv")
    assert app.settle().design.atmosphere.heights_m == (0, 12000)
    assert "no wind" in app.window.notices.text.text()


def test_a_linked_file_is_checked_first_and_then_drawn(app, tmp_path, monkeypatch):
    path = tmp_path / "pupil.fits"
    monkeypatch.setattr(dialogs, "choose_to_open", lambda *_: path)
    app.window.panels["system"].groups[0].more.click()
    for image in (np.zeros((16, 16)), np.tri(16)):
        assert not app.document.modified
        fits.writeto(path, image, overwrite=True)
        app.click(app.row("telescope.pupil_file").browse)
        app.settle()
    (complaint,) = app.questions
    assert "pupil.fits" in complaint and "all zero" in complaint
    drawn = app.view("pupil").figure.values
    assert (drawn[-10, 10], drawn[10, -10]) == (1, 0)


def test_a_design_whose_file_has_moved_opens_and_asks_for_it(app, tmp_path, monkeypatch):
    aosynth.save(design({"atmosphere.profile_file": tmp_path / "gone.csv"}), tmp_path / "d.toml")
    (tmp_path / "here.csv").write_text("height_m,weight\n5000,1\n")
    monkeypatch.setattr(dialogs, "choose_to_open", lambda *_: tmp_path / "here.csv")
    app.reply = dialogs.Button.Yes
    app.window.files.open(tmp_path / "d.toml")
    app.qtbot.waitUntil(lambda: bool(app.questions))
    assert "gone.csv" in app.questions[0]
    assert app.settle().design.atmosphere.profile_file == str(tmp_path / "here.csv")


def test_a_fits_export_reopens_but_is_never_saved_over(app, tmp_path, monkeypatch, paper):
    monkeypatch.setattr(dialogs, "choose_to_save", lambda *_: tmp_path / "out.fits")
    app.window.exporting.save_fits()
    app.settle()
    app.window.files.open(tmp_path / "out.fits")
    assert (app.document.design, app.document.path, app.questions) == (paper, None, [])
