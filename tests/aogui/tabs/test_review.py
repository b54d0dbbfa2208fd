"""The Budget and Conditions tabs, and requirements in the rest of the window."""

import csv

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QLineEdit

from aogui.commands.pinning import pin
from aogui.plots.binding import Binding
from support import result


def lines_of(view):
    return {line.label: line.values for line in view.figure.lines}


def retype(app, view, text):
    editor = next(each for each in view.viewport().findChildren(QLineEdit) if each.isVisible())
    app.type(editor, text)
    app.qtbot.waitUntil(lambda: view.state() != view.State.EditingState)
    app.settle()


def require(app, figure, bound):
    tab = app.show("budget")
    app.pick(tab.figure, figure)
    app.type(tab.bound, bound)
    app.settle()
    return tab


def test_an_allocation_is_named_and_sized_in_place(app):
    tab = app.show("budget")
    app.click(tab.add)
    app.settle()
    retype(app, tab.budget, "<b>Dome</b>")
    tab.budget.begin_editing("allocations:0", 1)
    retype(app, tab.budget, "sqrt(60^2+80^2)")
    share = 100 * 100**2 / (100**2 + result().budget_nm.total ** 2)
    assert lines_of(tab.budget)["<b>Dome</b>"][:2] == pytest.approx((100, share))
    tab.budget.begin_editing("allocations:0", 1)
    retype(app, tab.budget, "lots")
    assert "lots" in tab.message.text() and app.document.design.allocations.rms_nm == (100,)
    app.click(tab.remove)
    assert app.settle().design.allocations.rms_nm == ()


def test_pasted_names_stay_text_and_a_second_paste_updates_them(app, tmp_path):
    tab = app.show("budget")
    for text in ("=cmd()\t30\nFlexure\t40", "Flexure\t50"):
        QApplication.clipboard().setText(text)
        app.qtbot.keyClick(tab.budget, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    assert app.settle().design.allocations.named == [("=cmd()", 30), ("Flexure", 50)]
    app.export(tab.budget, tmp_path / "budget.csv")
    app.window.exporting.copy_image(tab.budget.findChild(Binding))
    app.settle()
    assert "\n'=cmd(),30," in (tmp_path / "budget.csv").read_text("utf-8-sig")
    assert QApplication.clipboard().image().width() > 1000


def test_the_headline_says_met_or_missed_and_the_curve_shows_the_bound(app):
    tab, verdict = require(app, "strehl", "30 %"), app.window.headline.verdict
    (cells,) = lines_of(tab.requirements).values()
    assert cells[:4] == ("≥", 0.3, result().strehl, "met") and cells[4] > 0
    chart = app.show("curves").chart.figure
    assert verdict.text() == "✓ Met\n1 of 1"
    assert [list(s.y) for s in chart.series if s.name == "Required: ≥ 0.3"] == [[0.3, 0.3]]
    app.type("guide_star.magnitude", "14")
    app.settle()
    assert verdict.text() == "✕ Missed\n1 of 1"
    app.click(app.show("budget").drop)
    app.settle()
    assert verdict.isHidden()


def test_a_requirement_on_half_the_sky_is_judged_behind_the_result(app):
    app.window.files.open("rayleigh-2m")
    app.document.edit(
        {"requirements.figures": ["strehl_at_half_sky"], "requirements.values": [0.9]}
    )
    pin(app.workspace)
    compared = lines_of(app.show("compare").table)
    assert app.window.headline.verdict.text().startswith("✕ Missed")
    tab = app.show("coverage")
    value, _ = compared["Strehl at 1.25 µm on half the sky"]
    assert f"of {float(value):.2g}, as with" in tab.coverage.message.text()
    assert "Tip-tilt" in app.view("median-budget").figure.labels


def test_conditions_from_a_table_and_each_row_saved(app, tmp_path):
    require(app, "strehl", "0.4")
    (path := tmp_path / "site.csv").write_text("date,seeing\n=1,0.5\n2,\n3,1.2\n")
    tab = app.show("conditions")
    assert lines_of(app.view("percentiles"))["Rows used"] == (4,)
    tab.take_file(path)
    app.settle()
    assert lines_of(app.view("percentiles"))["Time with the requirements met"] == ("50.0 %",)
    for app.next_path in (path, tmp_path / "rows.csv"):
        app.click(tab.save)
    app.settle()
    assert "one of the inputs" in app.questions[0]
    first, gap, _ = csv.DictReader(app.next_path.read_text().splitlines())
    assert (first["date"], first["met"], gap["note"]) == ("'=1", "true", "It has a gap.")
    assert float(first["strehl"]) == pytest.approx(result({"atmosphere.seeing_arcsec": 0.5}).strehl)


def test_a_sweep_takes_a_list_of_values_or_of_sites(app):
    tab = app.show("curves")
    app.click(tab.first.as_list)
    app.type(tab.first.listed, "12, 6, 9")
    app.settle()
    curve = tab.chart.figure.series[0]
    assert list(curve.x) == [6, 9, 12] and curve.y[2] == pytest.approx(result().strehl)
    app.pick(tab.first.key, "atmosphere.site")
    app.type(tab.first.listed, "paranal, mauna-kea")
    app.settle()
    assert tab.chart.figure.x_names == ("paranal", "mauna-kea") and not tab.marker.isVisible()
    assert tab.chart.figure.series[0].y[1] == result({"atmosphere.site": "mauna-kea"}).strehl
