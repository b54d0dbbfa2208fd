"""What takes a fresh process to measure: the window, start-up, and memory."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from jobs import Row
from peer import SYSTEMS

HERE = Path(__file__).resolve().parent
BUNDLE = HERE.parent / "dist" / "linux" / "aogui" / "aogui"
PACKAGE = Path(sys.executable).with_name("aogui")
_HOME = tempfile.TemporaryDirectory()
# A home of its own, so that the user's settings and unsaved work play no part.
_ENVIRONMENT = {k: v for k, v in os.environ.items() if not k.startswith(("XDG_", "PYTHON"))} | {
    "HOME": _HOME.name
}


def probe(name: str, preset: str, tree: Path = HERE.parent, **variables: str) -> dict[str, float]:
    started = time.time()
    command = [sys.executable, str(tree / "benchmarks" / "window.py"), name, preset]
    found: dict[str, float] = json.loads(
        subprocess.check_output(command, env=_ENVIRONMENT | variables)
    )
    return {key: value - started * (key in ("shown", "result")) for key, value in found.items()}


def window() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as empty:
        first = probe("start", "paper", NUMBA_CACHE_DIR=empty)
    starts = [probe("start", "paper") for _ in range(6)][1:]
    for key, name in (("shown", "window on screen"), ("result", "first result")):
        yield name, f"{statistics.median(start[key] for start in starts):.2f} s"
    yield "first result, first launch ever", f"{first['result']:.1f} s"
    yield "longest stall, first compilation", f"{1e3 * first['stall']:.0f} ms"
    yield "longest stall, 39 m sweep", f"{1e3 * probe('sweep', 'giant-39m')['stall']:.0f} ms"
    yield "slider to painted Overview, 8 m", f"{1e3 * probe('slider', 'paper')['median']:.1f} ms"
    dragged = probe("slider", "tomography-8m")["median"]
    yield "the same with four lasers and tomography", f"{1e3 * dragged:.1f} ms"
    live = probe("live", "paper")
    yield (
        "Live tab, and a slider meanwhile",
        f"{live['rate']:.0f} a second, {1e3 * live['slider']:.0f} ms",
    )
    with tempfile.TemporaryDirectory() as empty:
        first = probe("start", "multi-conjugate-8m", NUMBA_CACHE_DIR=empty)
    stall = 1e3 * first["stall"]
    yield "first launch ever with lasers, and its stall", f"{first['result']:.1f} s, {stall:.0f} ms"
    longest = probe("give-way", "paper")["longest"]
    yield "longest wait behind one of 300 random designs", f"{1e3 * longest:.0f} ms"


def peak_megabytes(*command: object) -> str:
    """Measured from a small parent, since a child starts with its parent's peak."""
    code = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    peak = int(subprocess.check_output([sys.executable, "-c", code, *map(str, command)]))
    return f"{peak * (1 if sys.platform == 'darwin' else 1024) / 1e6:.0f} MB"


def memory() -> Iterator[Row]:
    yield "peak of P3, 39 m", peak_megabytes(sys.executable, HERE / "peer.py", "39m")
    yield "peak of `aogui run`, 39 m", peak_megabytes(PACKAGE, "run", SYSTEMS["39m"])
    mirrors = (
        "mirror_heights_m=[6500,17500]",
        "mirror_pitches_m=[1.4,1.4]",
        "field_radius_arcsec=30",
    )
    several = [part for value in mirrors for part in ("--set", f"tomography.{value}")]
    several += ["--set", "tip_tilt.positions_arcsec=[[-50,-44],[62,-50],[-20,66]]"]
    yield (
        "39 m, six lasers, three mirrors",
        peak_megabytes(PACKAGE, "run", "tomography-39m", *several),
    )
    with tempfile.TemporaryDirectory() as folder:
        large = ("elt-like", "--set", "science.pixels=2048", "--fits", Path(folder) / "out.fits")
        yield "peak for `elt-like`, 2048² pixels", peak_megabytes(PACKAGE, "run", *large)
        for points in (10**4, 10**5):
            vary = ("--vary", f"loop.gain=0.1:0.8:{points}", "--csv", Path(folder) / "out.csv")
            yield (
                f"peak of a sweep of {points:,} points",
                peak_megabytes(PACKAGE, "sweep", "paper", *vary),
            )
    for name, size in probe("memory", "paper").items():
        yield f"window, {name} updates of a drag", f"{size:.0f} MB"


def _until_on_screen(program: Path) -> float:
    started = time.perf_counter()
    with subprocess.Popen([program, "paper"], env=_ENVIRONMENT) as process:
        search = ["xdotool", "search", "--onlyvisible", "--name", "section 4.1"]
        while subprocess.call(search, stdout=subprocess.DEVNULL) and process.poll() is None:
            time.sleep(0.02)
        elapsed = time.perf_counter() - started
        process.kill()
    return elapsed


def _until_printed(program: Path) -> float:
    started = time.perf_counter()
    subprocess.run(
        [program, "run", "paper", "--json"], env=_ENVIRONMENT, check=True, capture_output=True
    )
    return time.perf_counter() - started


def bundle() -> Iterator[Row]:
    if not (BUNDLE.exists() and sys.platform == "linux"):
        yield "start-up of the bundle", "not measured: it needs Linux, and `dev.py bundle` first"
        return
    yield from _first_starts()
    for name, measure in (("`run paper`", _until_printed), ("window on screen", _until_on_screen)):
        pairs = [(measure(BUNDLE), measure(PACKAGE)) for _ in range(22)][1:]
        frozen, installed = (statistics.median(times) for times in zip(*pairs, strict=True))
        yield (
            f"{name}: bundle, package",
            f"{frozen:.2f} s, {installed:.2f} s: {frozen / installed:.2f} ×",
        )


def _first_starts() -> Iterator[Row]:
    """Until a multi-conjugate result is printed."""
    command = [str(BUNDLE), "run", "multi-conjugate-8m", "--json"]

    def seconds(home: object) -> float:
        started = time.perf_counter()
        settings = _ENVIRONMENT | {"HOME": str(home)}
        subprocess.run(command, env=settings, check=True, capture_output=True)
        return time.perf_counter() - started

    rounds = []
    for _ in range(7):
        with tempfile.TemporaryDirectory() as home:
            rounds.append((seconds(home), seconds(home), seconds(BUNDLE)))
    times = (statistics.median(each) for each in zip(*rounds, strict=True))
    yield "bundle, MCAO: new home, again, no home", ", ".join(f"{each:.2f} s" for each in times)
