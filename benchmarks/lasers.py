"""Lasers and tomography: their speed, and how it grows."""

import math
import statistics
from collections.abc import Iterator

import aosynth
from aosynth import Design
from aosynth.studies import field_map
from jobs import Row, conditions, median_seconds, varied, whole, with_new_geometry
from model import ten_times_the_layers, time_and_memory
from random_designs import random_designs
from worst_cases import beside_a_busy_core, timed


def _with_a_new_ring(design: Design) -> None:
    radius = design.guide_star.ring_radius_arcsec * (0.5 + conditions()[0])
    whole(design.with_values({"guide_star.ring_radius_arcsec": radius}))


def presets() -> Iterator[Row]:
    for name in ("keck-laser", "tomography-8m", "multi-conjugate-8m", "tomography-39m"):
        design = aosynth.load(name)
        whole(design)
        jobs = (whole, _with_a_new_ring, with_new_geometry)
        times = (f"{1e3 * median_seconds(job, design, 9):.0f}" for job in jobs)
        yield f"{name}: whole, new ring, new pupil", f"{', '.join(times)} ms"
    wide = aosynth.load("multi-conjugate-8m")
    mapped = median_seconds(lambda design: field_map(varied(design), 15, 7), wide, 3)
    yield "7 × 7 map of multi-conjugate-8m", f"{mapped:.2f} s"
    yield "multi-conjugate-8m: quiet, and one core busy", beside_a_busy_core(wide, 60)


def growth() -> Iterator[Row]:
    usual = aosynth.load("multi-conjugate-8m").with_values({"guide_star.ring_count": 3})
    for name, values in {
        "multi-conjugate-8m with three lasers": {},
        "10 × the layers": ten_times_the_layers(usual),
        "10 × the lasers": {"guide_star.ring_count": 30},
    }.items():
        yield name, time_and_memory(usual.with_values(values))


def thousand() -> Iterator[Row]:
    whole(aosynth.load("multi-conjugate-8m"))  # Loads the kernels.
    runs = [timed(design) for design in random_designs(1000, guided=True)]
    totals, spells, summaries = zip(*runs, strict=True)
    figures = (v for each in summaries for v in (each | each["budget_nm"]).values())
    bad = sum(isinstance(value, float) and not math.isfinite(value) for value in figures)
    highest = max(each["strehl"] for each in summaries)
    yield "1,000 random designs: not finite, best Strehl", f"{bad}, {highest:.3f}"
    median, worst = statistics.median(totals), max(totals)
    yield "their time: median, and worst", f"{1e3 * median:.0f} ms, {worst:.2f} s"
    yield "their longest spell without giving way", f"{1e3 * max(spells):.0f} ms"
