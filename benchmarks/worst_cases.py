"""The model when things are against it: awkward designs, and a core that is busy."""

import itertools
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator

import aosynth
from aosynth import Design, pausing
from model import Row, seconds, whole
from peer import SYSTEMS
from random_designs import random_designs


def _timed(design: Design) -> tuple[float, float]:
    """Of a whole result, and of the longest spell in it with no chance to give way."""
    times = [time.perf_counter()]
    token = pausing.hook.set(lambda: times.append(time.perf_counter()))
    result = aosynth.evaluate(design)
    _ = result.summary(), result.psf
    pausing.hook.reset(token)
    times.append(time.perf_counter())
    return times[-1] - times[0], max(b - a for a, b in itertools.pairwise(times))


def thousand() -> Iterator[Row]:
    whole(aosynth.load("wide-field-8m"))  # Loads the kernels.
    totals, spells = zip(*map(_timed, random_designs(1000)), strict=True)
    median, worst = statistics.median(totals), max(totals)
    yield "1,000 random designs: median, and worst", f"{1e3 * median:.0f} ms, {worst:.2f} s"
    yield "their longest spell without giving way", f"{1e3 * max(spells):.0f} ms"


def busy_core() -> Iterator[Row]:
    """As in a script, which has not limited BLAS's threads itself."""
    design = aosynth.load(SYSTEMS["8m"])

    def mean() -> float:  # Not a median, which would hide a wait that comes now and then.
        return statistics.mean(seconds(lambda: whole(design)) for _ in range(400))

    whole(design)
    quiet = mean()
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as other:
        try:
            busy = mean()
        finally:
            other.kill()
    yield (
        "whole 8 m result: quiet, and one core busy",
        (f"{1e3 * quiet:.1f} ms, {1e3 * busy:.1f} ms: {busy / quiet:.2f} ×"),
    )
