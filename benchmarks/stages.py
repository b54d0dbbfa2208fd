"""Where the time of a whole result goes."""

import cProfile
import pstats
import statistics
from collections.abc import Callable, Iterator

import aosynth
from aosynth import Design
from aosynth.result import Result
from aosynth.runtime.jit import KERNELS
from jobs import Row, new_geometry, seconds, varied, whole
from peer import SYSTEMS, sample

_ROUNDS = 41
_STAGES = ("design and grids", "spectra and budget", "OTF and Strehl", "rest of summary", "PSF")


def _stage_seconds(design: Design) -> list[float]:
    made: list[Result] = []
    steps: tuple[Callable[[], object], ...] = (
        lambda: made.append(aosynth.evaluate(varied(design))),
        lambda: made[0].budget_nm,
        lambda: made[0].strehl,
        lambda: made[0].summary(),
        lambda: made[0].psf,
    )
    return [seconds(step) for step in steps]


def _compiled_seconds(design: Design) -> float:
    """In numba's kernels and in matrix products, on the calling thread."""
    with cProfile.Profile() as profile:
        whole(design)
    names = {"product", *(kernel.__name__ for kernel in KERNELS)}
    rows = pstats.Stats(profile).stats.items()  # type: ignore[attr-defined]
    return sum(times[2] for (*_, name), times in rows if name in names)


def profile() -> Iterator[Row]:
    peer, mavis = aosynth.load(SYSTEMS["8m"]), aosynth.load(sample("MavisMCAO"))
    designs: dict[str, Callable[[], Design]] = {
        "8 m": lambda: peer,
        "8 m, new geometry": lambda: new_geometry(peer),
        "MavisMCAO": lambda: mavis,
    }
    for name, design in designs.items():
        whole(design())
        rounds = [_stage_seconds(design()) for _ in range(_ROUNDS)]
        for stage, times in zip(_STAGES, zip(*rounds, strict=True), strict=True):
            yield f"{name}: {stage}", f"{1e3 * statistics.median(times):.1f} ms"
        if name.startswith("8 m"):  # It runs on one thread.
            compiled = statistics.median(_compiled_seconds(design()) for _ in range(_ROUNDS))
            yield f"{name}: of all that, kernels and products", f"{1e3 * compiled:.1f} ms"
