import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

import aosynth
from aogui.shell.window import PANELS, Window
from aosynth.design.alternatives import OTHER_WAY
from aosynth.design.design import SPECS
from support import DATA


def test_an_engineers_sentence_is_typed_as_it_is_said(app, settings):
    for key, text in [
        ("wfs.pitch_m", "20x20"),
        ("dm.pitch_m", "40 cm"),
        ("loop.integration_ms", "1 kHz"),
        ("loop.lag_ms", "2 frames"),
        ("atmosphere.seeing_arcsec", "15 cm"),
    ]:
        app.type(key, text)
    design = app.document.design
    assert (design.wfs.pitch_m, design.dm.pitch_m) == (0.4, 0.4)
    assert (design.loop.integration_ms, design.loop.lag_ms) == (1, 1)
    assert app.settle().summary["r0_m"] == pytest.approx(0.15)
    assert (
        app.row("loop.rate_hz").box.text() == "1000" and app.row("loop.integration_ms").isHidden()
    )
    again = Window(design, settings)
    assert again.workspace.ways == app.workspace.ways and len(again.workspace.ways) == 4
    again.close()


def test_a_click_on_the_label_swaps_and_changes_nothing(app, qtbot):
    qtbot.mouseClick(app.row("wfs.pitch_m").label, Qt.MouseButton.LeftButton)
    assert app.row("wfs.lenslets").box.text() == "40" and not app.row("wfs.lenslets").isHidden()
    qtbot.mouseClick(app.row("wfs.lenslets").label, Qt.MouseButton.LeftButton)
    assert not app.row("wfs.pitch_m").isHidden() and not app.document.modified


def test_a_refused_value_is_replaced_from_either_way(app):
    app.type("loop.integration_ms", "0 Hz")
    assert app.row("loop.rate_hz").message.text().startswith("Frame rate = 0 Hz is not allowed")
    app.type("loop.rate_hz", "4 ms")
    assert app.document.refusal is None and app.document.design.loop.integration_ms == 4
    assert app.row("loop.integration_ms").box.text() == "4"


def test_messages_use_the_labels(app):
    app.type("loop.gain", "3")
    app.settle()
    for label in (app.row("loop.gain").message, app.window.notices.text):
        assert "Gain = 3 makes" in label.text() and "loop.gain" not in label.text()


def test_r0_shows_what_a_linked_profile_gives(app):
    app.workspace.prefer("atmosphere.r0_m")
    app.show("turbulence")
    app.document.edit({"atmosphere.profile_file": DATA / "faults" / "clean.csv"})
    app.settle()
    row = app.row("atmosphere.r0_m")
    assert float(row.box.text()) == pytest.approx(0.1535, abs=1e-4) and not row.isEnabled()


def test_a_field_is_found_by_name(app, qtbot):
    search = app.window.toolbar.find_field()
    qtbot.keyClicks(search.box, "conjug")
    qtbot.keyClick(search.box, Qt.Key.Key_Return)
    box = app.row("dm.conjugation_m").box
    assert box.isVisible() and app.window.focusWidget() is box


def test_every_field_can_be_gone_to(app):
    for key in (*SPECS, *OTHER_WAY):
        app.workspace.field_asked.emit(key)
        assert app.window.panels.current_name in PANELS
    app.workspace.field_asked.emit("wfs.modulation")
    assert "Modulation has no effect, because Sensor is not" in app.window.status.text.text()


def test_the_description_has_lines_and_is_saved_as_typed(app, qtbot, tmp_path):
    text = app.row("description").text
    text.selectAll()
    qtbot.keyClicks(text, "<b>One")
    qtbot.keyClick(text, Qt.Key.Key_Return)
    qtbot.keyClicks(text, "Two")
    assert app.save_as(tmp_path / "d.toml")
    assert aosynth.load(tmp_path / "d.toml").description == "<b>One\nTwo"


def test_a_check_box_stands_out_in_the_dark(app):
    app.window.appearance.set_scheme("dark")
    app.show("mirror")
    image = app.row("dm.follows_wfs").check.grab().toImage()
    row = [image.pixelColor(x, image.height() // 2).lightness() for x in range(20)]
    ground = QApplication.palette().window().color().lightness()
    app.window.appearance.set_scheme("light")
    assert any(ground + 60 < lightness < 200 for lightness in row)


def test_what_is_shown_stays_in_whatever_order_it_is_typed(app):
    app.type("loop.lag_ms", "2 frames")
    app.type("loop.integration_ms", "2 kHz")
    app.type("wfs.pitch_m", "20 x 20")
    assert app.document.design.dm.pitch_m == 0.4
    app.type("telescope.diameter_m", "10")
    design = app.document.design
    assert (design.loop.lag_ms, design.wfs.pitch_m, design.dm.pitch_m) == (0.5, 0.5, 0.5)
    app.type("telescope.diameter_m", "-1")
    assert list(app.document.refused) == ["telescope.diameter_m"]
    assert not app.show("curves").held.text()
    app.workspace.sweep_asked.emit("loop.rate_hz")
    assert "latency stays at 0.5 ms" in app.show("curves").held.text()


def test_the_spot_is_shown_on_its_pixels_only_where_there_is_one(app):
    app.window.files.open("teaching-1.5m")
    app.workspace.field_asked.emit("wfs.pixels")
    summary, spot = app.settle().summary, app.view("spot")
    assert spot.isVisible() and spot.figure.values.shape == (4, 4)
    assert spot.figure.values.sum() == pytest.approx(100 * (1 - summary["spot_lost"]))
    app.type("wfs.pixel_arcsec", "0.1")
    app.settle()
    assert "does not fit" in app.window.notices.text.text()
    app.document.edit({"wfs.kind": "pyramid"})
    assert not spot.isVisible()
