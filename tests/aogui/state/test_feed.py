"""What is on show belongs to the present design, or is dimmed."""

import threading

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QLineEdit

import aosynth
from aogui.commands.pinning import pin
from aogui.state.jobs import answers
from aosynth.runtime import pausing
from support import one_layer, result

SITE = "height_m,weight,speed,direction\n{},1,10,0\n"


def texts_of(table):
    return {line.label: table.figure.texts(line)[1:] for line in table.figure.lines}


def test_curves_and_pins_follow_a_linked_file(app, tmp_path):
    (site := tmp_path / "site.csv").write_text(SITE.format(1000))
    app.document.edit({"atmosphere.profile_file": site})
    pin(app.workspace)
    app.type("loop.gain", "0.3")
    chart = app.show("curves").chart
    with app.qtbot.waitSignal(app.document.changed):  # With no help from the user
        site.write_text(SITE.format(9000))
    answer = app.settle()
    assert answer.pinned["A"].summary["strehl"] == pytest.approx(result(one_layer(9000)).strehl)
    curves = {s.pin: s.y[s.x == 12] for s in chart.figure.series if s.name == "Strehl"}
    assert curves["A"] == pytest.approx(result(one_layer(9000)).strehl)
    assert curves[""] == pytest.approx(result(one_layer(9000), {"loop.gain": 0.3}).strehl)


def test_a_pin_whose_file_is_gone_is_named_and_spoils_nothing_else(app, tmp_path):
    (site := tmp_path / "site.csv").write_text(SITE.format(1000))
    app.document.edit({"atmosphere.profile_file": site})
    pin(app.workspace)
    app.document.history.undo()
    with app.qtbot.waitSignal(app.workspace.pins.changed):
        site.unlink()
    assert (app.settle().pinned, app.view("budget").dimmed) == ({}, False)
    assert "Pin A cannot be shown" in app.window.notices.text.text()


def test_the_seeing_on_show_is_that_of_a_linked_profile(app, tmp_path):
    (site := tmp_path / "site.csv").write_text("height_m,cn2dh\n1000,3e-13\n")
    app.document.edit({"atmosphere.profile_file": site})
    app.show("turbulence")
    row, r0 = app.row("atmosphere.seeing_arcsec"), app.settle().summary["r0_m"]
    assert float(row.box.text()) == pytest.approx(0.98 * 5e-7 / r0 * 206265, rel=1e-4)
    assert not row.isEnabled()


def test_a_term_that_is_switched_off_says_so(app):
    pin(app.workspace)
    app.click(app.row("model.terms").checks["noise"])
    app.settle()
    assert "Error: off" in app.view("budget").describe(1, -5.5)
    app.show("spectra")
    assert app.view("spectrum:noise").figure.title == "Noise (off)"
    assert texts_of(app.show("compare").table)["Noise (nm)"] == ["off", "145.6"]


def test_a_band_shows_its_own_wavelength_and_no_warning(app):
    app.pick(app.row("science.band").menu, "K")
    app.settle()
    shown = [app.row(f"science.{name}_um").box.text() for name in ("wavelength", "bandwidth")]
    assert (shown, app.window.notices.isHidden()) == (["2.2", "0.34"], True)


def test_the_actuators_follow_the_lenslets_in_a_sweep_and_in_the_file(app, tmp_path):
    app.show("mirror")
    app.click(app.row("dm.follows_wfs").check)
    app.workspace.set_study(app.workspace.study.changed(vary="wfs.pitch_m=0.3:0.5:2"))
    curve = app.show("curves").chart.figure.series[0]
    assert curve.y[-1] == pytest.approx(result({"wfs.pitch_m": 0.5, "dm.pitch_m": 0.5}).strehl)
    app.type("wfs.pitch_m", "0.4")
    assert (app.row("dm.pitch_m").box.text(), app.row("dm.pitch_m").isEnabled()) == ("0.4", False)
    app.save_as(tmp_path / "a.toml")
    assert aosynth.load(tmp_path / "a.toml").dm.follows_wfs


def test_a_zoom_ends_with_its_design(app):
    view = app.view("psf")
    before, middle = view.box.viewRange()[0], view.rect().center()
    app.drag(view.viewport(), middle, middle + QPoint(60, 0))
    assert view.box.viewRange()[0][0] < before[0] - 0.3
    app.window.files.open("general-4m")
    app.settle()
    assert view.box.viewRange()[0] == pytest.approx(view.figure.x[[0, -1]], rel=0.02)


def test_a_refused_value_dims_the_studies_too(app):
    tab = app.show("limits")
    app.type("loop.gain", "-1")
    assert app.view("ranking").dimmed and not (tab.limit.message.isEnabled() or tab.go.isEnabled())


def test_an_evaluation_that_never_ends_gives_way_to_a_newer_one(app, monkeypatch):
    started, answer = threading.Event(), answers.answer

    def stuck_at_one_gain(emit, resolved, *rest):
        while resolved.design.loop.gain == 0.1:
            started.set()
            pausing.give_way()
        answer(emit, resolved, *rest)

    monkeypatch.setattr(answers, "answer", stuck_at_one_gain)
    app.type("loop.gain", "0.1")
    assert started.wait(60)
    app.type("loop.gain", "0.3")
    assert app.settle().summary["strehl"] == result({"loop.gain": 0.3}).strehl


def test_a_drag_replaces_what_was_typed_beside_it(app):
    box = app.type_without_enter("guide_star.magnitude", "5")
    app.row("guide_star.magnitude").slider.setValue(500)
    assert (box.text(), app.workspace.present().design.guide_star.magnitude) == ("10", 10)


def test_a_button_enters_a_cell_that_is_being_typed_in(app):
    panel = app.show("turbulence")
    panel.table.edit(panel.layers.index(1, 2))
    app.qtbot.keyClicks(panel.table.findChild(QLineEdit), "88")
    app.click(panel.add)
    speeds = app.document.design.atmosphere.wind_speeds_m_s
    assert (speeds[1], len(speeds)) == (88, 10)


def test_what_a_linked_profile_overrides_is_compared_and_exported_as_it_is(app, tmp_path):
    pin(app.workspace)
    (site := tmp_path / "site.csv").write_text("height_m,cn2dh\n1000,9e-13\n")
    app.document.edit({"atmosphere.profile_file": site})
    rows = texts_of(app.show("compare").table)
    assert float(rows["Seeing (arcsec)"][0]) > 1 and rows["Height (m)"][0] == "1000"
    app.workspace.sweep_asked.emit("atmosphere.seeing_arcsec")
    app.export(app.window.tabs["curves"].chart, tmp_path / "flat.csv")
    app.settle()
    assert "has no effect" in (tmp_path / "flat.csv").read_text("utf-8-sig").splitlines()[1]
