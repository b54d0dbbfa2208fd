import numpy as np
import pytest

from aosynth.physics.terms.aniso_servo import servo_filter
from support import design, work

ON_AXIS = {"model.fidelity": "refined", "science.offset_arcsec": 0, "telescope.diameter_m": 16}


@pytest.mark.parametrize(
    "values",
    [
        {},
        {"loop.gain": 0.8, "dm.influence": "ideal", "dm.pitch_m": 0.3},
        {"loop.leak": 0.02, "science.offset_arcsec": 5, "science.dispersion": "auto"},
        {"loop.mode": "open", "guide_star.ring_count": 3, "guide_star.ring_radius_arcsec": 3},
    ],
)
def test_the_interpolated_filter_is_the_one_summed_at_every_node(values):
    made = work(design(ON_AXIS, values))
    sightline, sampling = made.point.sightline, made.sampling
    assert len(sampling.servo_axis) < len(sampling.axis)
    found, summed = (
        np.array(servo_filter(sightline, sampling.axis, each))
        for each in (sampling, sampling._replace(servo_axis=None))
    )
    np.testing.assert_allclose(found, summed, rtol=1e-3, atol=1e-12)
    assert found.sum() == pytest.approx(summed.sum(), rel=1e-6)
