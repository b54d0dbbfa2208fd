"""A site's conditions, through the command."""

import random
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from jobs import Row
from processes import PACKAGE, peak_megabytes


def _write_table(path: Path, rows: int) -> None:
    rng = random.Random(1)
    with path.open("w") as stream:
        stream.write("Seeing [arcsec],Tau0 [ms],Theta0 [arcsec],GL fraction,Airmass\n")
        for _ in range(rows):
            spread = (rng.lognormvariate(*each) for each in ((-0.4, 0.3), (1.4, 0.4), (0.7, 0.25)))
            cells = (*spread, rng.uniform(0.3, 0.8), rng.uniform(1, 1.5))
            stream.write(",".join(f"{cell:.3f}" for cell in cells) + "\n")


def conditions() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        for rows in (10**4, 10**5):
            _write_table(table := Path(folder) / "site.csv", rows)
            command = PACKAGE, "conditions", "paper", table, "--set", "model.fidelity=refined"
            start, peak = time.perf_counter(), peak_megabytes(*command)
            elapsed = time.perf_counter() - start
            yield f"{rows:,} rows on 8 m", f"{elapsed:.0f} s, {peak} in its largest process"
