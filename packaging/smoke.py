"""Try the frozen program as a user would: away from the clone, with an empty environment."""

import contextlib
import csv
import json
import math
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import platformdirs
from astropy import units
from astropy.io import fits
from astropy.table import Table

import aosynth
from aosynth.inputs.design.catalogue import presets
from aosynth.paths import on_disk
from aosynth.runtime.processors import targets
from aosynth.studies import rank_stars, sky_coverage
from frozen import Frozen, home_at, wait_for
from keystrokes import press_in
from places import ROOT, THIS


def the_same_numbers_as_from_source(program: Frozen) -> None:
    for name in presets():
        program.check(name)
    assert "Error budget" in program.run("run", "paper")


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
    assert "\\u" not in program.run("coverage", "paper", "--strehl", 0.3, "--no-optimize")
    assert math.isclose(found[0], sky_coverage(aosynth.load("keck-laser"), [0.3])[0], rel_tol=1e-3)


def catalogues_and_an_exposure(program: Frozen) -> None:
    stars = Table({"ra": [1.001, 1.003], "dec": [0.0, 0.0], "phot_g_mean_mag": [9.0, 8.0]})
    stars["pmra"], stars["pmdec"], stars["ref_epoch"] = 0.1 * units.arcsec / units.yr, 0.0, 2016.0
    best = rank_stars(aosynth.load("paper"), stars, (1, 0), epoch=2030, optimize=False)[0].strehl
    for kind in ("ascii.csv", "ascii.ecsv", "ascii.ipac", "votable", "fits"):
        stars.write(program.work / kind, format=kind)
        options = "--target", "1 0", "--epoch", 2030, "--no-optimize", "--json"
        found = json.loads(program.run("stars", "paper", kind, *options))["choices"][0]["strehl"]
        assert math.isclose(found, best, rel_tol=1e-5) == (kind != "ascii.csv")  # It has no units.
    assert "Limiting magnitude" in program.run("exposure", "paper", "--bands", "J,K")


def a_fit(program: Frozen) -> None:
    program.run("run", "general-4m", "--set", "atmosphere.seeing_arcsec=0.9", "--fits", "star.fits")
    found = json.loads(program.run("fit", "general-4m", "star.fits", "--zernikes", 2, "--json"))
    assert math.isclose(found["values"]["atmosphere.seeing_arcsec"], 0.9, rel_tol=0.02)


def a_design_review(program: Frozen) -> None:
    assert "actuators" in program.run("check", "paper", "--json")
    assert json.loads(program.run("conditions", "paper", "elt-quartiles", "--json"))["count"] == 4
    program.run("report", "paper", "review.pdf", "--sections", "budget,psf,sizing")
    assert (program.work / "review.pdf").stat().st_size > 30_000


def screenshots(program: Frozen) -> None:
    for tab in ("overview", "image", "field", "stars", "fit"):
        program.run("screenshot", "paper", f"{tab}.png", "--tab", tab)
        assert (program.work / f"{tab}.png").stat().st_size > 30_000


def with_no_writable_home(program: Frozen) -> None:
    (blocked := program.work / "a file, not a folder").touch()
    program.check("multi-conjugate-8m", **home_at(blocked))


def a_long_path_and_a_second_drive(program: Frozen) -> None:
    """The clone is on a second drive under Wine, and on GitHub's Windows machines."""
    deep = program.work.joinpath(*["Études et résultats 2026"] * 12)
    on_disk(deep).mkdir(parents=True)
    program.run("optimize", ROOT / "tests/data/format-1.fits", "--save", deep / "a.toml")
    linked = f"static.map_file={ROOT / 'tests/data/faults/padded-map.fits'}"
    program.run("optimize", deep / "a.toml", "--set", linked, "--save", deep / "b.toml")
    program.check(deep / "b.toml", "--fits", deep / "b.fits")


def each_processors_kernels(program: Frozen) -> None:
    for name in targets():
        for design in ("paper", "multi-conjugate-8m"):
            program.check(design, NUMBA_CPU_NAME=name)


def the_real_window(program: Frozen) -> None:
    """Optimise and export by keyboard; kill the program; recover; open the manual; quit."""
    if sys.platform == "darwin":
        print("  Skipped: nothing here presses keys on macOS.")
        return
    documents = platformdirs.user_documents_path() if sys.platform == "win32" else program.home
    with program.window("paper") as first:
        try:
            press_in("section 4.1", "ctrl+l")
            wait_for(lambda: list(program.home.rglob("recovery/[!.]*.json")), "the unsaved work")
            press_in("section 4.1", "ctrl+p")
            press_in("Sections of the report", "Return")
            press_in("Export a report", "Return")
            (report,) = wait_for(lambda: list(documents.glob("jolissaint*.pdf")), "the report")
            report.unlink()
        finally:
            first.kill()
    with program.window() as second:
        try:
            press_in("^aogui$", "alt+y")
            press_in(r"section 4\.1\*", "ctrl+s")
            press_in("Save the design", "Return")
            (saved,) = wait_for(lambda: list(documents.glob("jolissaint*.toml")), "the design")
            assert aosynth.load(saved).loop.integration_ms > 5, "The optimum was not recovered."
            saved.unlink()
            press_in("section 4.1", "F1")
            press_in("aogui manual", "Escape")
            press_in("section 4.1", "ctrl+q")
            assert second.wait(30) == 0
        finally:
            second.kill()
    (log,) = program.home.rglob("aogui.log")
    assert not log.read_text("utf-8"), log.read_text("utf-8")


def nothing_was_compiled(program: Frozen) -> None:
    """What is compiled goes into the home folder, as a processor without kernels then shows."""
    assert not (compiled := list(program.home.rglob("*.kernel"))), compiled
    if len(targets()) > 1:
        program.check("paper", NUMBA_CPU_NAME="x86-64-v2")
        assert list(program.home.rglob("*.kernel"))


@contextlib.contextmanager
def _away_from_the_clone(place: Path) -> Iterator[Path]:
    if sys.platform == "win32":
        from installed import installed

        with installed() as folder:
            yield folder
    else:
        built = THIS.folder.with_suffix(".app" * (sys.platform == "darwin"))
        yield shutil.copytree(built, place / "Prógrams and tools" / built.name, symlinks=True)


def main() -> None:
    checks = (
        the_same_numbers_as_from_source,
        each_processors_kernels,
        readers_and_a_fits_export,
        a_long_path_and_a_second_drive,
        an_optimised_sweep_on_a_process_pool,
        sky_coverage_with_a_laser,
        catalogues_and_an_exposure,
        a_fit,
        a_design_review,
        screenshots,
        with_no_writable_home,
        the_real_window,
        nothing_was_compiled,
    )
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as place,
        _away_from_the_clone(Path(place)) as folder,
    ):
        program = Frozen(folder, Path(place))
        for check in checks:
            print(check.__name__.replace("_", " ").capitalize(), flush=True)
            check(program)
    print("The frozen program passed every check.")


if __name__ == "__main__":
    main()
