"""Lasers, tomography and sky coverage in the window."""

import csv

import pytest
from PySide6.QtCore import QPointF

import aosynth
from aosynth.design.places import LASER, TILT_STAR
from aosynth.design.wording import pin_label
from aosynth.inputs.design import catalogue
from aosynth.studies import field_map, sky_coverage
from support import DATA, LASER_INI, THREE_STARS, lasers, mirrors, ring


def shown(app, key):
    row = app.row(key)
    return row.isVisibleTo(app.window.panels["system"])


def choose_laser(app):
    app.pick(app.row("guide_star.kind").menu, "laser")
    return app.settle()


def test_choosing_a_laser_gives_a_working_system_and_only_then_its_fields(app):
    own = ("guide_star.height_m", "tip_tilt.magnitude", "tomography.method")
    panels = app.window.panels
    assert not shown(app, own[0]) and not panels.isTabVisible(panels.names.index("asterism"))
    answer = choose_laser(app)
    assert panels.isTabVisible(panels.names.index("asterism"))
    assert app.workspace.problem is None and answer.summary["budget_nm"]["tip_tilt"] > 0
    assert shown(app, own[0]) and not shown(app, "guide_star.magnitude")
    app.show("asterism")
    assert shown(app, own[1]) and shown(app, own[2])
    assert "Tip-tilt" in answer.figures["budget"].labels
    assert app.workspace.study.vary.startswith("tip_tilt.magnitude=")
    app.document.history.undo()
    assert app.document.design == aosynth.load("paper")


def test_the_table_names_the_cone_and_the_loop_tab_has_both_loops(app):
    app.window.files.open(DATA / "lasers.toml")
    lines = {line.label: line.values[0] for line in app.show("budget").budget.figure.lines}
    assert lines["Cone effect"] == aosynth.evaluate(lasers()).aniso_servo_parts_nm["geometry"]
    app.show("loop")
    for name in ("rejection", "noise-transfer"):
        named = [series.name for series in app.view(name).figure.series if series.in_legend]
        assert named == ["Lasers", "Tip-tilt"]


def test_an_unstable_tip_tilt_loop_marks_its_field_and_the_optimiser_mends_it(app):
    choose_laser(app)
    app.type("tip_tilt.gain", "3")
    app.settle()
    assert "Tip-tilt gain = 3 makes the tip-tilt" in app.row("tip_tilt.gain").message.text()
    app.workspace.optimum_asked.emit()
    app.settle()
    assert app.workspace.problem is None and "for tip-tilt" in app.window.status.text.text()


def test_lasers_and_stars_are_dragged_in_the_sketch(app):
    app.window.files.show(lasers({"tip_tilt.positions_arcsec": [[20, 0]]}), None)
    sketch = app.show("asterism").constellation
    app.pick(sketch.buttons.ring, 4)
    app.click(sketch.buttons.add[1])
    app.settle()
    view = sketch.view

    def drag(start, end):
        app.qtbot.wait(20)  # A plot is laid out just after it is drawn.
        ends = (view.mapFromScene(view.box.mapViewToScene(QPointF(*at))) for at in (start, end))
        app.drag(view.viewport(), *ends)
        return app.settle().design

    assert drag((20, 0), (15, -15)).tip_tilt.positions_arcsec[0] == pytest.approx((15, -15), abs=1)
    moved = drag((0, 9), (-5, 16)).guide_star.constellation_arcsec
    assert (len(moved), *moved[1]) == pytest.approx((4, -5, 16), abs=1)
    visible = [kind for (kind, _), handle in view.handles.handles.items() if handle.isVisible()]
    assert (visible.count(LASER), visible.count(TILT_STAR)) == (4, 2)


def test_a_ring_stays_a_ring_as_lasers_come_and_go(app):
    app.window.files.show(lasers(), None)
    buttons = app.show("asterism").constellation.buttons
    app.pick(buttons.ring, 3)
    counts = []
    for button in (buttons.add[0], *[buttons.remove[0]] * 3):
        app.click(button)
        counts.append(app.document.design.guide_star.ring_count)
    assert counts == [4, 3, 2, 0]
    assert app.document.design.guide_star.constellation_arcsec == ((0, 0),)


def test_a_pin_is_named_by_the_difference_that_says_most():
    laser = lasers({"loop.gain": 0.3, "loop.integration_ms": 1.5})
    natural = lasers({"guide_star.kind": "natural", "loop.gain": 0.2, "loop.integration_ms": 3})
    assert pin_label("A", natural, laser) == "Pin A: natural star and 2 more"
    named = lasers({"name": "Stars", "guide_star.kind": "natural", "guide_star.height_m": 2e4})
    assert pin_label("B", named, laser) == "Pin B: Stars"


def test_a_flux_for_each_tip_tilt_star_can_be_typed(app):
    app.window.files.show(lasers(THREE_STARS, {"tip_tilt.noise_mas": "auto"}), None)
    app.type("tip_tilt.electrons_per_s", "1e4, 2e4, 3e4")
    assert app.document.design.tip_tilt.electrons_per_s == (1e4, 2e4, 3e4)
    app.click(app.show("asterism").constellation.buttons.remove[1])
    assert app.document.design.tip_tilt.electrons_per_s == (1e4, 2e4)


def test_a_mirror_is_added_with_the_tomography_that_it_needs(app):
    app.window.files.show(lasers(ring(4, 20)), None)
    table = app.show("mirror").mirrors
    app.click(table.add)
    table.lines.setData(table.lines.index(0, 0), "12 km")
    expected = lasers(ring(4, 20), mirrors([12000]))
    assert app.settle().design == expected
    sketch = {series.name: series for series in app.view("side-view").figure.series}
    assert 12 in sketch["Mirrors"].y and sketch["Missed"].in_legend
    assert app.view("layer-shares").figure.series[1].x.sum() == pytest.approx(100)


def test_the_field_tab_gives_the_mean_and_the_spread(app):
    design = lasers(ring(4, 20), mirrors([], field=20))
    app.window.files.show(design, None)
    tab = app.show("field")
    table = field_map(design, 20, 15, figures=["strehl"])
    inside = table["strehl"][table["x_arcsec"] ** 2 + table["y_arcsec"] ** 2 <= 20**2]
    words = tab.spread.message.text().split()
    at = words.index("±", words.index("Strehl")) - 2
    assert float(words[at + 1]) == pytest.approx(inside.mean(), abs=0.01)
    assert float(words[at + 3]) == pytest.approx(inside.std(), abs=0.01)


def test_a_tiptop_files_gain_is_optimised_without_an_edit(app, tmp_path):
    (tmp_path / "laser.ini").write_text(LASER_INI)
    app.window.files.open(tmp_path / "laser.ini")
    first = app.document.design.tip_tilt.gain
    assert app.settle().design == aosynth.load(tmp_path / "laser.ini")
    assert app.document.design.tip_tilt.gain != first and not app.document.modified


def test_an_examples_pins_come_and_go_with_it(app):
    app.workspace.pins.add(app.document.resolved)
    app.window.files.show(catalogue.examples()["16-four-kinds-of-correction"], None)
    names = [pin.design.name for _, pin in app.workspace.pins.pinned]
    assert names[1:] == ["One laser", "Laser tomography", "Ground layer"]
    app.window.files.open("paper")
    assert len(app.workspace.pins.pinned) == 1


def test_coverage_shows_what_a_laser_buys_and_can_be_cancelled(app, qtbot, tmp_path):
    natural = lasers({"guide_star.kind": "natural", "wfs.nea_arcsec": "auto"})
    app.window.files.show(natural, None)
    app.workspace.pins.add(app.document.resolved)
    app.document.edit({"guide_star.kind": "laser", "tip_tilt.noise_mas": "auto"})
    tab = app.window.tabs["coverage"]
    tab.optimize.setChecked(False)
    app.window.show_view("coverage")
    app.click(tab.coverage.button)
    assert "Cancelled" in tab.coverage.message.text()
    app.click(tab.coverage.button)
    app.settle()
    curves = {(series.name, series.pin): series for series in tab.view.figure.series}
    own, ghost = curves["Latitude 60°", ""], curves["Latitude 60°", "A"]
    expected = sky_coverage(app.document.design, own.x, latitude_deg=60, optimize=False)
    assert own.y == pytest.approx(100 * expected) and own.y[60] > 10 * ghost.y[60] > 0
    app.export(tab.view, tmp_path / "coverage.csv")
    app.settle()
    with (tmp_path / "coverage.csv").open(encoding="utf-8-sig") as stream:
        assert len(list(csv.DictReader(stream))) == 6 * len(own.x)
    app.type(tab.patrol, "wide")
    app.settle()
    assert "is not allowed" in tab.coverage.message.text() and tab.view.dimmed
