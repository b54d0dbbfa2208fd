"""The window says what a number is of, in the field's words."""

import csv

import pytest
from PySide6.QtCore import QPoint, QUrl

import aosynth
from aogui.commands.pinning import pin
from aosynth.charts.gallery import Gallery
from aosynth.design.keys import signature
from aosynth.exports.tables import figure_csv
from support import lasers, work


@pytest.fixture
def report_text(app, tmp_path):
    def written():
        report = app.report(tmp_path / "report.pdf", "sweep", "sizing")
        return " ".join([report.description, *map(str, report.sections.get("Sweep", ()))])

    return written


def test_with_the_loop_off_the_turbulence_is_called_uncorrected(app):
    app.show("budget")
    assert "Mirror fitting" in [line.label for line in app.view("budget-table").figure.lines]
    app.pick(app.row("loop.mode").menu, "off")
    app.settle()
    table = [line.label for line in app.view("budget-table").figure.lines]
    app.show("overview")
    assert table == [*app.view("budget").figure.labels] and table[2] == "Uncorrected"
    assert app.window.headline.details["total"].text() == "most: uncorrected"


def test_a_full_moon_shines_on_both_sensors(app):
    buttons = app.window.panels["system"].sky.buttons
    app.window.files.open("keck-laser")
    app.document.edit({"tip_tilt.magnitude": 18})
    dark = app.settle().summary["tip_tilt_noise_mas"]
    app.click(buttons["Full moon"])
    design = app.document.design
    assert (design.wfs.sky_mag_arcsec2, design.tip_tilt.sky_mag_arcsec2) == (18, 18)
    # Star, and sky on 2.6″ × 2.6″: the variance goes from 1 + 0.8 times the star's to 1 + 6.8.
    assert app.settle().summary["tip_tilt_noise_mas"] / dark == pytest.approx(2.1, abs=0.1)
    # A V magnitude on an infrared sensor: the moon must not make its sky darker.
    app.document.change_to(lasers({"tip_tilt.noise_mas": "auto", "tip_tilt.magnitude": 19}), "")
    dark = app.settle().summary["tip_tilt_noise_mas"]
    app.click(buttons["Full moon"])
    assert dark < app.settle().summary["tip_tilt_noise_mas"] < 1.5 * dark
    app.click(buttons["Dark sky"])
    assert app.settle().summary["tip_tilt_noise_mas"] == dark


def test_a_matched_mirror_follows_every_count_of_lenslets(app):
    app.type("wfs.pitch_m", "20x20")
    app.type("wfs.lenslets", "40")
    assert app.document.design.dm.pitch_m == app.document.design.wfs.pitch_m == 0.2
    app.document.edit({"dm.pitch_m": 0.5})
    app.type("wfs.lenslets", "32")
    assert (app.document.design.dm.pitch_m, app.document.design.wfs.pitch_m) == (0.5, 0.25)


def test_strehls_of_two_bands_are_not_subtracted(app):
    headline, before = app.window.headline, app.settle().summary["strehl"]
    pin(app.workspace)
    app.document.edit({"science.band": "K"})
    table = app.show("compare").table
    assert headline.titles["strehl"].text() == "Strehl in K"
    assert headline.details["strehl"].text() == f"A: {before:.3f} at 1.25 µm"
    assert headline.details["total"].text().endswith("from A")
    assert [cell.split(" ", 1)[1] for cell in table.figure.lines[0].values] == [
        "in K",
        "at 1.25 µm",
    ]


def test_a_pins_rows_carry_the_pins_own_code(app, tmp_path):
    pinned = signature(app.document.design)
    pin(app.workspace)
    app.document.edit({"guide_star.magnitude": 9})
    for name in ("psf-cuts", "budget"):
        app.export(app.view(name), tmp_path / f"{name}.csv")
        app.settle()
    rows = csv.DictReader((tmp_path / "psf-cuts.csv").read_text("utf-8-sig").splitlines())
    codes = {("(pin A)" in row["curve"], row["design"]) for row in rows}
    assert codes == {(True, pinned), (False, signature(app.document.design))}
    assert pinned in (tmp_path / "budget.csv").read_text("utf-8-sig").splitlines()[0]


def test_a_table_of_the_layers_shares_has_one_row_for_each():
    made = work(lasers())
    _, *rows = csv.reader(figure_csv(Gallery(made)["layer-shares"], made.resolved).splitlines())
    assert [1000 * float(row[2]) for row in rows] == list(made.design.atmosphere.heights_m)
    assert sum(float(row[1]) for row in rows) == pytest.approx(100)


def test_the_report_of_an_edited_preset_says_what_was_changed(app, report_text):
    app.window.files.open("general-4m")
    opening = aosynth.load("general-4m").description[:25]
    assert opening in report_text()
    app.type("telescope.diameter_m", "6")
    text = report_text()
    assert opening not in text and "with these changes: diameter 6 m." in text


@pytest.mark.parametrize(("box", "text"), [("low", "two"), ("count", "2.5"), ("count", "0")])
def test_a_slip_in_a_sweeps_box_is_told_in_its_own_words(app, report_text, box, text):
    app.workspace.set_study(app.workspace.study.changed(vary="loop.gain=0.1:0.9:3"))
    tab = app.show("curves")
    app.type(getattr(tab.first, box), text)
    app.settle()
    said = tab.sweep.message.text()
    assert "point" in said and "Gain" in said and not {"=", "KEY"} & {*said, *said.split()}
    assert said in report_text()


def test_a_link_to_a_heading_of_the_manual_goes_there(app):
    page = app.window.manual.show("commands.md").page
    page.setSource(QUrl("model.md#two-fidelities"))
    assert page.cursorForPosition(QPoint(30, 8)).block().text() == "Two fidelities"
