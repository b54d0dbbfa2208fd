import re

import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QMenu

import aosynth
from aogui.commands.pinning import pin
from aogui.plots.view import FigureView
from aogui.widgets import dialogs
from aosynth.inputs.design.catalogue import examples
from aosynth.inputs.design.design_file import study_in
from support import result, work


def strehl_at(chart, x):
    curve = next(series for series in chart.series if series.name == "Strehl" and not series.pin)
    return curve.y[np.abs(curve.x - x).argmin()]


def test_the_curve_follows_other_parameters(app):
    tab = app.show("curves")
    assert strehl_at(tab.chart.figure, 12) == pytest.approx(result().strehl)
    app.type("loop.gain", "0.3")
    app.settle()
    assert strehl_at(tab.chart.figure, 10) == pytest.approx(
        result({"loop.gain": 0.3, "guide_star.magnitude": 10}).strehl
    )


def test_dragging_the_marker_sets_the_value_in_one_step(app):
    view = app.show("curves").chart
    curve = view.figure
    start, end = (view.mapFromScene(view.box.mapViewToScene(QPointF(x, 0.3))) for x in (12, 7))
    app.drag(view.viewport(), start, end)
    app.settle()
    assert app.document.design.guide_star.magnitude == pytest.approx(7, abs=0.1)
    assert (app.document.history.count(), app.document.dragging) == (1, False)
    assert view.figure is curve


def test_right_click_sweeps_a_field_and_shades_the_gap(app):
    app.row("loop.gain").context_menu().actions()[0].trigger()
    tab = app.window.tabs["curves"]
    app.type(tab.first.high, "3")
    app.settle()
    (gap,) = tab.chart.figure.gaps
    assert gap.span == pytest.approx((1.988, 3), abs=0.05)
    assert "unstable" in tab.chart.describe(2.5, 0.5)


def test_a_family_and_a_map(app):
    tab = app.show("curves")
    app.pick(tab.second.key, "loop.mode")
    app.settle()
    assert [series.name for series in tab.chart.figure.series] == ["closed loop", "open loop"]
    app.pick(tab.second.key, "science.offset_arcsec")
    app.click(tab.as_map)
    app.settle()
    picture = tab.map.figure
    point = {"guide_star.magnitude": picture.x[9], "science.offset_arcsec": picture.y[2]}
    assert picture.values[2, 9] == pytest.approx(result(point).strehl)
    assert picture.contours and tab.map.isVisible()


def test_a_bad_range_says_why(app):
    tab = app.show("curves")
    app.type(tab.first.low, "0")
    app.click(tab.first.log)
    app.settle()
    assert "zero" in tab.sweep.message.text()


def test_sliders_stay_live_during_a_long_sweep_which_can_be_cancelled(app):
    tab = app.show("curves")
    app.type(tab.first.count, "200000")
    app.qtbot.waitSignal(tab.sweep.feed.delivered, timeout=60_000).wait()
    with app.qtbot.waitSignal(app.live.delivered, timeout=60_000):
        app.type("guide_star.magnitude", "9")
    assert tab.sweep.feed.busy
    assert app.live.answer.summary["strehl"] == result({"guide_star.magnitude": 9}).strehl
    app.click(tab.sweep.button)
    app.settle()
    assert "Cancelled" in tab.sweep.message.text()
    assert 2 < len(tab.chart.figure.series[0].x) < 200000


def test_optimising_is_one_step_of_undo(app, paper):
    app.window.toolbar.commands["optimise"].trigger()
    app.settle()
    assert app.document.design == aosynth.optimize(paper)
    app.document.history.undo()
    assert app.document.design == paper


def test_the_loop_tab(app):
    tab = app.show("loop")
    rejection = app.view("rejection").figure.series[1]
    # An integrator's residual at low frequency is (2π f Δt / g)².
    assert rejection.y[0] == pytest.approx((2 * np.pi * rejection.x[0] * 2e-3 / 0.5) ** 2, rel=0.01)
    assert "best single gain" in tab.gains.message.text()


def test_the_loop_tab_with_modal_gains(app):
    tab = app.show("loop")
    app.pick(tab.controller, "modal")
    app.type("guide_star.magnitude", "12")
    app.type(tab.frequency, "1")
    design = app.settle().design
    assert (design.loop.controller, design.model.fidelity) == ("modal", "refined")
    gains, rejection = (app.view(f"{name}:1.0").figure for name in ("gains", "rejection"))
    gain = np.interp(1, gains.series[0].x, gains.series[0].y)
    assert 0.1 < gain < 0.45 and not tab.gains.message.text()
    x, y = rejection.series[1].x[0], rejection.series[1].y[0]
    assert y == pytest.approx((2 * np.pi * x * 2e-3 / gain) ** 2, rel=0.03)
    app.type(tab.frequency, "-1")
    assert "Spatial frequency" in tab.outcome.text() and tab.frequency.text() == "1"
    app.pick(tab.goal, "planet_contrast_at_5")
    app.click(tab.button)
    app.settle()
    assert tab.outcome.text().startswith("Planet contrast at 5 λ/D is at its best")


def test_a_family_of_contrast_curves_is_against_separation(app):
    tab = app.show("curves")
    app.workspace.set_study(
        app.workspace.study.changed(quantity="contrast", second="guide_star.magnitude=4,12")
    )
    app.settle()
    bright, faint = tab.chart.figure.series[:2]
    assert "Separation" in tab.chart.figure.x_label and bright.y[10] < faint.y[10]
    assert not tab.marker.isVisible() and not tab.first.isEnabled()


def test_the_limits_tab(app):
    tab = app.show("limits")
    app.type(tab.level, "0.6")
    app.settle()
    app.click(tab.go)
    assert app.settle().summary["strehl"] == pytest.approx(0.6, abs=1e-3)
    assert app.view("ranking").figure.labels[0].startswith("Magnitude")


def test_a_pin_leaves_ghosts_and_can_be_restored(app, paper):
    app.window.toolbar.commands["pin"].trigger()
    app.type("guide_star.magnitude", "10")
    app.settle()
    gain = result({"guide_star.magnitude": 10}).strehl - result().strehl
    assert app.window.headline.details["strehl"].text() == f"+{gain:.2f} from A"
    assert app.view("budget").figure.sets[1].values[-1] == result().budget_nm.total
    assert {series.pin for series in app.view("psf-cuts").figure.series} == {"", "A"}
    assert app.show("curves").chart.figure.series[0].pin == "A"
    tab = app.show("compare")
    assert tab.table.figure.texts(tab.table.figure.lines[-1]) == ["Magnitude (mag)", "10", "12"]
    app.click(tab.restore["A"])
    assert app.document.design == paper
    for _ in range(5):
        pin(app.workspace)
    assert [letter for letter, _ in app.workspace.pins.pinned] == list("ABCD")


@pytest.mark.parametrize("name", examples())
def test_each_example_from_its_menu(app, name):
    example = examples()[name]
    menu = next(menu for menu in app.window.findChildren(QMenu) if menu.title() == "E&xamples")
    next(action for action in menu.actions() if action.text() == example.name).trigger()
    study = app.workspace.study
    if study.optimize or work(example).loop.extends_the_paper:  # The same range, with fewer points
        app.workspace.set_study(study.changed(vary=re.sub(r":\d+(:log)?$", r":4\1", study.vary)))
    assert app.settle().design == example
    assert app.workspace.problem is None
    assert app.window.notes.text() == study_in(example).notes
    assert 2 <= len(re.findall(r"\.(?: |$)", app.window.notes.text())) <= 3
    views = [view for view in app.window.findChildren(FigureView) if view.isVisible()]
    assert views and all(not view.dimmed for view in views)


def test_an_example_brings_back_the_system_panel(app):
    mirror, spectra = list(examples().values())[:2]
    for example, shown in ((mirror, ("mirror", "overview")), (spectra, ("system", "spectra"))):
        app.window.files.open_example(example)
        assert (app.window.panels.current_name, app.window.tabs.current_name) == shown


@pytest.mark.parametrize("vary", ["science.offset_arcsec=0:30:33", "science.wavelength_um=1:5:33"])
def test_the_legend_keeps_off_the_curves(app, vary):
    app.type("guide_star.magnitude", "5")
    app.workspace.set_study(app.workspace.study.changed(vary=vary))
    chart = app.show("curves").chart
    covered = chart.box.mapSceneToView(chart.legend.sceneBoundingRect()).boundingRect()
    curve = chart.figure.series[0]
    assert chart.legend.isVisible()
    assert not any(map(covered.contains, curve.x, curve.y))


def test_a_study_is_saved_with_its_design(app, tmp_path, monkeypatch):
    monkeypatch.setattr(dialogs, "choose_to_save", lambda *_: tmp_path / "lesson.toml")
    app.workspace.sweep_asked.emit("loop.lag_ms")
    app.window.files.save(ask_where=True, view="curves")
    assert study_in(aosynth.load(tmp_path / "lesson.toml")) == app.workspace.study
