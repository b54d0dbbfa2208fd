import pytest
from PySide6.QtCore import QPointF

from support import result


def test_stars_and_target_are_dragged_over_the_map(app):
    app.window.files.open("wide-field-8m")
    tab = app.show("field")

    def drag(start, end):
        view = tab.view
        app.drag(
            view.viewport(),
            *(view.mapFromScene(view.box.mapViewToScene(QPointF(*at))) for at in (start, end)),
        )
        return app.settle().design

    picture = tab.view.figure
    assert picture.values[15, 15] == pytest.approx(app.live.answer.summary["fwhm_mas"])
    assert "× better" in tab.gain.message.text()
    science = drag((0, 0), (0, -60)).science
    assert (science.offset_arcsec, science.direction_deg) == pytest.approx((60, -90), abs=2)
    assert tab.view.figure is picture
    stars = drag((120, 0), (50, 40)).guide_star.constellation_arcsec
    assert (len(stars), *stars[0]) == pytest.approx((4, 50, 40), abs=2)
    assert app.document.history.count() == 2


def test_with_one_star_the_map_is_of_anisoplanatism(app):
    tab = app.show("field")
    app.click(tab.as_gain)
    app.settle()
    gain = result({"science.offset_arcsec": 30}).strehl / result({"loop.mode": "off"}).strehl
    assert tab.view.figure.values[15, -1] == pytest.approx(gain, rel=1e-3)
