import numpy as np
import pytest

from aosynth.studies import field_map
from support import ARCSEC, PERFECT_LOOP, design, figures, one_layer, result, turbulence_spectrum

RING = {"guide_star.ring_count": 4, "guide_star.ring_radius_arcsec": 40}
CASES = [
    {"model.fidelity": f, "loop.mode": m} for f in ("paper", "refined") for m in ("closed", "open")
]


@pytest.mark.parametrize("case", CASES, ids=str)
def test_coincident_stars_are_one_star_with_less_noise(case):
    three = result(case, {"guide_star.positions_arcsec": [[2, 1]] * 3, "wfs.nea_arcsec": 0.3})
    one = result(case, {"guide_star.positions_arcsec": [[2, 1]], "wfs.nea_arcsec": 0.3 / 3**0.5})
    assert vars(three.budget_nm) == pytest.approx(vars(one.budget_nm), rel=1e-3)
    assert three.strehl == pytest.approx(one.strehl, rel=1e-4)


def test_each_star_has_its_own_noise():
    pair = result({"guide_star.positions_arcsec": [[0, 0]] * 2, "guide_star.magnitudes": [9, 12]})
    alone = [result({"guide_star.magnitude": m}).budget_nm.noise for m in (9, 12)]
    assert pair.budget_nm.noise == pytest.approx(np.hypot(*alone) / 2)


@pytest.mark.parametrize("case", CASES, ids=str)
def test_a_layer_at_the_mirror_is_corrected_over_the_whole_field(case):
    layer = one_layer(500) | {"dm.conjugation_m": 500}
    strehl = field_map(design(case, RING, layer), 200, 3, figures=["strehl"])["strehl"]
    np.testing.assert_allclose(strehl, strehl[1, 1], rtol=1e-9)


@pytest.mark.parametrize("case", CASES, ids=str)
def test_moving_the_star_is_moving_the_target_the_other_way(case):
    star = result(case, {"guide_star.positions_arcsec": [[-3, -4]], "science.offset_arcsec": 0})
    target = result(
        case, {"science.offset_arcsec": 5, "science.direction_deg": np.degrees(np.arctan2(4, 3))}
    )
    assert figures(star.summary()) == pytest.approx(figures(target.summary()), rel=1e-9)


def test_the_residual_of_a_direct_average_of_shifted_screens():
    size, pixel, height, stars, target = 512, 0.25, 5000, [(12, 0), (-6, 10), (-6, -10)], (4, 2)
    to_arcsec = pixel / height / ARCSEC
    found = result(
        PERFECT_LOOP,
        one_layer(height),
        {"wfs.pitch_m": pixel, "dm.pitch_m": pixel, "model.terms": ["aniso_servo"]},
        {"guide_star.positions_arcsec": np.array(stars) * to_arcsec},
        {
            "science.offset_arcsec": np.hypot(*target) * to_arcsec,
            "science.direction_deg": np.degrees(np.arctan2(2, 4)),
        },
    )
    frequency = np.fft.fftfreq(size, pixel)
    amplitude = turbulence_spectrum(
        np.hypot(frequency, frequency[:, None]), found.r0_m, 25
    ) ** 0.5 / (size * pixel)
    pupil = np.hypot(*(np.indices((32, 32)) - 15.5)) <= 16
    random, variances = np.random.default_rng(2), []
    for _ in range(4):
        screen = np.fft.fft2(amplitude * (random.normal(size=(size, size, 2)) @ [1, 1j])).real
        seen = [np.roll(screen, (-y, -x), (0, 1)) for x, y in (target, *stars)]
        tiles = (seen[0] - np.mean(seen[1:], axis=0)).reshape(16, 32, 16, 32).transpose(0, 2, 1, 3)
        variances.append(tiles[:, :, pupil].var(axis=-1).mean())
    assert found.budget_nm.aniso_servo == pytest.approx(1e9 * np.mean(variances) ** 0.5, rel=0.02)


def test_the_map_is_indexed_y_then_x_and_has_gaps_past_the_limit(paper):
    table = field_map(design({"guide_star.positions_arcsec": [[10, 0]]}), 10, 3)
    best = np.unravel_index(table["strehl"].argmax(), (3, 3))
    assert (best, table["x_arcsec"][best], table["y_arcsec"][best]) == ((1, 2), 10, 0)
    coarse = design({"wfs.pitch_m": 1, "dm.pitch_m": 1})
    assert np.isnan(field_map(coarse, 500, 3, figures=["strehl"])["strehl"]).sum() == 4
