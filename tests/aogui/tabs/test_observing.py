"""The Stars and Exposure tabs."""

import csv

import pytest
from PySide6.QtWidgets import QApplication

import aosynth
from aogui.widgets import dialogs
from support import result


@pytest.fixture
def stars(app, tmp_path):
    (path := tmp_path / "stars.csv").write_text(
        "name,ra,dec,Vmag\n<b>near</b>,150.001,0,9\nnorth,150,0.005,8\n"
    )
    tab = app.show("stars")
    assert "made-up" in app.view("star-field").figure.title and "made up" in tab.hint.text()
    tab.take_file(path)
    app.type(tab.target, "10:00:00 +00:00:00")
    app.settle()
    return tab


def test_a_click_on_a_star_puts_it_into_the_design_and_can_be_undone(app, stars):
    before, lines = app.document.design, stars.table.figure.lines
    assert [line.label for line in lines] == ["<b>near</b>", "north"]
    stars.chart.clicked_at.emit(1, 17)
    answer = app.settle()
    assert answer.design.guide_star.positions_arcsec == ((0, 18),)
    assert answer.summary["strehl"] == pytest.approx(lines[1].values[2])
    assert stars.table.figure.lines == lines and not stars.table.dimmed
    app.document.history.undo()
    assert app.document.design == before


def test_the_query_and_a_bad_target(app, stars):
    app.click(stars.query)
    assert "CIRCLE('ICRS', 150.000000, 0.000000, 0.02500)" in QApplication.clipboard().text()
    app.type(stars.target, "Vega")
    app.settle()
    assert "no place on the sky" in stars.ranking.message.text() and stars.table.dimmed


def test_a_survey_is_saved(app, stars, tmp_path, monkeypatch):
    (targets := tmp_path / "targets.csv").write_text("name,ra,dec\nA,150,0.005\n")
    monkeypatch.setattr(dialogs, "choose_to_open", lambda *_: targets)
    app.next_path = tmp_path / "best.csv"
    app.click(stars.survey)
    app.settle()
    (row,) = csv.DictReader(app.next_path.read_text("utf-8-sig").splitlines())
    assert (row["target"], row["stars"]) == ("A", "north")


def test_an_exposure_offers_a_band_and_follows_the_camera(app):
    tab = app.show("exposure")
    assert "needs a band" in tab.exposure.message.text() and not tab.plots.isVisible()
    app.click(tab.use_band)
    app.type("camera.magnitude", "18")
    app.settle()
    assert tab.plots.isVisible() and not tab.offer.isVisible()
    expected = result({"science.band": "J", "camera.magnitude": 18})
    assert app.document.design == expected.design
    without = aosynth.evaluate(expected.design.with_values({"loop.mode": "off"}))
    snr = app.view("exposure").figure.lines[0].values
    assert snr == pytest.approx((expected.exposure.snr, without.exposure.snr))
