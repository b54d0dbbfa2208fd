"""The Live tab."""

import numpy as np
import pytest
from astropy.io import fits

import aosynth


def count(tab):
    return int(tab.film.message.text().split()[1].rstrip("."))


@pytest.fixture
def tab(app):
    app.window.files.show(aosynth.load("general-4m"), None)
    tab = app.show("live")
    app.qtbot.waitUntil(lambda: count(tab) > 5)
    return tab


def test_the_switch_takes_the_core_away_and_starts_the_exposure_again(app, tab):
    sharp = app.view("long-exposure").figure
    tab.pause.click()
    tab.corrected.click()
    app.settle()
    blurred = app.view("long-exposure").figure
    assert count(tab) == 1 and blurred.values.max() < 0.5 * sharp.values.max()
    assert (blurred.levels, blurred.view) == (sharp.levels, sharp.view)
    assert app.view("wavefront").figure.title == "Uncorrected wavefront"


def test_it_follows_a_slider_and_costs_nothing_when_hidden(app, tab):
    app.type("science.wavelength_um", "2.2")
    app.qtbot.waitUntil(lambda: "2.2 µm" in app.view("short-exposure").figure.title)
    app.show("overview")
    asked = tab.film.feed._channel.number
    app.qtbot.wait(120)
    assert tab.film.feed._channel.number == asked and not tab._clock.isActive()


def test_an_unstable_loop_dims_the_star_and_it_comes_back(app, tab):
    app.type("loop.gain", "5")
    app.settle()
    assert app.view("short-exposure").dimmed and "unstable" in tab.film.message.text()
    app.type("loop.gain", "0.4")
    app.qtbot.waitUntil(lambda: not app.view("short-exposure").dimmed and count(tab) > 2)


def test_the_cube_is_of_what_was_just_typed(app, tab, tmp_path):
    app.type(tab.count, "3")
    app.type_without_enter("science.wavelength_um", "2.2")
    app.next_path = tmp_path / "cube.fits"
    tab.save.click()
    app.qtbot.waitUntil(app.next_path.exists)
    assert fits.getheader(app.next_path)["WAVELEN"] == pytest.approx(2.2e-6)
    assert np.sum(fits.getdata(app.next_path, "FRAMES"), axis=(1, 2)) == pytest.approx(
        [1] * 3, 1e-3
    )
