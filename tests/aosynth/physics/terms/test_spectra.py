import numpy as np
import pytest
from scipy import integrate

from aosynth.physics.terms.aliasing_kernel import alias_sum
from aosynth.physics.terms.aniso_servo_kernel import servo_sums
from support import ARCSEC, PERFECT_LOOP, controller, one_layer, result, turbulence_spectrum

KOLMOGOROV = {"atmosphere.outer_scale_m": "inf"}


def radians_squared(nanometres):
    return (2 * np.pi * nanometres / 500) ** 2


def test_high_frequency_variance_is_the_textbook_fitting_error():
    found = result(PERFECT_LOOP, KOLMOGOROV)
    expected = 0.2313 * (0.2 / found.r0_m) ** (5 / 3)
    assert radians_squared(found.budget_nm.high_frequency) == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("fidelity", ["paper", "refined"])
def test_aliasing_is_a_third_of_that(fidelity):
    budget = result(PERFECT_LOOP, KOLMOGOROV, {"model.fidelity": fidelity}).budget_nm
    assert (budget.aliasing / budget.high_frequency) ** 2 == pytest.approx(1 / 3, abs=0.02)


def test_uncorrected_variance_is_nolls():
    found = result(KOLMOGOROV, {"loop.mode": "off"})
    # Noll's 1.0299 has a spectrum constant of 0.022896 and a rounded integral; exactly, 1.0324.
    expected = 1.0324 * (8 / found.r0_m) ** (5 / 3)
    assert radians_squared(found.budget_nm.total) == pytest.approx(expected, rel=1e-3)


def test_small_angles_give_the_isoplanatic_law():
    """(θ/θ0)^(5/3) holds for an endless pupil that is corrected at every frequency."""
    large = {"telescope.diameter_m": 40, "wfs.pitch_m": 0.1, "dm.pitch_m": 0.1}
    found = result(PERFECT_LOOP, KOLMOGOROV, large, one_layer(1e4), {"science.offset_arcsec": 4})
    shift, r0 = 1e4 * 4 * ARCSEC, found.r0_m
    from scipy.special import j0, j1

    def ring(f):
        piston = 1 - (2 * j1(np.pi * 40 * f) / (np.pi * 40 * f)) ** 2
        return (
            4
            * np.pi
            * f
            * turbulence_spectrum(f, r0, np.inf)
            * (1 - j0(2 * np.pi * f * shift))
            * piston
        )

    radii = np.geomspace(1e-5, 5.6, 20000)  # A circle with the area of the sensor's square
    expected = np.sqrt(integrate.trapezoid(ring(radii), radii)) * 1e9
    assert found.budget_nm.aniso_servo == pytest.approx(expected, rel=0.005)
    assert found.theta0_arcsec * ARCSEC == pytest.approx(0.314 * r0 / 1e4)


def test_a_target_downwind_gains_from_the_delay():
    """In open loop the mirror copies the wavefront of lag + Δt/2 ago, which has moved downwind."""
    blown = 20 * (4e-3 + 0.5e-6) / 1e4 / ARCSEC
    common = (PERFECT_LOOP, one_layer(1e4, 20, 30), {"loop.lag_ms": 4})
    on_axis = result(*common).budget_nm.aniso_servo
    downwind, upwind = (
        result(*common, {"science.offset_arcsec": blown, "science.direction_deg": towards})
        for towards in (30, 210)
    )
    assert downwind.budget_nm.aniso_servo < 1e-3 * on_axis
    assert upwind.budget_nm.aniso_servo > 1.5 * on_axis


def test_a_layer_at_the_mirrors_height_has_no_anisoplanatism():
    common = (one_layer(6000), {"telescope.zenith_deg": 60, "dm.conjugation_m": 12000})
    near, far = (result(*common, {"science.offset_arcsec": angle}) for angle in (0, 100))
    assert far.strehl == pytest.approx(near.strehl, rel=1e-6)


def test_zenith_angle_weakens_r0_and_stretches_heights():
    zenith, low = result(), result({"telescope.zenith_deg": 60})
    assert low.r0_m == pytest.approx(zenith.r0_m * 0.5**0.6)
    assert low.theta0_arcsec == pytest.approx(zenith.theta0_arcsec * 0.5**1.6)
    assert (zenith.theta0_arcsec, zenith.tau0_ms) == pytest.approx((2.40, 2.96), rel=0.005)


def test_dispersion_leaves_its_share_of_the_turbulence():
    off = result({"loop.mode": "off"}).budget_nm.aniso_servo
    found = result(PERFECT_LOOP, {"science.dispersion": 0.97}).budget_nm.aniso_servo
    assert found == pytest.approx(0.03 * off, rel=1e-3)


def test_automatic_dispersion_is_that_of_air():
    """Ciddor's n − 1 is 2.7653e-4 at 633 nm and 2.7326e-4 at 1550 nm."""
    narrow = {"wfs.band_um": [0.632, 0.634], "science.wavelength_um": 1.55}
    assert result(narrow, {"science.dispersion": "auto"}).dispersion == pytest.approx(
        2.7653 / 2.7326, rel=1e-4
    )


def plain_response(f, wind, gamma, nu, loop):
    """A and P, written as the model states them."""
    closed, sampled, period, q, g = loop
    x = period * f @ wind
    z = np.exp(2j * np.pi * x)
    k = np.sinc(x) * np.exp(2j * np.pi * (0.5 + q) * x)
    if not sampled:
        a = nu * g * gamma**2 * k / (1 - z + g * gamma * k) if closed else nu * gamma * k
        return a, abs(a) ** 2
    whole, alpha = divmod(1 + q, 1)
    c = nu * gamma * k * (g / (1 - z + g * z**whole * (1 - alpha + alpha * z)) if closed else 1)
    return c * np.sinc(x) * np.exp(1j * np.pi * x), abs(c) ** 2


@pytest.mark.parametrize("stars", [1, 3])
@pytest.mark.parametrize("sampled", [False, True])
@pytest.mark.parametrize("closed", [False, True])
def test_kernels_equal_the_plain_formulas(closed, sampled, stars):
    random = np.random.default_rng(1)
    nodes = np.sort(random.uniform(0, 3, 7))
    f = np.stack(np.meshgrid(np.concatenate([nodes, -nodes]), nodes), axis=-1)
    gamma, weights = random.uniform(0.2, 1, (7, 14)), np.array([0.7, 0.3])
    winds, parallax = random.normal(0, 20, (2, 2)), random.normal(0, 1, (2, stars, 2))
    replicas, folded = random.normal(0, 5, (4, 2)), random.uniform(0, 1, (4, 7, 14))
    loop = (closed, sampled, 3e-3, 1.3, 0.4 if closed else 1.0)
    residual = power = aliased = 0
    for p, wind, shifts in zip(weights, winds, parallax, strict=True):
        a, passed = plain_response(f, wind, gamma, 0.98, loop)
        mean = np.exp(2j * np.pi * f @ shifts.T).mean(axis=-1)
        residual += p * (1 + passed * abs(mean) ** 2 - 2 * (a * mean).real)
        power += p * passed * abs(mean) ** 2
        for g, t in zip(replicas, folded, strict=True):
            _, passed = plain_response(f + g * sampled, wind, gamma, 1, loop)
            mean = np.exp(2j * np.pi * (f + g) @ shifts.T).mean(axis=-1)
            aliased += p * passed / gamma**2 * abs(mean) ** 2 * t
    layers = (controller(*loop).law, weights, winds, parallax)
    np.testing.assert_allclose(
        servo_sums(nodes + 0j, 1j * nodes, gamma, 0.98, *layers), (residual, power), rtol=1e-8
    )
    np.testing.assert_allclose(
        alias_sum(nodes + 0j, 1j * nodes, gamma, *layers, replicas, folded, np.empty((0,) * 4)),
        aliased,
        rtol=1e-8,
    )
