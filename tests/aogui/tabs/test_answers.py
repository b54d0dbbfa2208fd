"""The questions of a design review, answered from the window."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QLineEdit

import aosynth
from aogui.commands.design_files import last_design
from aogui.commands.pinning import pin
from aogui.plots.binding import Binding
from aosynth.charts.looks import Look, Scale, axes_of
from aosynth.studies.sweep.plan import Task
from support import design, result, work


def pasted(app):
    app.settle()
    return {
        row[0]: row[1:]
        for row in (line.split("\t") for line in QApplication.clipboard().text().splitlines())
    }


def test_the_budget_goes_into_a_spreadsheet(app):
    tab = app.show("budget")
    app.type_without_enter("loop.gain", "0.3")
    app.click(tab.copy)
    rows, found = pasted(app), result({"loop.gain": 0.3})
    assert float(rows["Noise"][0]) == pytest.approx(found.budget_nm.noise)
    assert float(rows["Noise"][2]) == pytest.approx(
        result({"loop.gain": 0.3, "model.terms": ["noise"]}).strehl, rel=1e-4
    )
    shares = {name: float(row[1]) for name, row in rows.items() if name != "Error"}
    parts = sum(shares[name] for name in ("Servo lag", "Anisoplanatism", "Mirror fitting"))
    assert parts == pytest.approx(100 * (found.budget_nm.aniso_servo / found.budget_nm.total) ** 2)
    assert sum(shares.values()) == pytest.approx(2 * shares["Total"]) == 200


def test_bands_side_by_side(app):
    tab = app.show("image")
    app.type(tab.bands, "K, 1.0")
    app.type(tab.aperture, '0.05"')
    app.settle()
    found = result({"science.band": "K"})
    wanted = (found.strehl, found.fwhm_mas, found.encircled_energy(50), found.ensquared_energy(50))
    assert tab.table.figure.lines[0].values == pytest.approx(wanted, rel=1e-4)
    circle = app.view("energy:mas").figure.series[1]
    assert np.interp(50, circle.x, circle.y) == pytest.approx(result().encircled_energy(50))
    app.type(tab.bands, "Q")
    assert tab.table.dimmed and "not a band" in tab.in_bands.message.text()


def test_contrast_in_either_unit_with_a_named_pin(app):
    tab = app.show("image")
    pin(app.workspace)
    app.document.edit({"science.wavelength_um": 2.5})
    app.pick(tab.unit, "lod")
    app.settle()
    view = app.view("radial:lod")
    assert not view.dimmed and view.figure.pin_labels == (("A", "Pin A: wavelength 1.25 µm"),)
    ghost, own = (s for s in view.figure.series if s.name == "Planet contrast")
    radii, contrast = work(design()).planet_profile
    assert ghost.y == pytest.approx(contrast[1:])
    assert ghost.x[:20] == pytest.approx(radii[1:21] / 32.229, rel=1e-4) == own.x[:20]


def test_a_zoomed_cut_has_no_corners(app):
    view = app.view("psf-cuts")
    view.box.setXRange(0, 0.05, padding=0)
    x, y = view._curves[3].getData()
    truth = aosynth.evaluate(design()).psf
    turns = np.diff(np.arctan2(np.diff(y) / 6, np.diff(x) / 0.05))[x[2:] <= 0.05]
    assert len(turns) > 100 and np.degrees(np.abs(turns)).max() < 3
    assert 10 ** np.interp(2 * result().pixel_mas / 1000, x, y - y[0]) == pytest.approx(
        truth[len(truth) // 2, len(truth) // 2 + 2] / truth.max(), rel=1e-2
    )


def test_the_loop_plot_gives_its_margins(app):
    app.show("loop")
    chart, found = app.view("rejection").figure, result()
    assert (found.bandwidth_hz, "bandwidth") in chart.marks
    assert f"Phase margin {found.phase_margin_deg:.0f}°" in chart.caption


def test_plotting_something_else_keeps_the_sweep(app, monkeypatch):
    app.workspace.set_study(app.workspace.study.changed(vary="loop.rate_hz=200:900:3"))
    tab, rows, row = app.show("curves"), [], Task.row
    monkeypatch.setattr(Task, "row", lambda *given: rows.append(1) or row(*given))
    for quantity in ("fwhm", "budget", "phase-margin"):
        app.pick(tab.quantity, quantity)
        app.settle()
    margin = result({"loop.integration_ms": 5}).phase_margin_deg
    assert not rows and not tab.chart.dimmed
    assert tab.chart.figure.series[0].y[0] == pytest.approx(margin)
    for quantity in ("contrast", "aniso-servo", "contrast", "strehl"):
        app.pick(tab.quantity, quantity)
        app.settle()
        assert not tab.chart.dimmed
    assert len(rows) == 6


def test_a_parameter_is_searched_for(app, qtbot):
    search = app.show("curves").first.key.open_search()
    qtbot.keyClicks(search.box, "r0")
    qtbot.keyClick(search.box, Qt.Key.Key_Return)
    assert app.workspace.study.vary.startswith("atmosphere.r0_m=")


def test_limits_scales_and_colours_reach_the_export(app, monkeypatch, tmp_path):
    view, written = app.view("psf"), []
    dialog = app.window.exporting.choose_look(view.findChild(Binding))
    for box, text in zip(dialog.rows[0].ends, ("500 mas", "-0.5"), strict=True):
        box.setText(text)
    dialog.accept()
    assert "must be the lower" in dialog.message.text()
    dialog.rows[0].ends[1].setText("1")
    dialog.rows[2].log.setChecked(False)
    dialog.colours.setCurrentText("inverted grey")
    dialog.accept()
    app.document.edit({"loop.gain": 0.4})
    monkeypatch.setattr(
        "aogui.plots.export.export_figure", lambda *given, path: written.append(given[0])
    )
    app.export(view, tmp_path / "psf.png")
    app.settle()
    for figure in (view.figure, *written):
        assert (figure.view[0], figure.log, figure.colours) == ((0.5, 1), False, "inverted grey")
    assert written and view.box.viewRange()[0] == pytest.approx([0.5, 1])


def test_any_plot_takes_any_scale(app):
    scales = Scale(log=True), Scale(log=False), Scale(low=1e9), Scale(high=1e-12, log=True)
    app.document.edit({"telescope.diameter_m": 2, "science.band": "J"})
    for name in app.window.tabs.names:
        app.show(name)
        plots = [plot for plot in app.window.findChildren(Binding) if plot.view.isVisible()]
        for scale in scales:
            for plot in (plot for plot in plots if plot.plain is not None):
                look = Look(tuple((axis.label, scale) for axis in axes_of(plot.plain)))
                app.workspace.set_look(plot.name, look)
                for _, (low, high), log, _ in axes_of(plot.view.figure):
                    assert (0 if log else -np.inf) < low < high, (plot.name, scale)
            app.window.grab()


def test_the_report_holds_the_pins_and_the_sweep(app, tmp_path):
    app.workspace.set_study(app.workspace.study.changed(vary="loop.gain=0.1:0.9:5"))
    app.show("curves")
    pin(app.workspace)
    app.document.edit({"guide_star.magnitude": 9})
    sections = app.report(tmp_path / "report.pdf", "sweep", "pins").sections
    ghost, own = (each for each in sections["Sweep"][0].panels[0].series if each.name == "Strehl")
    assert (ghost.y[2], own.y[2]) == pytest.approx(
        (result().strehl, result({"guide_star.magnitude": 9}).strehl)
    )
    assert list(sections) == ["Sweep", "Other designs", "Caveats"]
    assert sections["Other designs"][1].sheet.lines[-1].values == ("9", "12")


def test_the_first_launch_and_those_after(app, settings, tmp_path):
    first = last_design(settings).design
    assert (first.model.fidelity, first.science.offset_arcsec) == ("refined", 0)
    app.window.files.open("extreme-8m")
    assert last_design(settings).design == aosynth.load("extreme-8m")
    app.window.files.new()
    assert app.document.design == aosynth.Design() and app.document.path is None
    app.save_as(tmp_path / "mine.toml")
    assert last_design(settings).source == str(tmp_path / "mine.toml")
    (tmp_path / "mine.toml").unlink()
    start = last_design(settings)
    assert start.design == first and "mine.toml" in start.excuse


def test_the_largest_text_fits_a_small_window(app):
    app.document.edit({"telescope.diameter_m": 2})  # Its studies are quick.
    for _ in range(4):
        app.window.appearance.enlarge(1)
    app.window.resize(1024, 640)
    try:
        for name in app.window.tabs.names:
            tab = app.show(name)
            app.qtbot.wait(30)
            assert app.window.size().toTuple() == (1024, 640)
            for kind in (QAbstractButton, QComboBox, QLineEdit):
                for part in filter(kind.isVisible, tab.findChildren(kind)):
                    least = min(part.minimumSizeHint().width(), part.maximumWidth())
                    assert part.width() >= least, (name, part.accessibleName())
                    assert part.mapTo(tab, part.rect().topRight()).x() <= tab.width()
    finally:
        app.window.appearance.enlarge(0)


def test_stars_are_numbered(app):
    app.document.edit({"guide_star.ring_count": 3, "telescope.diameter_m": 2})
    handles = app.show("field").handles.handles.values()
    assert [handle.label().toPlainText() for handle in handles if handle.label().isVisible()] == [
        "1",
        "2",
        "3",
    ]


def test_a_table_has_its_own_keys_and_leaves_the_menus_theirs(app, qtbot):
    table = app.show("turbulence").table
    box = app.type_without_enter("atmosphere.seeing_arcsec", "0.9")
    qtbot.keyClick(box, Qt.Key.Key_D, Qt.KeyboardModifier.ControlModifier)
    assert list(app.settle().pinned) == ["A"]
    heights = app.document.design.atmosphere.heights_m
    table.setFocus()
    table.selectRow(1)
    qtbot.keyClick(table, Qt.Key.Key_Delete)
    assert app.document.design.atmosphere.heights_m == (heights[0], *heights[2:])
    QApplication.clipboard().setText("123")
    table.setCurrentIndex(table.model().index(0, 0))
    qtbot.keyClick(table, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    assert app.document.design.atmosphere.heights_m[0] == 123
