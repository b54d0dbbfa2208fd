"""What each command does. Heavy imports wait until a command needs them."""

import gc
import importlib
import json
import os
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable
from pathlib import Path

import aosynth
from aogui.cli.qt import application_module
from aosynth import Design, DesignError
from aosynth.design.band_lists import band_names
from aosynth.design.design import SPECS, with_remarks
from aosynth.design.keys import idle_warnings, parse_assignments
from aosynth.design.schema.fields import File, Text
from aosynth.design.study import Study, parse_variation
from aosynth.exports.text import printable
from aosynth.figures import FIGURES, STANDARD_FIGURES
from aosynth.inputs import loading
from aosynth.inputs.design import catalogue
from aosynth.inputs.design.guard import check_output
from aosynth.inputs.design.saving import check_design_output
from aosynth.inputs.files import write_text
from aosynth.inputs.links import resolve
from aosynth.inputs.pasted import as_typed

_INPUTS = ("table", "conditions", "catalogue", "targets", "image")
_OUTPUTS = ("csv", "fits", "profile_csv", "scopesim", "out")


def _as_typed(assignment: str) -> str:
    """A name or a path is taken letter for letter."""
    spec = SPECS.get(assignment.partition("=")[0].strip().lower())
    return assignment if isinstance(spec, Text | File) else as_typed(assignment)


def _check_outputs(arguments: Namespace, design: Design) -> None:
    outputs = [path for flag in _OUTPUTS if (path := getattr(arguments, flag, None))]
    inputs = [path for flag in _INPUTS if (path := getattr(arguments, flag, None))]
    for at, path in enumerate(outputs):
        check_output(path, design, outputs[:at], inputs=inputs)
    if path := getattr(arguments, "save", None):
        check_output(path, design, outputs, as_design=True, inputs=inputs)
        check_design_output(path, design)


def _design(arguments: Namespace, load: Callable[[str], Design] = aosynth.load) -> Design:
    values = parse_assignments(map(_as_typed, arguments.set))
    opened = load(arguments.design or "paper")
    design = opened.with_values(values)
    for each in (design, opened):  # A file that --set has unlinked is still the design file's.
        _check_outputs(arguments, each)
    return with_remarks(design, idle_warnings(design, values))


def _rules(arguments: Namespace) -> dict[str, object]:
    given = {
        "optimize_over": arguments.over,
        "max_rate_hz": arguments.max_rate,
        "gain_margin": arguments.gain_margin,
        "optimize_for": arguments.figure and Study().for_figure(arguments.figure).optimize_for,
    }
    return {name: value for name, value in given.items() if value is not None}


def _report(summary: dict[str, object], design: Design, as_json: bool) -> None:
    if as_json:
        print(json.dumps(summary, indent=2, allow_nan=False))
    else:
        from aogui.cli.printing import print_summary

        print_summary(summary, design)


def _bands(arguments: Namespace) -> tuple[str, ...]:
    return () if arguments.bands is None else band_names(arguments.bands)


def _warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {printable(warning)}", file=sys.stderr)


def run(arguments: Namespace) -> None:
    design, bands = _design(arguments), _bands(arguments)
    if arguments.screens and not arguments.fits:
        raise DesignError("--screens needs --fits.")
    from aosynth.computation import Computation
    from aosynth.result import Result

    work = Computation(resolve(design))
    summary = Result(work).summary()
    if bands:
        summary["bands"] = {name: Result(w).summary() for name, w in work.in_bands(bands).items()}
    if arguments.fits:
        from aosynth.exports.fits import write_fits

        write_fits(work, arguments.fits, arguments.screens, arguments.seed, bands)
    if arguments.scopesim:
        from aosynth.exports.scopesim import write_constant

        _warn(write_constant(work.resolved, arguments.scopesim, bands))
    if arguments.profile_csv:
        from aosynth.exports.tables import profile_csv

        write_text(arguments.profile_csv, profile_csv(work.resolved))
    _report(summary, design, arguments.json)


def optimize(arguments: Namespace) -> None:
    design, rules = _design(arguments), Study().changed(**_rules(arguments))
    from aosynth.computation import Computation
    from aosynth.studies.optimizer.study import find_optimum

    best = find_optimum(resolve(design), rules)
    if arguments.save:
        aosynth.save(best.design, arguments.save)
    chosen = with_remarks(best.design, design.origin.remarks)
    summary = aosynth.evaluate(chosen).summary() | {"values": best.values}
    if (name := rules.optimize_for) in FIGURES.keys() - STANDARD_FIGURES:
        summary[name] = FIGURES[name].read(Computation(resolve(chosen)))
    _report(summary, chosen, arguments.json)


def sweep(arguments: Namespace) -> None:
    design = _design(arguments)
    variations = [parse_variation(text) for text in arguments.vary]
    axes = {variation.key: variation.values for variation in variations}
    if len(axes) < len(variations):
        raise DesignError("A key is given to --vary twice.")
    if _rules(arguments) and not arguments.optimize:
        raise DesignError("--over, --figure, --max-rate and --gain-margin need --optimize.")
    rules = Study().changed(**_rules(arguments)) if arguments.optimize else None
    from aogui.cli.sweeping import write_sweep
    from aosynth.studies.sweep.plan import Plan

    write_sweep(Plan(resolve(design), axes, rules=rules), arguments.csv)


def field(arguments: Namespace) -> None:
    design, bands = _design(arguments), _bands(arguments)
    if not (arguments.fits or arguments.scopesim):
        raise DesignError("Say where the PSFs go: --fits OUT, --scopesim OUT.fits, or both.")
    from aogui.cli.sweeping import progress_bar
    from aosynth.exports.field_cube import write_field_cube
    from aosynth.exports.scopesim import write_varying
    from aosynth.studies.field import FieldPlan

    plan, notes = FieldPlan(resolve(design), arguments.half_width, arguments.count), []
    with progress_bar(plan.size * (bool(arguments.fits) + bool(arguments.scopesim))) as advance:
        if arguments.fits:
            write_field_cube(plan, arguments.fits, bands, advance)
        if arguments.scopesim:
            notes = write_varying(plan, arguments.scopesim, bands, advance)
    _warn([*aosynth.evaluate(design).warnings, *notes])


def deferred(module: str, name: str) -> Callable[[Namespace], object]:
    """A command of another module here, which is imported only once the design has been read."""

    def command(arguments: Namespace) -> object:
        resolved = resolve(_design(arguments))
        return getattr(importlib.import_module(f"aogui.cli.{module}"), name)(resolved, arguments)

    return command


def presets(arguments: Namespace) -> None:
    listed = {
        name: {"name": design.name, "description": design.description}
        for name, design in catalogue.presets().items()
    }
    if arguments.json:
        print(json.dumps(listed, indent=2))
    else:
        from aogui.cli.printing import print_presets

        print_presets(listed)


def has_display() -> bool:
    variables = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return not sys.platform.startswith("linux") or any(map(os.environ.get, variables))


def window(arguments: Namespace) -> int:
    if not has_display():
        design = _design(arguments)
        print("There is no display, so no window. Here is the budget instead.", file=sys.stderr)
        _report(aosynth.evaluate(design).summary(), design, as_json=False)
        return 0
    # The window finishes a TIPTOP file in its worker, but --set has to come after that.
    load = aosynth.load if arguments.set else loading.load
    named = _design(arguments, load) if arguments.design or arguments.set else None
    gc.disable()  # It would slow the imports; the window then collects on its own terms.
    return int(application_module().run_window(named, arguments.design, edited=bool(arguments.set)))


def screenshot(arguments: Namespace) -> None:
    design, out = _design(arguments), Path(arguments.out)
    if out.suffix.lower() != ".png":
        raise DesignError(f"Cannot write {out}: a screenshot's name must end in .png.")
    aosynth.evaluate(design)  # An unstable loop is bad input here too.
    application_module().take_screenshot(
        design, out, arguments.tab, arguments.panel, arguments.theme
    )
