"""Times each job that is named on standard input, in whichever aosynth is on the path.

It uses only public names, so that it runs in an earlier release too.
"""

import functools
import sys
import warnings
from collections.abc import Callable
from typing import NamedTuple

import aosynth
from aosynth import Design, studies
from jobs import median_seconds, varied, whole, with_new_geometry
from peer import SYSTEMS, sample


def _coverage(design: Design) -> None:
    with warnings.catch_warnings(action="ignore"):
        studies.sky_coverage(varied(design), [step / 100 for step in range(1, 100)])


class Job(NamedTuple):
    source: str
    work: Callable[[Design], object] = whole
    repeats: int = 9
    values: tuple[tuple[str, str], ...] = ()


JOBS = {
    "8 m": Job("8m", repeats=41),
    "8 m, new pitch or diameter": Job("8m", with_new_geometry, 21),
    "39 m": Job("39m"),
    "HarmoniLTAO": Job("HarmoniLTAO", repeats=5),
    "MavisMCAO": Job("MavisMCAO"),
    "MosaicGLAO": Job("MosaicGLAO", repeats=3),
    # The file's own pixels miss the spot, which leaves an easier image.
    "MosaicGLAO, with pixels that fit": Job(
        "MosaicGLAO", repeats=3, values=(("wfs.pixel_arcsec", "auto"),)
    ),
    "8 m pyramid": Job("8m", values=(("wfs.kind", "pyramid"), ("wfs.optical_gain", "auto"))),
    "coverage, a natural star": Job("paper", _coverage, 1, (("model.fidelity", "refined"),)),
    "coverage, one tip-tilt star": Job("tomography-8m", _coverage, 1),
    "coverage, three": Job("multi-conjugate-8m", _coverage, 1),
}


@functools.cache
def design_for(job: Job) -> Design:
    """After one result, which loads the kernels and the geometry."""
    source = SYSTEMS.get(job.source) or (job.source if job.source.islower() else sample(job.source))
    whole(design := aosynth.load(source).with_values(dict(job.values)))
    return design


if __name__ == "__main__":
    for line in sys.stdin:
        job = JOBS[line.strip()]
        print(median_seconds(job.work, design_for(job), job.repeats), flush=True)
