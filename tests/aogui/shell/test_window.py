import threading

import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QWheelEvent
from PySide6.QtWidgets import QApplication

import aosynth
from aogui.shell.notices import STARTING
from aogui.shell.window import Window
from aogui.widgets import dialogs
from aogui.widgets.colours import DARK
from aosynth.design.design import SPECS
from aosynth.design.sites import SITES
from support import design, result


def shown(app):
    app.settle()
    return app.window.headline.values["strehl"].text()


def expected(*changes):
    return f"{result(*changes).strehl:#.3g}"


def test_it_opens_before_the_model_is_ready(qtbot, paper, settings):
    window = Window(paper, settings)
    window.show()
    assert window.notices.text.text() == STARTING
    window.close()


def test_a_change_in_each_panel_gives_the_right_result(app):
    assert shown(app) == "0.440"
    app.type("guide_star.magnitude", "10")
    changes = {"guide_star.magnitude": 10}
    assert shown(app) == expected(changes)
    panel = app.show("turbulence")
    app.pick(panel.site, "mauna-kea")
    panel.layers.setData(panel.layers.index(0, 2), "25")
    changes |= SITES["mauna-kea"].values | {"atmosphere.wind_speeds_m_s[0]": 25}
    assert shown(app) == expected(changes)
    assert "0.186" in panel.derived.text()
    app.show("mirror")
    app.pick(app.row("dm.influence").menu, "gaussian")
    changes |= {"dm.influence": "gaussian"}
    assert shown(app) == expected(changes)
    assert app.view("budget").figure.sets[0].values[-2] == result(changes).budget_nm.noise


def test_every_field_has_a_row(app):
    missing = [key for key in SPECS if app.row(key) is None]
    assert missing == [
        f"atmosphere.{n}"
        for n in ("heights_m", "weights", "wind_speeds_m_s", "wind_directions_deg")
    ] + [f"vibration.{n}" for n in ("frequencies_hz", "rms_mas", "angles_deg")] + [
        f"tomography.mirror_{n}_m" for n in ("heights", "pitches")
    ] + [key for key in SPECS if key.startswith(("allocations.", "requirements."))]


def test_a_burst_of_changes_ends_on_the_last(app):
    answers = []
    app.live.delivered.connect(answers.append)
    slider = app.row("guide_star.magnitude").slider
    for position in range(700, 249, -5):
        slider.setValue(position)
    assert shown(app) == expected({"guide_star.magnitude": 6})
    assert answers[-1].design == design({"guide_star.magnitude": 6})


def test_new_views_are_first_drawn_one_at_a_time(app):
    drawn = []
    app.live.delivered.connect(lambda answer: drawn.append(len(answer.figures)))
    app.show("spectra")
    assert drawn == [1, 2, 3, 4, 5, 6]


def test_a_drag_is_one_step_of_undo_and_holds_the_log_scales(app):
    slider, spectrum = app.row("guide_star.magnitude").slider, app.view("spectrum:total")
    levels = spectrum._levels
    slider.setSliderDown(True)
    for position in (700, 800, 900):
        slider.setSliderPosition(position)
        app.settle()
    assert spectrum._levels == levels
    slider.setSliderDown(False)
    assert spectrum._levels != levels
    app.document.history.undo()
    assert (shown(app), app.document.modified) == ("0.440", False)
    app.document.history.redo()
    assert app.row("guide_star.magnitude").box.text() == "16.4"


@pytest.mark.parametrize(
    ("text", "reason"), [("-1", "from 0 to 10"), ("abc", "must be a number"), ("3", "1.988")]
)
def test_a_bad_value_marks_its_field_and_dims_the_last_result(app, text, reason):
    app.type("loop.gain", text)
    assert shown(app) == "0.440"
    assert reason in app.row("loop.gain").message.text()
    assert app.row("loop.gain").box.text() == text
    assert not app.window.headline.values["strehl"].isEnabled()
    assert app.view("psf").plot.opacity() < 1
    app.type("loop.gain", "0,3")
    assert shown(app) == expected({"loop.gain": 0.3})
    assert app.row("loop.gain").message.isHidden() and app.view("psf").plot.opacity() == 1


def test_a_refused_value_is_taken_once_another_admits_it(app):
    app.type("telescope.diameter_m", "90")
    assert "450 lenslets" in app.row("telescope.diameter_m").message.text()
    app.type("wfs.pitch_m", "1")
    app.type("dm.pitch_m", "1")
    assert app.document.design.telescope.diameter_m == 90
    assert app.document.refusal is None


def test_the_undo_key_works_from_inside_a_box(app):
    box = app.row("loop.gain").box
    app.window.activateWindow()
    box.setFocus()
    app.qtbot.waitUntil(box.hasFocus)
    app.type(box, "0.3")
    app.qtbot.keyClick(box, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert (app.document.design.loop.gain, box.text()) == (0.5, "0.5")


@pytest.mark.parametrize("text", ["5", "-1"], ids=["unstable", "refused"])
def test_escape_puts_the_old_value_back(app, text):
    app.type("loop.gain", text)
    app.settle()
    app.qtbot.keyClick(app.row("loop.gain").box, Qt.Key.Key_Escape)
    app.settle()
    assert (app.row("loop.gain").box.text(), app.workspace.problem) == ("0.5", None)


def test_a_slow_result_dims_the_old_one(app, monkeypatch):
    from aogui.state.jobs import answers

    go_on, answer = threading.Event(), answers.answer
    monkeypatch.setattr(answers, "answer", lambda *arguments: go_on.wait(30) and answer(*arguments))
    app.type("loop.gain", "0.3")
    app.qtbot.waitUntil(lambda: app.window.notices.text.text() == "Computing…")
    assert not app.window.headline.values["strehl"].isEnabled()
    go_on.set()
    assert shown(app) == expected({"loop.gain": 0.3})
    assert app.view("psf").plot.opacity() == 1


def test_what_does_not_apply_is_greyed_or_hidden(app):
    app.pick(app.row("loop.mode").menu, "open")
    assert not app.row("loop.gain").isEnabled()
    assert app.row("dm.coupling").isHidden()


def test_the_wheel_changes_no_value(app):
    for widget in (
        app.row("loop.gain").slider,
        app.row("loop.gain").box,
        app.row("loop.mode").menu,
    ):
        none = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
        QApplication.sendEvent(
            widget, QWheelEvent(QPointF(5, 5), QPointF(), QPoint(), QPoint(0, -120), *none, False)
        )
    assert not app.document.modified


def test_layers_can_be_added_and_removed(app):
    panel = app.show("turbulence")
    app.click(panel.add)
    panel.table.selectRow(0)
    app.click(panel.remove)
    heights = app.document.design.atmosphere.heights_m
    assert (len(heights), heights[0], heights[-1]) == (9, 140, 19000)
    panel.layers.setData(panel.layers.index(1, 1), "-3")
    assert "item 2 is -3" in panel.message.text()


def test_the_cursor_reads_values_out(app):
    view = app.view("psf")
    app.qtbot.mouseMove(view.viewport(), view.mapFromScene(view.box.mapViewToScene(QPointF(0, 0))))
    assert "arcsec" in app.window.status.text.text()
    peak = result().psf.max() / result().diffraction_psf.max()
    assert f"{peak:.4g}" in view.describe(0, 0)


def test_save_open_and_recent_files(app, tmp_path, monkeypatch):
    path = tmp_path / "mine.toml"
    monkeypatch.setattr(dialogs, "choose_to_save", lambda *_: path)
    app.type("loop.gain", "0.3")
    assert app.window.isWindowModified()
    assert app.window.files.save()
    assert not app.window.isWindowModified()
    assert aosynth.load(path) == design({"loop.gain": 0.3})
    app.window.files.open("general-4m")
    assert app.document.path is None
    app.window.files.open(app.window.files.recent[0])
    assert (shown(app), app.questions) == (expected({"loop.gain": 0.3}), [])


def test_unsaved_work_is_not_lost_without_a_question(app):
    app.type("loop.gain", "0.3")
    app.reply = dialogs.Button.Cancel
    app.window.files.open("general-4m")
    assert not app.window.close()
    assert (len(app.questions), app.document.design.loop.gain) == (2, 0.3)


def drop(app, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path)])
    buttons = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    app.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, *buttons))
    app.qtbot.wait(20)


def test_a_dropped_file_opens_and_a_bad_one_changes_nothing(app, tmp_path):
    path = tmp_path / "dropped.toml"
    path.write_text('name = "<b>Dropped</b>"\n[loop]\ngain = 0.2')
    drop(app, path)
    path.write_text("[loop")
    drop(app, path)
    assert "line 1" in app.questions[0]
    assert app.window.windowTitle().startswith("<b>Dropped</b> (dropped.toml)")


def test_size_and_theme_are_remembered(app, paper, settings):
    app.window.resize(790, 610)
    size = app.window.size()
    app.window.appearance.set_scheme("dark")
    assert app.view("psf").theme is DARK
    app.window.close()
    again = Window(paper, settings)
    assert (again.height(), again.appearance.scheme) == (size.height(), "dark")
    again.close()
