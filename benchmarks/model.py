"""The model's speed, and how it grows with the size of the job."""

import statistics
import tracemalloc
from collections.abc import Callable, Iterator
from typing import Any

import aosynth
from aosynth import Design
from aosynth.design.atmosphere import LAYER_LISTS
from aosynth.physics.control.choice import CONTROLLERS
from aosynth.studies import field_map
from jobs import Row, median_seconds, varied, whole
from peer import SYSTEMS

_ROUNDS = 9


def _curve(design: Design) -> None:
    magnitudes = [10 ** (3 + step / 50) for step in range(200)]
    aosynth.sweep(varied(design), {"wfs.electrons_per_s": magnitudes}, figures=["strehl"])


def _table(design: Design) -> None:
    aosynth.sweep(varied(design), {"loop.gain": [0.1 + step / 250 for step in range(200)]})


def studies() -> Iterator[Row]:
    design = aosynth.load(SYSTEMS["8m"])
    jobs: dict[str, Callable[[Design], object]] = {
        "Strehl curve of 200 points": _curve,
        "all figures at 200 gains": _table,
        "best gain and integration time": lambda each: aosynth.optimize(varied(each)),
    }
    for name, job in jobs.items():
        yield f"{name}, 8 m", f"{1e3 * median_seconds(job, design, 5):.0f} ms"


def _refined_paper() -> Design:
    return aosynth.load("paper").with_values({"model.fidelity": "refined"})


def controllers() -> Iterator[Row]:
    usual = aosynth.load(SYSTEMS["8m"])
    designs = {name: usual.with_values({"loop.controller": name}) for name in CONTROLLERS}
    rounds = [[median_seconds(whole, each, 5) for each in designs.values()] for _ in range(_ROUNDS)]
    times = [statistics.median(own) for own in zip(*rounds, strict=True)]
    for name, elapsed in zip(designs, times, strict=True):
        yield f"whole result, {name}", f"{1e3 * elapsed:.1f} ms, {elapsed / times[0]:.2f} ×"


def ground_layer() -> Iterator[Row]:
    ring = {"guide_star.ring_count": 4, "guide_star.ring_radius_arcsec": 120}
    for name, design in (
        ("16 × 16", aosynth.load("wide-field-8m")),
        ("40 × 40", _refined_paper().with_values(ring)),
    ):
        yield (
            f"four stars at 2′, {name} lenslets",
            f"{1e3 * median_seconds(whole, design, 9):.1f} ms",
        )
        mapped = median_seconds(lambda d: field_map(varied(d), 120, 15), design, 3)
        yield f"their 15 × 15 map, {name} lenslets", f"{mapped:.2f} s"


def time_and_memory(design: Design) -> str:
    elapsed = median_seconds(whole, design, 7)
    tracemalloc.start()
    whole(design)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{1e3 * elapsed:.1f} ms, {peak / 1e6:.0f} MB of arrays"


def ten_times_the_layers(design: Design) -> dict[str, Any]:
    return {f"atmosphere.{name}": design.value(f"atmosphere.{name}") * 10 for name in LAYER_LISTS}


def growth() -> Iterator[Row]:
    usual = _refined_paper()
    for name, values in {
        "the paper's example, refined": {},
        "10 × the layers": ten_times_the_layers(usual),
        "10 × the lenslets across": {"telescope.diameter_m": 80},
        "10 × the angle (30″)": {"science.offset_arcsec": 30},
        "100 × the angle (300″)": {"science.offset_arcsec": 300},
    }.items():
        yield name, time_and_memory(usual.with_values(values))
