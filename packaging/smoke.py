"""Try the frozen program as a user would: away from the clone, with an empty environment."""

import csv
import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from astropy.io import fits

import aosynth
from aosynth.inputs.design.catalogue import presets
from aosynth.studies import sky_coverage

ROOT = Path(__file__).resolve().parent.parent
_BUILT = {
    "win32": ("aogui", "aogui-cli.exe"),
    "darwin": ("aogui.app", "Contents/MacOS/aogui"),
}.get(sys.platform, ("aogui", "aogui"))


def _home_at(folder: object) -> dict[str, str]:
    """Windows ignores HOME. There, platformdirs asks the system, unless this overrides it."""
    return dict.fromkeys(("HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA"), str(folder))


class Frozen:
    def __init__(self, place: Path) -> None:
        self.folder = place / "Prógrams and tools" / _BUILT[0]
        shutil.copytree(ROOT / "dist" / _BUILT[0], self.folder, symlinks=True)
        self.home, self.work = place / "home", place / "my wörk"
        self.home.mkdir()
        self.work.mkdir()
        kept = ("SYSTEMROOT", "TEMP", "USERPROFILE", "LOCALAPPDATA")  # Windows cannot do without.
        self.environment = _home_at(self.home) | {k: os.environ[k] for k in kept if k in os.environ}

    def start(
        self, *arguments: object, cwd: Path | None = None, **variables: str
    ) -> subprocess.Popen[bytes]:
        command = [str(part) for part in (self.folder / _BUILT[1], *arguments)]
        return subprocess.Popen(
            command,
            cwd=cwd or self.work,
            env=self.environment | variables,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
        )

    def run(self, *arguments: object, cwd: Path | None = None, **variables: str) -> str:
        with self.start(*arguments, cwd=cwd, **variables) as process:
            out = process.communicate(timeout=300)[0]
        assert process.returncode == 0, f"aogui {arguments} exited with {process.returncode}"
        return out.decode(errors="replace")

    def check(self, design: object, *options: object, **variables: str) -> None:
        """It gives the same numbers as the source does."""
        found = json.loads(self.run("run", design, "--json", *options, cwd=None, **variables))
        expected: dict[str, Any] = aosynth.evaluate(aosynth.load(str(design))).summary()
        found, expected = (summary | summary["budget_nm"] for summary in (found, expected))
        for name, value in expected.items():
            if isinstance(value, float):
                assert math.isclose(found[name], value, rel_tol=1e-5), (
                    design,
                    name,
                    found[name],
                    value,
                )


def the_same_numbers_as_from_source(program: Frozen) -> None:
    for name in presets():
        program.check(name)
    assert "Error budget" in program.run("run", "paper")


def kernels_are_compiled_once_and_found_from_any_folder(program: Frozen) -> None:
    for name in ("general-4m", "multi-conjugate-8m"):
        log = program.run("run", name, cwd=program.home, NUMBA_DEBUG_CACHE="1")
        assert "data loaded" in log and "data saved" not in log, log
    assert list(program.home.rglob("correction_kernel.*.nbi")), "The kernels are not in its home."
    assert not list(program.folder.rglob("*.nbi")), (
        "Kernels were written among the program's files."
    )


def readers_and_a_fits_export(program: Frozen) -> None:
    work, x = program.work, np.arange(-32, 33) / 8
    fits.writeto(
        work / "poke.fits",
        0.2 ** (x**2 + x[:, None] ** 2),
        fits.Header({"P2PDX_M": 1, "C2CDX_M": 8}),
    )
    (work / "poke.txt").write_text("".join(f"{r} {0.2**r**2}\n" for r in x[32:]), "utf-8")
    fits.writeto(work / "pupil.fits", (np.hypot(x, x[:, None]) < 4).astype(float))
    fits.writeto(work / "astigmatism.fits", 10 * np.outer(x, x), fits.Header({"BUNIT": "nm"}))
    columns = [
        fits.Column("H", "D", "km", array=[0, 9]),
        fits.Column("WEIGHT", "D", array=[70, 30]),
    ]
    fits.BinTableHDU.from_columns(columns).writeto(work / "site.fits")
    (work / "site.csv").write_text("height_m;weight\n0;0,7\n9000;0,3\n", "utf-16")
    (work / "system.yml").write_text(
        "telescope: {TelescopeDiameter: 4}\natmosphere: {Seeing: 1}\nDM: {DmPitchs: 0.3}\n"
        "sources_science: {Wavelength: 2e-6}\nsources_HO: {Wavelength: 6e-7}\n"
        "sensor_HO: {NumberLenslets: 12}\n",
        "utf-8",
    )
    for poke, site in (("poke.fits", "site.csv"), ("poke.txt", "site.fits")):
        links = {
            "dm.influence_file": poke,
            "atmosphere.profile_file": site,
            "telescope.pupil_file": "pupil.fits",
            "static.map_file": "astigmatism.fits",
        }
        values = {key: work / name for key, name in links.items()} | {"dm.influence": "file"}
        aosynth.save(aosynth.load("paper").with_values(values), work / "linked.toml")
        program.check(work / "linked.toml", "--fits", "résult.fits", "--screens", 2)
    fits.open(work / "résult.fits", memmap=False, lazy_load_hdus=False).verify("exception")
    for design in (work / "résult.fits", work / "system.yml", ROOT / "benchmarks" / "peer-8m.ini"):
        program.check(design)
    program.run("field", "wide-field-8m", "--fits", "cube.fits", "--count", 2)
    program.run("run", "paper", "--bands", "J,K", "--scopesim", "scopesim.fits")


def an_optimised_sweep_on_a_process_pool(program: Frozen) -> None:
    program.run(
        "sweep",
        "paper",
        "--vary",
        "guide_star.magnitude=4:12:81",
        "--optimize",
        "--csv",
        "sweep.csv",
    )
    rows = list(csv.DictReader((program.work / "sweep.csv").read_text("utf-8").splitlines()))
    best = aosynth.evaluate(aosynth.optimize(aosynth.load("paper"))).strehl
    assert len(rows) == 81 and math.isclose(float(rows[-1]["strehl"]), best, rel_tol=1e-3)


def sky_coverage_with_a_laser(program: Frozen) -> None:
    found = json.loads(program.run("coverage", "keck-laser", "--strehl", 0.3, "--json"))["coverage"]
    assert math.isclose(found[0], sky_coverage(aosynth.load("keck-laser"), [0.3])[0], rel_tol=1e-3)


def screenshots(program: Frozen) -> None:
    for tab in ("overview", "image", "field"):
        program.run("screenshot", "paper", f"{tab}.png", "--tab", tab)
        assert (program.work / f"{tab}.png").stat().st_size > 30_000


def with_no_writable_home(program: Frozen) -> None:
    (blocked := program.work / "a file, not a folder").touch()
    program.check("paper", **_home_at(blocked))


def _wait_for(found: Callable[[], Any], what: str) -> Any:
    deadline = time.monotonic() + 90
    while not (value := found()):
        assert time.monotonic() < deadline, f"No sign of {what}."
        time.sleep(0.1)
    return value


def _xdotool(*arguments: object) -> str:
    return subprocess.run(
        ["xdotool", *map(str, arguments)], capture_output=True, text=True
    ).stdout.strip()


def _focus(title: str) -> None:
    window = _wait_for(lambda: _xdotool("search", "--onlyvisible", "--name", title), title)
    _xdotool("windowfocus", "--sync", window.split()[-1])
    time.sleep(0.7)


def the_real_window(program: Frozen) -> None:
    """Optimise and export by keyboard; kill the program; recover; open the manual; quit."""
    if sys.platform != "linux":
        print("  Skipped: it needs xdotool.")
        return
    screen = {name: os.environ[name] for name in ("DISPLAY", "XAUTHORITY") if name in os.environ}
    with program.start("paper", cwd=None, **screen) as first:
        try:
            _focus("section 4.1")
            _xdotool("key", "ctrl+l")
            _wait_for(
                lambda: list(program.home.rglob("recovery/[!.]*.json")), "the unsaved work's copy"
            )
            _xdotool("key", "ctrl+p")
            _focus("Export a report")
            _xdotool("key", "Return")
            _wait_for(lambda: list(program.home.glob("[!.]*.pdf")), "the report")
        finally:
            first.kill()
    with program.start(cwd=None, **screen) as second:
        try:
            _focus("^aogui$")
            _xdotool("key", "alt+y")
            _focus(r"section 4\.1\*")
            _xdotool("key", "ctrl+s")
            _focus("Save the design")
            _xdotool("key", "Return")
            (saved,) = _wait_for(
                lambda: list(program.home.glob("jolissaint*.toml")), "the saved design"
            )
            assert aosynth.load(saved).loop.integration_ms > 5, "The optimum was not recovered."
            _focus("section 4.1")
            _xdotool("key", "F1")
            _focus("aogui manual")
            _xdotool("key", "Escape")
            _focus("section 4.1")
            _xdotool("key", "ctrl+q")
            assert second.wait(30) == 0
        finally:
            second.kill()
    (log,) = program.home.rglob("aogui.log")
    assert not log.read_text("utf-8"), log.read_text("utf-8")


def main() -> None:
    checks = (
        the_same_numbers_as_from_source,
        kernels_are_compiled_once_and_found_from_any_folder,
        readers_and_a_fits_export,
        an_optimised_sweep_on_a_process_pool,
        sky_coverage_with_a_laser,
        screenshots,
        with_no_writable_home,
        the_real_window,
    )
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as place:
        program = Frozen(Path(place))
        for check in checks:
            print(check.__name__.replace("_", " ").capitalize(), flush=True)
            check(program)
    print("The frozen program passed every check.")


if __name__ == "__main__":
    main()
