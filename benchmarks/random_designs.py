"""Seeded valid designs from all over the fields' ranges, the awkward corners included."""

import contextlib
import math
import random
from collections.abc import Iterator

import aosynth
from aosynth import Design, DesignError
from aosynth.design.sites import SITES
from aosynth.physics.control.choice import closed_loop_of, max_gain_of


def _draw(rng: random.Random) -> Design:
    def spread(low: float, high: float) -> float:
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    diameter = spread(0.3, 40)
    pitch = max(diameter / spread(4, 100), 0.01)
    values = rng.choice(list(SITES.values())).values | {
        "telescope.diameter_m": diameter,
        "telescope.obscuration": rng.uniform(0, 0.5),
        "telescope.zenith_deg": rng.uniform(0, 60),
        "atmosphere.seeing_arcsec": spread(0.3, 2.5),
        "atmosphere.outer_scale_m": rng.choice([5, 25, 25, 100, math.inf]),
        "atmosphere.wind_scale": spread(0.3, 3),
        "wfs.pitch_m": pitch,
        "wfs.kind": rng.choice(["shack-hartmann", "shack-hartmann", "pyramid"]),
        "wfs.modulation": rng.choice([0, 1, 3, 10]),
        "wfs.centroid": rng.choice(["cog", "quad-cell", "weighted-cog"]),
        "dm.pitch_m": pitch * rng.choice([1, 1, 0.7, 1.6]),
        "dm.geometry": rng.choice(["square", "hexagonal"]),
        "dm.influence": rng.choice(["ideal", "gaussian", "pyramid", "xinetics", "mems"]),
        "dm.control_area": rng.choice(["square", "circle"]),
        "loop.mode": rng.choice(["closed", "closed", "closed", "open"]),
        "loop.integration_ms": spread(0.2, 100),
        "loop.lag_ms": spread(0.1, 10),
        "guide_star.magnitude": rng.uniform(0, 18),
        "guide_star.ring_count": rng.choice([0, 0, 0, 3, 4, 6, 12]),
        "guide_star.ring_radius_arcsec": spread(5, 400),
        "science.wavelength_um": spread(0.5, 5),
        "science.band": rng.choice(["custom"] * 8 + ["R", "H"]),
        "science.offset_arcsec": rng.choice([0, spread(1, 200)]),
        "science.direction_deg": rng.uniform(-180, 180),
        "model.fidelity": rng.choice(["refined", "refined", "paper"]),
    }
    values["wfs.optical_gain"] = "auto"
    if values["model.fidelity"] == "refined":
        is_alone = not values["guide_star.ring_count"]
        values |= {
            "loop.controller": rng.choice(["integrator", "modal", *["predictive"] * is_alone]),
            "loop.leak": rng.choice([0, 0, 0.02]),
            "model.scintillation": is_alone and rng.random() < 0.2,
            "model.refraction": is_alone and rng.random() < 0.2,
        }
    design = Design().with_values(values)
    return design.with_values({"loop.gain": rng.uniform(0.02, 0.97) * max_gain_of(design)})


def _guided(design: Design, rng: random.Random) -> Design:
    """The same with lasers or tomography."""

    def star(farthest: float) -> list[float]:
        return [rng.choice([0, rng.uniform(-farthest, farthest)]) for _ in "xy"]

    laser = rng.random() < 0.8
    estimated = not laser or rng.random() < 0.6
    mirrors = rng.choice([0, 0, 1, 2, 4]) * estimated
    return design.with_values(
        {
            "model.fidelity": "refined",
            "model.scintillation": False,
            "model.refraction": False,
            "loop.controller": rng.choice(["integrator"] * 4 + ["modal", "predictive"]),
            "tip_tilt.controller": rng.choice(["integrator", "integrator", "predictive"]),
            "loop.gain": min(
                design.loop.gain, 0.97 * closed_loop_of(design.loop, "refined").max_gain
            ),
            "wfs.electrons_per_s": rng.choice(["auto"] * 5 + [math.inf]),
            "wfs.spatial_filter": rng.random() < 0.15,
            "dm.conjugation_m": rng.choice([0, 0, 600, -300]),
            "guide_star.kind": "laser" if laser else "natural",
            "guide_star.height_m": rng.choice([90000, 90000, rng.uniform(500, 30000)]),
            "guide_star.ring_count": rng.choice([0, 2, 3, 4, 6, 8]),
            "guide_star.ring_radius_arcsec": rng.choice([0, 10, 30, rng.uniform(0, 200)]),
            "tip_tilt.positions_arcsec": [star(90) for _ in range(rng.choice([1, 1, 2, 3, 3, 8]))],
            "tip_tilt.magnitude": rng.uniform(5, 24),
            "tip_tilt.band_um": rng.choice([(1.1, 1.8), (0.5, 0.9)]),
            "tip_tilt.lenslets": rng.choice([1, 1, 2, 4]),
            "tip_tilt.pixel_mas": rng.choice(["auto", 30, 1000]),
            "tip_tilt.read_noise_e": rng.choice([0, 2]),
            "tip_tilt.integration_ms": rng.choice([1, 2, 10, 50]),
            "tip_tilt.gain": rng.choice([0, 0.1, 0.4, 0.9]),
            "tip_tilt.method": rng.choice(["least-squares", "mmse"]),
            "tip_tilt.centroid": rng.choice(["ideal", "cog", "quad-cell", "weighted-cog"]),
            "tip_tilt.diffusion_pixels": rng.choice([0, 0.7]),
            "guide_star.focus_period_s": rng.choice([0, 0, 10]),
            "vibration.shake_mas": rng.choice([0, 0, 25]),
            "tomography.method": "mmse" if estimated else "average",
            "tomography.aim": rng.choice(["axis", "axis", "target"]),
            "tomography.field_radius_arcsec": rng.choice([0, 15, 60]),
            "tomography.layers": rng.choice([1, 3, 10, 10]),
            "tomography.mirror_heights_m": [
                rng.choice([0, 4e3, 9e3, 16e3]) for _ in range(mirrors)
            ],
            "tomography.mirror_pitches_m": [
                design.dm.pitch_m * rng.choice([1, 1.5, 2]) for _ in range(mirrors)
            ],
        }
    )


def random_designs(count: int, seed: int = 1, guided: bool = False) -> Iterator[Design]:
    """Only those that `evaluate` accepts."""
    rng = random.Random(seed)
    while count:
        with contextlib.suppress(DesignError):
            design = aosynth.evaluate(_guided(_draw(rng), rng) if guided else _draw(rng)).design
            count -= 1
            yield design
