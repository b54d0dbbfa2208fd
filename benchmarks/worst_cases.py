"""The model when things are against it: awkward designs, and a core that is busy."""

import itertools
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from typing import Any

import aosynth
from aosynth import Design
from aosynth.runtime import pausing
from jobs import Row, seconds, whole
from peer import SYSTEMS
from random_designs import random_designs


def timed(design: Design) -> tuple[float, float, dict[str, Any]]:
    """The seconds of a whole result, and of its longest spell with no giving way; its summary."""
    times = [time.perf_counter()]
    token = pausing.hook.set(lambda: times.append(time.perf_counter()))
    result = aosynth.evaluate(design)
    summary, _ = result.summary(), result.psf
    pausing.hook.reset(token)
    times.append(time.perf_counter())
    return times[-1] - times[0], max(b - a for a, b in itertools.pairwise(times)), summary


def thousand() -> Iterator[Row]:
    whole(aosynth.load("wide-field-8m"))  # Loads the kernels.
    totals, spells, _ = zip(*map(timed, random_designs(1000)), strict=True)
    median, worst = statistics.median(totals), max(totals)
    yield "1,000 random designs: median, and worst", f"{1e3 * median:.0f} ms, {worst:.2f} s"
    yield "their longest spell without giving way", f"{1e3 * max(spells):.0f} ms"


def beside_a_busy_core(design: Design, repeats: int) -> str:
    """As in a script, which has not limited BLAS's threads itself."""

    def mean() -> float:  # Not a median, which would hide a wait that comes now and then.
        return statistics.mean(seconds(lambda: whole(design)) for _ in range(repeats))

    whole(design)
    quiet = mean()
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as other:
        try:
            busy = mean()
        finally:
            other.kill()
    return f"{1e3 * quiet:.1f} ms, {1e3 * busy:.1f} ms: {busy / quiet:.2f} ×"


def busy_core() -> Iterator[Row]:
    times = beside_a_busy_core(aosynth.load(SYSTEMS["8m"]), 400)
    yield "whole 8 m result: quiet, and one core busy", times
