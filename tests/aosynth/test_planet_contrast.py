"""The halo over the peak that a planet would have."""

import numpy as np
import pytest

import aosynth
from aosynth.inputs.design.catalogue import examples

AT_5 = "planet_contrast_at_5"


def contrast(design, changes=()):
    changed = design.with_values(dict(changes))
    return aosynth.sweep(changed, {"extra.exponent": [changed.extra.exponent]}, figures=[AT_5])[
        AT_5
    ][0]


@pytest.fixture(scope="module")
def extreme():
    return aosynth.load("extreme-8m").with_values({"science.pixels": 128})


def test_it_worsens_as_the_star_fades(extreme):
    swept = aosynth.sweep(extreme, {"guide_star.magnitude": [4, 8, 11.5, 14, 18]}, figures=[AT_5])
    assert np.all(np.diff(swept[AT_5]) > 0)
    faint = aosynth.evaluate(extreme.with_values({"guide_star.magnitude": 18}))
    assert any("coronagraph" in warning for warning in faint.warnings)


@pytest.mark.parametrize(
    "error", [{"extra.jitter_mas": 15}, {"static.zernike_nm": [0] * 20 + [60]}]
)
def test_it_counts_static_errors_and_jitter(extreme, error):
    assert contrast(extreme, error) > 1.2 * contrast(extreme)


def test_the_optimiser_tunes_for_it(extreme):
    faint = extreme.with_values({"guide_star.magnitude": 9, "loop.controller": "integrator"})
    tuned = aosynth.optimize(faint, figure=AT_5)
    assert contrast(tuned) < 0.99 * contrast(aosynth.optimize(faint))
    for factor in (0.8, 1.25):
        assert contrast(tuned) < contrast(tuned, {"loop.gain": factor * tuned.loop.gain})
    with pytest.raises(aosynth.DesignError, match="figure"):
        aosynth.optimize(faint, figure="planet_contrast_at_7")


def test_the_butterfly_lies_along_the_wind_and_the_predictor_takes_it_away():
    example = examples()["17-wind-butterfly"]

    def along_and_across(controller):
        found = aosynth.evaluate(example.with_values({"loop.controller": controller}))
        x, y = (round(450 / found.pixel_mas * part(np.radians(30))) for part in (np.cos, np.sin))
        middle = len(found.psf) // 2
        return found.planet_contrast[[middle + y, middle + x], [middle + x, middle - y]]

    (along, across), (predicted, _) = map(along_and_across, ("integrator", "predictive"))
    assert along > 10 * across and predicted < along / 20
