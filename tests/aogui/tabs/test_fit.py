"""The Fit tab."""

import pytest
from astropy.io import fits

import aosynth
from simulated_frames import noisy, star

SEEING = "atmosphere.seeing_arcsec"


@pytest.fixture
def tab(app, tmp_path):
    design = aosynth.load("general-4m")
    night = design.with_values({SEEING: 1.0, "extra.rms_nm": 100})
    light = sum(
        flux * star(night, 42, 72, (x, 2), margin=14)[0] for flux, x in ((4e6, -54), (2e6, 54))
    )
    fits.writeto(path := tmp_path / "two stars.fits", noisy(light))
    app.window.files.show(design, None)
    tab = app.show("fit")
    assert "made up" in tab.fitting.message.text() and row(tab, "Seeing") == pytest.approx(
        0.9, 0.03
    )
    tab.take_file(path)
    app.settle()
    assert "no pixel scale" in tab.fitting.message.text()
    assert tab.table.dimmed and not tab.frame.dimmed and not tab.apply.isEnabled()
    app.type(tab.pixel, "0.042 arcsec")
    app.settle()
    return tab


def row(tab, label):
    (line,) = (line for line in tab.table.figure.lines if line.label.startswith(label))
    return float(line.values[0].replace(",", ""))


def test_a_click_chooses_the_star_and_its_values_are_applied_and_undone(app, tab):
    before = app.document.design
    assert row(tab, "Flux") == pytest.approx(4e6, rel=0.02)
    tab.frame.clicked_at.emit(50.4, 35.2)
    assert not tab.apply.isEnabled()
    app.settle()
    assert row(tab, "Flux") == pytest.approx(2e6, rel=0.02)
    shown = tab.table.figure
    app.click(tab.apply)
    answer = app.settle()
    assert answer.design.value(SEEING) == pytest.approx(1.0, rel=0.03)
    assert answer.summary["strehl"] == pytest.approx(row(tab, "Strehl"), abs=5e-4)
    assert tab.table.figure is shown and not tab.table.dimmed
    app.document.history.undo()
    assert app.document.design == before


def test_the_file_is_of_what_was_just_typed_and_spares_the_image(app, tab, tmp_path):
    app.type(tab.size_box, "40")
    app.next_path = tmp_path / "fit.fits"
    app.click(tab.save)
    app.settle()
    assert fits.getdata(app.next_path, "MODEL").shape == (40, 40)
    app.next_path = tmp_path / "two stars.fits"
    app.click(tab.save)
    app.settle()
    assert fits.getdata(app.next_path).shape == (72, 72)
