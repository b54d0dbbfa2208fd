"""The welcome page, the toolbar, the groups of tabs and the search."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QToolButton

import aosynth
from aogui.shell.welcome import is_wanted_at_start
from aogui.widgets import dialogs
from support import LASER_INI


def link(page, text):
    return next(each for each in page.findChildren(QToolButton) if each.text() == text)


def test_a_card_shows_its_own_psf_and_opens_its_preset(app, settings):
    aosynth.evaluate(preset := aosynth.load("general-4m")).summary()
    app.window.toolbar.commands["home"].trigger()
    page = app.window.welcome
    card = page.cards["general-4m"]
    app.qtbot.waitUntil(lambda: bool(card.strehl.text()), timeout=60_000)
    assert card.strehl.text() == f"Strehl at 1.65 µm: {aosynth.evaluate(preset).strehl:.2f}"
    image = card.picture.pixmap().toImage()
    assert image.pixelColor(48, 48).lightness() > 200 > 2 * image.pixelColor(0, 0).lightness()
    page.at_start.click()
    card.click()
    assert app.settle().design == preset and not page.isVisible()
    assert not is_wanted_at_start(settings)


def test_it_opens_a_tiptop_file_and_then_lists_it(app, tmp_path, monkeypatch):
    (path := tmp_path / "R&D.ini").write_text(LASER_INI)
    monkeypatch.setattr(dialogs, "choose_to_open", lambda *_: path)
    app.window.show_view("welcome")
    link(app.window.welcome, "Open a TIPTOP file…").click()
    assert app.settle().design.guide_star.is_laser and app.window.tabs.isVisible()
    app.window.show_view("welcome")
    assert link(app.window.welcome, "R&&D.ini")


def test_the_manual_is_a_window_of_its_own_that_closes_with_the_program(app):
    app.window.show_view("welcome")
    link(app.window.welcome, "Size a system").click()
    manual = app.window.manual.window
    assert manual.isVisible() and manual.parent() is None
    assert manual.page.source().fileName() == "workshop.md"
    app.window.close()
    assert not manual.isVisible()


def test_one_group_shows_and_each_remembers_its_tab(app):
    tabs = app.window.tabs
    app.show("spectra")
    app.show("compare")
    assert [tabs.isTabVisible(tabs.names.index(name)) for name in ("spectra", "curves")] == [0, 1]
    tabs.buttons["Design"].click()
    assert tabs.current_name == "spectra" and tabs.buttons["Design"].isChecked()


@pytest.mark.parametrize("name", ["general-4m", "keck-like", "multi-conjugate-8m", "elt-like"])
def test_the_system_panel_all_but_fits_720_pixels(app, name):
    app.window.files.show(aosynth.load(name), None)
    app.settle()
    panel = app.window.panels["system"]
    assert panel.verticalScrollBar().maximum() < 0.15 * panel.height()


@pytest.mark.parametrize(
    ("typed", "key"),
    [
        ("latency", "loop.lag_ms"),
        ("wfs.read_noise_e", "wfs.read_noise_e"),
        ("RON", "wfs.read_noise_e"),
        ("L0", "atmosphere.outer_scale_m"),
        ("airmass", "telescope.zenith_deg"),
        ("NCPA", "static.zernike_nm"),
        ("subaperture size", "wfs.pitch_m"),
    ],
)
def test_the_search_finds_a_field_by_any_name(app, typed, key):
    search = app.window.toolbar.find_field()
    search.box.setText(typed)
    app.qtbot.keyClick(search.box, Qt.Key.Key_Return)
    assert app.row(key).isVisible()
    assert app.window.focusWidget() is app.row(key).box


def test_numbers_are_written_for_people(app):
    app.type("telescope.diameter_m", "sqrt(6^2+8^2)")
    app.document.edit(
        {"wfs.pitch_m": 0.45, "guide_star.kind": "laser", "model.fidelity": "refined"}
    )
    app.type("guide_star.return_per_m2_s", "7600000")
    app.workspace.prefer("wfs.lenslets")
    assert app.settle().design.telescope.diameter_m == 10
    assert app.row("wfs.lenslets").box.text() == "≈ 22"
    assert app.row("guide_star.return_per_m2_s").box.text() == "7.6×10⁶"
    app.row("guide_star.return_per_m2_s").box.entered.emit("2×7.6×10⁶")
    assert app.document.design.guide_star.return_per_m2_s == 1.52e7
    assert {"Fitting", "Servo lag", "Cone + anisoplanatism"} < {*app.view("budget").figure.labels}
