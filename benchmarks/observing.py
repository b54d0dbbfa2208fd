"""Ranking guide stars, and reading a catalogue."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from astropy.table import Table

import aosynth
from aosynth.inputs.links import resolve
from aosynth.inputs.tables.star_catalogue import read_catalogue
from aosynth.studies import rank_stars
from aosynth.studies.stars.nearby import Pointing, stars_near
from aosynth.studies.stars.ranking import Ranker
from aosynth.studies.stars.shortlist import every_set
from jobs import Row

TARGET = (83.8, -5.4)


def field(count: int, radius_arcsec: float, seed: int, magnitudes: tuple[float, float]) -> Any:
    random = np.random.default_rng(seed)
    at = radius_arcsec / 3600 * np.sqrt(random.random(count)) * np.exp(7j * random.random(count))
    columns = {
        "source_id": 3 * 10**18 + np.arange(count),
        "ra": TARGET[0] + at.real,
        "dec": TARGET[1] + at.imag,
        "ref_epoch": np.full(count, 2016.0),
        "pmra": random.normal(0, 5, count),
        "pmdec": random.normal(0, 5, count),
        "phot_g_mean_mag": random.uniform(*magnitudes, count),
        "bp_rp": random.uniform(0.5, 2.5, count),
    }
    return Table(columns)


def stars() -> Iterator[Row]:
    rank_stars(aosynth.load("teaching-1.5m"), field(2, 50, 0, (8, 9)), TARGET)  # Imports
    for name, count in (
        ("paper", 50),
        ("general-4m", 50),
        ("keck-laser", 50),
        ("multi-conjugate-8m", 20),
    ):
        design, start = aosynth.load(name), time.perf_counter()
        rank_stars(design, field(count, 58, 1, (10, 20)), TARGET)
        yield f"{count} stars for {name}", f"{time.perf_counter() - start:.1f} s"
    with tempfile.TemporaryDirectory() as folder:
        many = field(10**6, 20_000, 2, (10, 21))
        for suffix in ("csv", "fits"):
            many.write(path := Path(folder) / f"stars.{suffix}")
            design, start = aosynth.load("general-4m"), time.perf_counter()
            rank_stars(design, path, TARGET)
            yield (
                f"10⁶ rows of {suffix.upper()}, read and ranked",
                f"{time.perf_counter() - start:.1f} s",
            )


def every_set_of_twenty() -> Iterator[Row]:
    """Some minutes."""
    design, catalogue = aosynth.load("multi-conjugate-8m"), field(20, 58, 1, (10, 20))
    ranker, quick = Ranker(resolve(design), optimize=True), rank_stars(design, catalogue, TARGET)[0]
    near = stars_near(read_catalogue(catalogue), TARGET, Pointing(60, 0, None), ranker.band)
    best = max(map(ranker.evaluated, every_set(near.stars, 3)), key=lambda choice: choice.strehl)
    verdict = "the same set" if best.stars == quick.stars else "another set"
    yield (
        "the shortlist's best, and that of all 1,350",
        f"{quick.strehl:.4f}, {best.strehl:.4f}: {verdict}",
    )
