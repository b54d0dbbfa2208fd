import pytest

import aosynth
from aogui.widgets import dialogs
from support import result


def test_a_new_pyramid_finds_its_optical_gain_and_shows_it(app):
    app.pick(app.row("model.fidelity").menu, "refined")
    app.pick(app.row("wfs.kind").menu, "pyramid")
    assert app.settle().design.wfs.optical_gain == "auto"
    gain = aosynth.evaluate(app.document.design).optical_gain
    assert (
        app.window.headline.details["electrons"].text() == f"optical gain {gain:.2f}" and gain < 1
    )
    app.type("wfs.optical_gain", "0.5")
    for kind in ("shack-hartmann", "pyramid"):
        app.pick(app.row("wfs.kind").menu, kind)
    assert app.document.design.wfs.optical_gain == 0.5


def test_the_sky_is_one_click_away_in_the_stars_band(app):
    buttons = app.window.panels["system"].sky.buttons
    app.pick(app.row("guide_star.band").menu, "R")
    skies = []
    for name in ("Dark sky", "Full moon", "Full moon"):
        app.click(buttons[name])
        skies.append(app.document.design.wfs.sky_mag_arcsec2)
    assert skies == [21.1, 18.0, float("inf")]
    assert not any(button.isChecked() for button in buttons.values())


def test_a_line_is_added_and_drawn_over_the_rejection(app):
    table = app.window.panels["errors"].vibration
    app.show("loop")
    app.click(table.add)
    table.lines.setData(table.lines.index(0, 0), "60")
    left = app.settle().summary["budget_nm"]["vibration"]
    assert (
        left == result({"vibration.frequencies_hz": 60, "vibration.rms_mas": 5}).budget_nm.vibration
    )
    stem = app.view("rejection").figure.series[-1]
    assert (list(stem.x), stem.y[1]) == ([60, 60], pytest.approx((left / 9.696 / 5) ** 2, rel=1e-3))
    table.lines.setData(table.lines.index(0, 0), "-60")
    assert "item 1 is -60" in table.message.text()
    app.click(table.remove)
    assert (app.document.design.vibration.rms_mas, app.document.refusal) == ((), None)


def test_a_file_that_is_no_spectrum_changes_nothing(app, tmp_path, monkeypatch):
    (tmp_path / "notes.txt").write_text("It shook a lot.")
    monkeypatch.setattr(dialogs, "choose_to_open", lambda *_: tmp_path / "notes.txt")
    app.click(app.row("vibration.psd_file").browse)
    app.settle()
    assert "notes.txt" in app.questions[0] and not app.document.modified
