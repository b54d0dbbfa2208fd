"""The jobs that most parts of the benchmark time."""

import random
import statistics
import time
from collections.abc import Callable

import aosynth
from aosynth import Design

Row = tuple[str, str]
_random = random.Random(1)


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def conditions() -> tuple[float, float]:
    return _random.uniform(0.35, 0.55), _random.uniform(0.55, 0.8)


def varied(design: Design) -> Design:
    """A new gain and seeing at each call, so that nothing is answered from a stored result."""
    gain, seeing = conditions()
    return design.with_values({"loop.gain": gain, "atmosphere.seeing_arcsec": seeing})


def whole(design: Design) -> None:
    result = aosynth.evaluate(varied(design))
    _ = result.summary(), result.psf


def new_geometry(design: Design) -> Design:
    keys = _random.choice([("wfs.pitch_m", "dm.pitch_m"), ("telescope.diameter_m",)])
    factor = _random.uniform(0.95, 1.05)
    return design.with_values({key: factor * design.value(key) for key in keys})


def with_new_geometry(design: Design) -> None:
    whole(new_geometry(design))


def median_seconds(job: Callable[[Design], object], design: Design, repeats: int) -> float:
    return statistics.median(seconds(lambda: job(design)) for _ in range(repeats))
