"""This code beside release 0.2 and beside P3, in turns, so that the machine's moods cancel."""

import contextlib
import os
import statistics
import subprocess
import sys
import tarfile
from collections.abc import Callable, Iterator
from pathlib import Path

from jobs import Row, conditions
from peer import LASER_SAMPLES, SYSTEMS, p3_seconds, sample
from processes import HERE, probe
from release_jobs import JOBS

EARLIER = "c7acfde"
_ROUNDS = 5


def _earlier_tree() -> Path:
    """It is kept, with its compiled kernels."""
    tree = HERE.parent / "build" / EARLIER
    if not tree.exists():
        tree.parent.mkdir(exist_ok=True)
        archive = tree.with_suffix(".tar")
        subprocess.run(["git", "archive", "-o", archive, EARLIER], cwd=HERE.parent, check=True)
        with tarfile.open(archive) as files:
            files.extractall(tree, filter="data")
    return tree


def _search_path(tree: Path) -> dict[str, str]:
    return {"PYTHONPATH": os.pathsep.join(str(tree / part) for part in ("", "core", "resources"))}


@contextlib.contextmanager
def _timer(tree: Path) -> Iterator[Callable[[str], float]]:
    command = [sys.executable, str(HERE / "release_jobs.py")]
    pipe, settings = subprocess.PIPE, os.environ | _search_path(tree)
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, env=settings, text=True) as process:

        def seconds(name: str) -> float:
            assert process.stdin and process.stdout
            print(name, file=process.stdin, flush=True)
            return float(process.stdout.readline())

        yield seconds


def _verdict(rounds: list[tuple[float, ...]]) -> str:
    """Each round has the earlier time, the present one, and perhaps P3's."""
    before, now, *_ = (1e3 * statistics.median(each) for each in zip(*rounds, strict=True))
    ratios = [statistics.median(r[at] / r[1] for r in rounds) for at in range(len(rounds[0]))]
    beside_p3 = "".join(f", {ratio:.0f} × P3" for ratio in ratios[2:])
    return f"{before:.4g} → {now:.4g} ms: {ratios[0]:.2f} ×{beside_p3}"


def model() -> Iterator[Row]:
    with _timer(_earlier_tree()) as earlier, _timer(HERE.parent) as present:
        for name, job in JOBS.items():
            file = sample(job.source) if job.source in LASER_SAMPLES else SYSTEMS.get(job.source)
            rounds: list[tuple[float, ...]] = []
            for _ in range(1 + (_ROUNDS if job.repeats > 5 else 3)):
                theirs = [p3_seconds(file, *conditions())] if file and not job.values else []
                rounds.append((earlier(name), present(name), *theirs))
            yield name, _verdict(rounds[1:])


def slider() -> Iterator[Row]:
    trees = _earlier_tree(), HERE.parent
    for preset in ("paper", "tomography-8m"):
        rounds = [
            tuple(probe("slider", preset, tree, **_search_path(tree))["median"] for tree in trees)
            for _ in range(3)
        ]
        yield f"slider to painted Overview, {preset}", _verdict(rounds)
