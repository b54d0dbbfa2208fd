"""The commands and their flags."""

import argparse
from collections.abc import Callable, Sequence
from typing import NoReturn

from aogui.cli import commands
from aogui.cli.commands import deferred
from aosynth import DesignError, __version__

_DESIGN_HELP = "a design file, a TIPTOP file, a FITS, PNG or SVG export, or a preset's name"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise DesignError(f"{message}. See `{self.prog} --help`.")


def _add_set(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a value, written as in TOML or as a bare word; may be repeated",
    )


def _add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print strict JSON")


def _add_images(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--bands", metavar="J,H,K", help="also in these bands; a number is a wavelength in µm")
    add("--scopesim", metavar="OUT.fits", help="write PSFs for ScopeSim, one for each band")


def _add_optimizer(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--over", choices=("both", "integration", "gain"), help="what to optimise (default both)")
    add("--figure", metavar="NAME", help="the figure to make best (default total_nm)")
    add("--max-rate", type=float, metavar="HZ", help="highest frame rate (default 10000)")
    add(
        "--gain-margin",
        type=float,
        metavar="SHARE",
        help="of the largest stable gain (default 0.9)",
    )


def _commands() -> tuple[_Parser, list[str]]:
    parser = _Parser(
        prog="aogui",
        description="Predict how an adaptive optics system will perform. "
        "With no command, `aogui [DESIGN] [--set KEY=VALUE]` opens the window.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"aogui {__version__}")
    group = parser.add_subparsers(title="commands", metavar="COMMAND", required=True, prog="aogui")

    def command(name: str, action: Callable[..., object], summary: str) -> argparse.ArgumentParser:
        added = group.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        added.set_defaults(command=action)
        if name != "presets":
            added.add_argument("design", metavar="DESIGN", help=_DESIGN_HELP)
            _add_set(added)
        return added

    run = command("run", commands.run, "print the budget and the metrics")
    _add_json(run)
    run.add_argument("--fits", metavar="OUT", help="write the PSF, OTF, spectra and design")
    run.add_argument(
        "--screens", type=int, default=0, metavar="N", help="add N phase screens to the FITS file"
    )
    run.add_argument("--seed", type=int, default=0, help="of the screens (default 0)")
    run.add_argument("--profile-csv", metavar="OUT", help="write the turbulence profile")
    _add_images(run)

    sweep = command("sweep", commands.sweep, "evaluate a grid of designs, as CSV")
    sweep.add_argument(
        "--vary",
        action="append",
        required=True,
        metavar="KEY=FROM:TO:COUNT",
        help="add :log for a log axis; or KEY=A,B,C; or KEY+KEY=… to move two together",
    )
    sweep.add_argument("--optimize", action="store_true", help="optimise the loop at each point")
    sweep.add_argument("--csv", metavar="OUT", help="write here, not to standard output")
    _add_optimizer(sweep)

    optimize = command("optimize", commands.optimize, "find the best integration time and gain")
    _add_json(optimize)
    optimize.add_argument("--save", metavar="OUT", help="write the optimised design")
    _add_optimizer(optimize)

    field = command("field", commands.field, "write a grid of PSFs across the field")
    field.add_argument("--fits", metavar="OUT", help="the cube to write")
    field.add_argument(
        "--half-width", type=float, default=60.0, metavar="ARCSEC", help="default 60"
    )
    field.add_argument("--count", type=int, default=5, metavar="N", help="PSFs across (default 5)")
    _add_images(field)

    coverage = command(
        "coverage",
        deferred("covering", "report_coverage"),
        "find on how much sky a Strehl is reached",
    )
    add = coverage.add_argument
    add("--strehl", required=True, metavar="0.1,0.3", help="the Strehl ratios to reach")
    add("--latitude", type=float, default=30.0, metavar="DEG", help="galactic (default 30)")
    add("--longitude", type=float, default=90.0, metavar="DEG", help="galactic (default 90)")
    add("--patrol", type=float, default=60.0, metavar="ARCSEC", help="radius (default 60)")
    add("--no-optimize", action="store_true", help="keep the design's loop for every star")
    add("--csv", metavar="OUT", help="also write a table")
    _add_json(coverage)

    _add_json(
        command(
            "check", deferred("reviewing", "check"), "test the requirements; exit with 1 on a miss"
        )
    )

    conditions = command(
        "conditions", deferred("reviewing", "conditions"), "find a figure's spread over a site"
    )
    add = conditions.add_argument
    add("table", metavar="TABLE", help="a site monitor's table, or elt-quartiles")
    add("--figure", default="strehl", metavar="NAME", help="any of a sweep's (default strehl)")
    add("--optimize", action="store_true", help="optimise the loop for each row")
    add("--csv", metavar="OUT", help="write the outcome for each row")
    _add_json(conditions)

    report = command("report", deferred("reviewing", "report"), "write a PDF for a design review")
    add = report.add_argument
    add("out", metavar="OUT.pdf")
    add("--sections", metavar="budget,field,…", help="default: all that apply")
    add("--conditions", metavar="TABLE", help="for the section of that name")
    add("--bands", default="J,H,K", metavar="J,H,K", help="for the section on the PSF")
    _add_json(report)

    exposure = command("exposure", deferred("observing", "exposure"), "find S/N and the limits")
    exposure.add_argument("--bands", metavar="J,H,K", help="in each of these bands")
    _add_json(exposure)

    stars = command("stars", deferred("observing", "stars"), "rank a catalogue's guide stars")
    add, which = stars.add_argument, stars.add_mutually_exclusive_group(required=True)
    add("catalogue", metavar="CATALOGUE", help="CSV, TSV, ECSV, IPAC, VOTable or FITS")
    which.add_argument("--target", metavar='"RA DEC"', help="in degrees, or sexagesimal")
    which.add_argument("--targets", metavar="TABLE", help="find the best for each of these")
    add("--patrol", type=float, default=60.0, metavar="ARCSEC", help="radius (default 60)")
    add("--position-angle", type=float, default=0.0, metavar="DEG", help="of +y, east of north")
    add("--epoch", type=float, metavar="YEAR", help="apply proper motions up to then")
    add("--no-optimize", action="store_true", help="keep the design's loop for every star")
    add("--csv", metavar="OUT", help="write every choice")
    add("--save", metavar="OUT", help="write the design with the best")
    _add_json(stars)

    fit = command("fit", deferred("fitting", "fit"), "fit the design to a star in an image")
    add = fit.add_argument
    add("image", metavar="IMAGE", help="a FITS file")
    add("--pixel-mas", type=float, metavar="P", help="the pixel scale (default: the header's)")
    add("--at", metavar="X,Y", help="the star's pixel, from 0 (default: the brightest)")
    add("--box", type=int, metavar="N", help="pixels across (default: up to 256)")
    add("--free", metavar="KEY,…", help="in place of the seeing, the extra error and the jitter")
    add("--zernikes", type=int, default=0, metavar="N", help="also fit so many, from focus on")
    add("--hdu", metavar="NAME", help="an extension's name or number")
    add("--plane", type=int, metavar="N", help="of a cube, from 0 (default: their mean)")
    add("--save", metavar="OUT", help="write the fitted design")
    add("--fits", metavar="OUT", help="write the model and the residual")
    _add_json(fit)

    shot = command("screenshot", commands.screenshot, "draw the window, without a display")
    shot.add_argument("out", metavar="OUT.png")
    shot.add_argument("--tab", metavar="NAME", help="the tab to show, such as spectra")
    shot.add_argument(
        "--panel", choices=("system", "turbulence", "mirror", "asterism", "errors", "camera")
    )
    shot.add_argument("--theme", choices=("light", "dark"), default="light")

    _add_json(command("presets", commands.presets, "list the presets"))
    return parser, list(group.choices)


def parse(argv: Sequence[str]) -> argparse.Namespace:
    parser, names = _commands()
    if argv and argv[0] in (*names, "-h", "--help", "--version"):
        return parser.parse_args(argv)
    window = _Parser(prog="aogui", allow_abbrev=False)
    window.add_argument("design", metavar="DESIGN", nargs="?", help=_DESIGN_HELP)
    _add_set(window)
    window.set_defaults(command=commands.window)
    arguments, extra = window.parse_known_args(argv)
    if extra:
        window.error(
            f"unrecognized arguments: {' '.join(extra)} (the commands are {', '.join(names)})"
        )
    return arguments
