"""Sky, dark current, an extended source, and the noise at the pupil's edge."""

import numpy as np
import pytest
from astropy.io import fits

from aosynth.physics.wfs.annulus import edge_excess
from support import ARCSEC, result

SENSORS = {
    "cog": ({"wfs.pixel_arcsec": 0.7}, 0.7**2),
    "weighted": ({"wfs.centroid": "weighted-cog", "wfs.pixel_arcsec": 0.7}, 0.7**2),
    "quad": ({"wfs.centroid": "quad-cell", "wfs.field_arcsec": 3}, 1.5**2),
    "pyramid": ({"wfs.kind": "pyramid", "wfs.field_arcsec": 3}, np.pi * 1.5**2 / 4),
}


@pytest.mark.parametrize("name", SENSORS)
def test_sky_and_dark_are_so_much_read_noise(name):
    sensor, area = SENSORS[name]
    sensor = sensor | {"wfs.excess_noise": 2}
    sky = area * result({"guide_star.magnitude": 14}).electrons / 2e-3
    equal = result(sensor, {"wfs.read_noise_e": (4 + 2 * (sky + 300) * 2e-3) ** 0.5})
    for given in ({"wfs.sky_mag_arcsec2": 14}, {"wfs.sky_e_per_s": sky}):
        found = result(sensor, given, {"wfs.dark_e_per_s": 300})
        assert found.budget_nm.noise == pytest.approx(equal.budget_nm.noise)


def test_a_quad_cell_on_a_wide_source_under_a_bright_sky_against_drawn_photons():
    found = result(
        {"wfs.centroid": "quad-cell", "wfs.read_noise_e": 0, "atmosphere.seeing_arcsec": 0.01},
        {
            "wfs.pitch_m": 4,
            "wfs.spot_arcsec": 2,
            "wfs.electrons_per_s": 5e5,
            "wfs.sky_e_per_s": 2e5,
        },
    )
    left, right = np.random.default_rng(1).poisson(1000 / 2 + 2 * 400, (2, 50_000))
    gain = (2 / np.pi) ** 0.5 / (2 * ARCSEC / 2.355)
    assert found.nea_arcsec == pytest.approx(
        np.std((right - left) / 1000) / gain / ARCSEC, rel=0.02
    )


def test_the_edge_excess_against_the_images_of_a_disc_and_a_plain_sum():
    radii = (np.arange(200_000) + 0.5) / 200_000
    assert edge_excess(0) == pytest.approx(
        np.average(-np.log(1 - radii**2), weights=radii), rel=1e-4
    )
    radii, m = 0.4 + 0.6 * (np.arange(2000) + 0.5) / 2000, np.arange(1, 4000)[:, None]
    terms = (radii ** (2 * m) + 2 * 0.16**m + (0.4 / radii) ** (2 * m)) / (m * (1 - 0.16**m))
    assert edge_excess(0.4) == pytest.approx(np.average(terms.sum(0), weights=radii), rel=1e-3)


def test_a_pupil_file_has_the_edges_of_its_own_obscuration(tmp_path):
    radius = np.hypot(*(np.indices((256, 256)) - 127.5)) / 128
    fits.writeto(tmp_path / "pupil.fits", ((radius < 1) & (radius > 0.4)).astype(float))
    refined = {"model.fidelity": "refined"}
    drawn = result(refined, {"telescope.obscuration": 0.4}).budget_nm.noise
    linked = result(refined, {"telescope.pupil_file": tmp_path / "pupil.fits"}).budget_nm.noise
    assert (
        linked == pytest.approx(drawn, rel=0.005) and drawn > 1.1 * result(refined).budget_nm.noise
    )
