"""Our budget beside P3's, for the benchmark's systems or any TIPTOP files.

python benchmarks/agreement.py FILE.ini …
"""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

import aosynth
from peer import LASER_SAMPLES, SYSTEMS, p3_model, sample

_THEIR_NAMES = {
    "high_frequency": "wfeFit",
    "aliasing": "wfeAl",
    "aniso_servo": "wfeST",
    "noise": "wfeN",
}


def budgets(paths: Iterable[Path] = SYSTEMS.values()) -> Iterator[tuple[str, str]]:
    for path in paths:
        ours, theirs = aosynth.evaluate(aosynth.load(path)), p3_model(path)
        cells = [
            f"{term} {getattr(ours.budget_nm, term):.1f} / {np.ravel(getattr(theirs, name))[0]:.1f}"
            for term, name in _THEIR_NAMES.items()
        ]
        strehl = f"Strehl {ours.strehl:.3f} / {np.ravel(theirs.SR)[0] / 100:.3f}"
        yield f"{path.name}, ours / P3", ", ".join([*cells, strehl])


def laser_budgets() -> Iterator[tuple[str, str]]:
    return budgets(map(sample, LASER_SAMPLES))


if __name__ == "__main__":
    for row in budgets(map(Path, sys.argv[1:])):
        print(*row, sep=": ")
