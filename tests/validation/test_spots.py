"""The product's slope noise beside that of drawn spots."""

from dataclasses import replace
from functools import cache
from statistics import median

import pytest

import aosynth
from validation.cases import SCAO_SYSTEM, rows
from validation.referees.spots import Sensor, slope_noise_arcsec
from validation.tables import print_table

# Shares of the rms: what the product should reach, and what two sets of drawn spots should.
WANTED, BETWEEN_SIMULATIONS = 0.13, 0.04


def random_sensor(values):
    design = SCAO_SYSTEM.with_values(values)
    diffusion = design.wfs.diffusion_pixels
    return design, replace(Sensor.from_design(design), diffusion_pixels=diffusion)


def tiptop_sensor(centroid, pitch, pixels, wavelength, seeing, electrons, read_noise):
    """The product has no threshold, and stands a weighted centre of gravity in for TIPTOP's."""
    design = aosynth.Design(
        atmosphere={"seeing_arcsec": seeing},
        loop={"integration_ms": 1},
        wfs={
            "centroid": "weighted-cog" if centroid == "tcog" else centroid,
            "pitch_m": pitch,
            "pixel_arcsec": 0.8,
            "pixels": pixels,
            "field_arcsec": 1.6,
            "band_um": [0.999 * wavelength, 1.001 * wavelength],
            "electrons_per_s": 1000 * electrons,
            "read_noise_e": read_noise,
        },
    )
    sensor = Sensor(pitch, wavelength, seeing, electrons, pixels, 0.8, read_noise)
    return design, replace(sensor, threshold_e=2 * read_noise if centroid == "tcog" else None)


# From a simulation of spots that is not in the repository. Some are absurd on purpose.
RECORDED = {row["name"]: row["expect"]["nea_arcsec"] for row in rows("spots")}
RANDOM = {row["name"]: random_sensor(row["set"]) for row in rows("spots")}
# Those of docs/tiptop.md.
TIPTOP = {
    "quad cell, 20 electrons": tiptop_sensor("quad-cell", 0.2, 2, 0.65, 0.65, 20, 2),
    "threshold, 20 electrons": tiptop_sensor("tcog", 0.2, 2, 0.65, 0.65, 20, 2),
    "threshold, 150 electrons": tiptop_sensor("tcog", 0.5625, 4, 0.624, 0.69, 150, 6.5),
}
SENSORS = RANDOM | TIPTOP


@cache
def drawn(name):
    return slope_noise_arcsec(SENSORS[name][1])


def ours(name):
    return aosynth.evaluate(SENSORS[name][0]).nea_arcsec


@pytest.mark.parametrize("name", RANDOM)
def test_the_slope_noise(name):
    assert ours(name) == pytest.approx(drawn(name), rel=WANTED)


def test_the_drawn_spots_beside_the_recorded_ones():
    table = []
    for centroid in ("quad-cell", "cog", "weighted-cog"):
        names = [name for name, (design, _) in RANDOM.items() if design.wfs.centroid == centroid]
        ratios = sorted(ours(name) / drawn(name) for name in names)
        checks = sorted(drawn(name) / RECORDED[name] for name in names)
        spans = (f"{each[0]:.3f} to {each[-1]:.3f}" for each in (ratios, checks))
        table.append([centroid, len(names), f"{median(ratios):.3f}", *spans])
    header = ["Centroider", "Sensors", "aogui / drawn: median", "Range", "Drawn / recorded"]
    print_table("Slope noise of random sensors", header, table)
    found = {name: drawn(name) for name in RECORDED}
    assert found == pytest.approx(RECORDED, rel=BETWEEN_SIMULATIONS)


def test_tiptops_sensors():
    print_table(
        "Slope noise of TIPTOP's sensors, in arcseconds",
        ["Case", "Drawn", "aogui", "Drawn / aogui"],
        [[n, f"{drawn(n):.4f}", f"{ours(n):.4f}", f"{drawn(n) / ours(n):.2f}"] for n in TIPTOP],
    )
    for name in TIPTOP:
        assert ours(name) == pytest.approx(drawn(name), rel=WANTED), name
