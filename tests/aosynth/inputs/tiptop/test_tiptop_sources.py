"""Where an import aims, and the lists that have a value for each laser, star or mirror."""

import itertools
import math

import pytest

import aosynth
from aosynth import DesignError
from support import ARCSEC

PHOTONS = "sensor_HO.NumberPhotons"
ONE_LASER = {
    "sources_HO.Zenith": [0],
    "sources_HO.Azimuth": [0],
    PHOTONS: [200],
    "sensor_HO.NumberLenslets": [20],
}


def target(radius, angle):
    return {"sources_science.Zenith": [radius], "sources_science.Azimuth": [angle]}


def aim(radii, angles, weights=(1,)):
    lists = {"Zenith": radii, "Azimuth": angles, "Weight": weights}
    return {f"DM.Optimization{name}": list(values) for name, values in lists.items()}


def notes(design):
    return " ".join(design.origin.notes)


def strehl(design):
    return aosynth.evaluate(design).strehl


def test_it_aims_at_the_target(changed):
    design = changed(target(12, 0), aim([12], [0]))
    assert (design.tomography.aim, design.tomography.field_radius_arcsec) == ("target", 0)
    unaimed = changed(target(12, 0))
    assert unaimed.tomography.aim == "axis" and strehl(design) > strehl(unaimed) + 0.2
    as_recorded = {"tip_tilt.centroid": "ideal", "tip_tilt.method": "least-squares"}
    assert strehl(design.with_values(as_recorded)) == pytest.approx(0.846, abs=0.005)


@pytest.mark.parametrize(
    ("science", "angle", "tiptops"),  # The Strehl ratios of TIPTOP 1.6.0
    [((12, 60), 60, 0.822), ((12, 60), 30, 0.718), ((12, 60), -60, 0.365), ((0, 0), 60, 0.544)],
)
def test_any_aim_gives_what_tiptop_gives(changed, science, angle, tiptops):
    design = changed(target(*science), aim([12], [angle]))
    assert strehl(design) == pytest.approx(tiptops, abs=0.05)
    assert ("neither the axis" in notes(design)) == (science != (12, angle))


def test_moving_the_axis_moves_everything_together(changed):
    moved = changed(aim([10], [90]))
    assert moved.science.position_arcsec == pytest.approx((0, -10))
    assert moved.guide_star.positions_arcsec[0] == (15, -10)
    assert moved.tip_tilt.positions_arcsec[0] == (30, -10)


def test_a_field_is_a_disc_about_its_own_centre(changed):
    table = changed(target(12, 0), aim([9, 21], [0, 0], [3, 1])).tomography
    assert table.aim == "target"
    assert table.field_radius_arcsec == pytest.approx(math.sqrt(2 * (3 * 9 + 81) / 4), abs=1e-3)


def test_each_laser_has_its_own_flux(changed):
    design = changed({PHOTONS: [5, 5, 5, 200]})
    assert design.wfs.electrons_per_s == (5e3, 5e3, 5e3, 2e5) and PHOTONS not in notes(design)
    assert strehl(changed({PHOTONS: [5]})) + 0.2 < strehl(design) < strehl(changed()) - 0.1


def test_the_bright_laser_is_where_tiptop_has_it(changed):
    """TIPTOP 1.6.0 gives 0.807 with it beside the target, and 0.501 with it opposite."""
    beside, opposite = (
        strehl(changed(target(12, 90), aim([12], [90]), {PHOTONS: fluxes}))
        for fluxes in ([2, 200, 2, 2], [2, 2, 2, 200])
    )
    assert beside - opposite == pytest.approx(0.807 - 0.501, abs=0.05)


@pytest.mark.parametrize("place", range(4))
@pytest.mark.parametrize(
    ("key", "usual", "odd"), [("NumberLenslets", 20, 10), ("SizeLenslets", 0.4, 0.8)]
)
def test_a_laser_with_other_lenslets_keeps_its_whole_flux(changed, place, key, usual, odd):
    def listed(usual, odd):
        return [odd if at == place else usual for at in range(4)]

    design = changed({f"sensor_HO.{key}": listed(usual, odd), PHOTONS: listed(200, 800)})
    assert design == changed() and f"differ in sensor_HO.{key}" in notes(design)


@pytest.mark.parametrize("variances", [[4, 4, 7, 1], [1, 7, 4, 4]])
def test_unequal_noise_is_averaged_or_for_a_pyramid_kept(changed, variances):
    design = changed(given := {"sensor_HO.NoiseVariance": variances})
    assert design.wfs.nea_arcsec * ARCSEC == pytest.approx(2 * 2.2e-6 / (2 * math.pi * 0.4))
    assert "differ in sensor_HO.NoiseVariance" in notes(design)
    fluxes = changed(given, {"sensor_HO.WfsType": "'Pyramid'"}).wfs.electrons_per_s
    assert fluxes == pytest.approx([1000 / each * (0.589 / 2.2) ** 2 for each in variances])


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_each_tip_tilt_star_keeps_its_whole_flux_in_any_order(changed, order):
    lists = {
        "sensor_LO.NumberLenslets": [2, 1, 1],
        "sensor_LO.NumberPhotons": [25, 300, 40],
        "sensor_LO.PixelScale": [60, 30, 30],
        "RTC.SensorFrameRate_LO": [500, 250, 100],
    }
    design = changed({key: [values[at] for at in order] for key, values in lists.items()})
    table, whole = design.tip_tilt, [4 * 25 * 500, 300 * 250, 40 * 100]
    assert table.electrons_per_s == tuple(whole[at] for at in order)
    assert (table.lenslets, table.pixel_mas, table.integration_ms) == (1, 30, 4)
    assert all(f"differ in {key}" in notes(design) for key in lists if "Photons" not in key)


def test_a_star_split_among_four_lenslets_is_as_bright(changed):
    split = {"sensor_LO.NumberLenslets": [2, 1, 1], "sensor_LO.NumberPhotons": [25, 100, 100]}
    assert changed(split) == changed()


def test_mirrors_may_come_in_any_order(changed):
    first, second = (
        changed({"DM.DmPitchs": [0.4, 0.6, 0.7][::step], "DM.DmHeights": [0, 4e3, 9e3][::step]})
        for step in (1, -1)
    )
    assert first == second and second.dm.pitch_m == 0.4


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (ONE_LASER | {"DM.DmHeights": [8000]}, "8000 m is counted, though with one laser TIPTOP"),
        (ONE_LASER | {"DM.DmHeights": [0, 8000], "DM.DmPitchs": [0.4, 1]}, "every mirror counts"),
        ({"DM.NumberReconstructedLayers": 1, "DM.DmHeights": [4000]}, "averaged at DM.DmHeights"),
        ({"DM.NumberReconstructedLayers": 1, PHOTONS: [1, 2, 3, 4]}, "equal weights"),
        ({"DM.OptimizationWeight": None}, "TIPTOP corrects nothing"),
        ({"DM.DmHeights": [0, 8], "DM.DmPitchs": [0.4, 1]}, "not as km"),
        ({"DM.AoArea": "'Circle'"}, "so it is a square"),
        ({"sensor_HO.SpotFWHM": [[900, 900], [1800, 1800]]}, "2 values of sensor_HO.SpotFWHM"),
        ({"sensor_LO.NumberLenslets": [2, 1]}, "2 values of sensor_LO.NumberLenslets"),
        ({"sensor_LO.noNoise": True}, "drops the loop's lag"),
        ({PHOTONS: None}, "the sensor has no noise"),
        ({"sources_HO.Height": ""}, "read as if missing: sources_HO.Height"),
        (
            {
                "sensor_HO.WfsType": "Pyramid",
                "sensor_HO.Modulation": 3,
                "sensor_HO.SizeLenslets": 1,
            },
            "times SizeLenslets, which is 20 m",
        ),
    ],
)
def test_a_departure_from_tiptop_is_told(changed, changes, words):
    assert words in notes(changed(changes)) and words not in notes(changed())


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({PHOTONS: [5, 200]}, "2 values for 4 sources"),
        (aim([0, 5], [0, 90, 180], [1, 1]), "one finite Azimuth for each Zenith"),
        ({"sensor_LO.NumberLenslets": [1, 0, 1]}, "must be 1 or more"),
        ({"atmosphere.Cn2Heights": [0, 4, 12]}, "reach only 12: they could be m or km"),
        ({"sources_HO.Height": 90}, "not in km"),
        ({"atmosphere.Wavelength": 0.5}, "must be in m"),
    ],
)
def test_refusals(changed, changes, words):
    with pytest.raises(DesignError, match=words):
        changed(changes)


def test_low_layers_in_metres_open_as_the_refusal_advises(changed):
    low = {"atmosphere.Cn2Heights": [0, 40, 200], "atmosphere.Cn2Weights": [0.5, 0.5, 0]}
    assert strehl(changed(low)) > strehl(changed())
