import numpy as np
import pytest
from scipy.special import erf

from aosynth.numerics.quadrature import graded_axis
from aosynth.physics.dm.influence import built_in, xinetics_shape
from aosynth.physics.dm.mirror import Mirror
from aosynth.physics.dm.transfer import controlled_share, smooth_transfer
from support import PERFECT_LOOP, result

POINTS = [(0.25, 0), (0.5, 0), (0.35, 0.35)]


def gamma(name, u, v, hexagonal=False, least_squares=False, coupling=0.15):
    mirror = Mirror(1.0, hexagonal, built_in(name, coupling), least_squares, False)
    return smooth_transfer(mirror, np.array([u], float), np.array([v], float))[0, 0]


def test_equations_9_to_13_as_matrices():
    decay = -np.log(0.15)
    x, y = (grid.ravel() for grid in np.meshgrid(*[np.arange(-10, 11)] * 2))
    overlaps = (
        np.pi / (2 * decay) * np.exp(-decay / 2 * ((x - x[:, None]) ** 2 + (y - y[:, None]) ** 2))
    )

    def cell_mean(at):
        return (
            np.sqrt(np.pi / decay)
            / 2
            * (erf(decay**0.5 * (at + 0.5)) - erf(decay**0.5 * (at - 0.5)))
        )

    commands = np.linalg.solve(overlaps, cell_mean(x) * cell_mean(y))
    for u, v in POINTS:
        transform = np.pi / decay * np.exp(-(np.pi**2) * (u**2 + v**2) / decay)
        expected = transform * commands @ np.cos(2 * np.pi * (u * x + v * y))
        assert gamma("gaussian", u, v) == pytest.approx(expected, abs=5e-4)


def test_hexagonal_lattice():
    found = [gamma("gaussian", u, v, hexagonal=True) for u, v in POINTS]
    assert found == pytest.approx([0.9212, 0.7829, 0.7860], abs=1e-4)


SHAPES = {
    "xinetics": lambda x, y: xinetics_shape(np.hypot(x, y)),
    "pyramid": lambda x, y: np.maximum(0, 1 - abs(x)) * np.maximum(0, 1 - abs(y)),
    "mems": lambda x, y: sum(
        h * np.exp(-(x**2 + y**2) / (2 * s**2)) for h, s in [(0.6, 0.4), (0.4, 0.86)]
    ),
}


@pytest.mark.parametrize("name", SHAPES)
def test_refined_transfer_is_a_least_squares_fit(name):
    """Fit a wave on a periodic array of 8 × 8 actuators; Γ is the share of its power removed."""
    x, y = np.meshgrid(*[np.arange(128) / 16] * 2)
    basis = np.array(
        [
            SHAPES[name]((x - i + 4) % 8 - 4, (y - j + 4) % 8 - 4).ravel()
            for i in range(8)
            for j in range(8)
        ]
    ).T
    wave = np.exp(2j * np.pi * (3 / 8 * x + 1 / 8 * y)).ravel()
    fitted = basis @ np.linalg.lstsq(basis, wave)[0]
    found = gamma(name, 3 / 8, 1 / 8, least_squares=True)
    assert found == pytest.approx(np.mean(np.abs(fitted) ** 2), abs=2e-3)


@pytest.mark.parametrize(
    ("hexagonal", "circular", "area"),
    [(False, False, 1), (True, False, 2 / 3**0.5), (False, True, np.pi / 4)],
)
def test_an_ideal_mirror_controls_one_frequency_for_each_actuator(hexagonal, circular, area):
    axis = graded_axis(0.8, 0.01, 20, (0.5,))
    share = controlled_share(Mirror(1.0, hexagonal, None, True, circular), axis)
    assert 4 * axis.weights @ share @ axis.weights == pytest.approx(area, rel=1e-3)


def test_coarse_actuators_leave_what_coarse_lenslets_would():
    filtered = (PERFECT_LOOP, {"wfs.spatial_filter": True, "dm.pitch_m": 0.47})
    fine, coarse = result(*filtered), result(*filtered, {"wfs.pitch_m": 0.47})
    assert fine.budget_nm.total == pytest.approx(coarse.budget_nm.total, rel=1e-3)
    assert fine.strehl == pytest.approx(coarse.strehl, abs=2e-4)


@pytest.mark.parametrize(("outer_scale", "diameter_mas"), [(np.inf, 680.3), (25, 492.8)])
def test_far_orders_of_print_through_take_their_light(outer_scale, diameter_mas):
    """The diameters are from a separate implementation of the model."""
    mirror = {"dm.influence": "pyramid", "dm.geometry": "hexagonal", "dm.pitch_m": 0.5}
    image = {"science.wavelength_um": 0.55, "science.offset_arcsec": 0, "model.fidelity": "refined"}
    sky = {"atmosphere.outer_scale_m": outer_scale, "guide_star.magnitude": 6, "wfs.pitch_m": 0.5}
    assert result(mirror, image, sky).ee50_diameter_mas == pytest.approx(diameter_mas, rel=0.006)
