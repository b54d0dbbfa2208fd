"""The commands for a design review: `check`, `conditions` and `report`."""

import contextlib
import sys
from argparse import Namespace
from pathlib import Path

from aogui.cli.printing import print_json, print_sheets
from aogui.cli.qt import application_module
from aogui.cli.sweeping import executor_for, progress_bar
from aogui.report.blocks import TITLES, Report, lacking
from aosynth import DesignError
from aosynth.charts import review
from aosynth.charts.conditions import distribution_figures
from aosynth.computation import Computation
from aosynth.design.band_lists import band_names, in_bands
from aosynth.design.schema.fields import show
from aosynth.design.study import Study
from aosynth.exports.conditions import written_to
from aosynth.inputs.design.design_file import study_in
from aosynth.inputs.links import Resolved, resolve
from aosynth.requirements import reviewed
from aosynth.studies.conditions import Survey
from aosynth.studies.sweep.running import each_in_parallel

MISSED = 1


def check(resolved: Resolved, arguments: Namespace) -> int:
    work = Computation(resolved)
    found = reviewed(work)
    if arguments.json:
        listed = [verdict._asdict() for verdict in found]
        print_json(
            {"requirements": listed, "sizing": work.sizing._asdict(), "warnings": work.warnings}
        )
    else:
        sheets = [review.requirements(work.design, found, has_margins=True)] * bool(found)
        verdict = f"{sum(each.met for each in found)} of {len(found)} requirements are met."
        said = verdict if found else "The design has no requirements."
        print_sheets(work.design, [*sheets, review.sizing(work)], work.warnings, said)
    return 0 if all(verdict.met for verdict in found) else MISSED


def conditions(resolved: Resolved, arguments: Namespace) -> None:
    rules = Study() if arguments.optimize else None
    survey = Survey(resolved, arguments.table, arguments.figure, rules)
    with contextlib.ExitStack() as stack:
        executor = executor_for(survey.table.rows, bool(rules), stack)
        outcomes = survey.outcomes(lambda task, every: each_in_parallel(task, every, executor))
        advance = stack.enter_context(progress_bar(survey.table.rows, not sys.stderr.isatty()))
        for _ in written_to(arguments.csv, survey, outcomes) if arguments.csv else outcomes:
            advance()
    found = survey.distribution()
    if arguments.json:
        names = ("figure", "count", "skipped", "percentiles", "met", "warnings")
        print_json({name: getattr(found, name) for name in names})
    else:
        sheet = distribution_figures(found, resolved.design, finished=True)["percentiles"]
        print_sheets(resolved.design, [sheet], found.warnings)


def _sections(text: str) -> tuple[str, ...]:
    names = tuple(text.lower().replace(",", " ").split())
    if unknown := [name for name in names or [text] if name not in TITLES]:
        raise DesignError(
            f"There is no section {show(unknown[0])}: choose from {', '.join(TITLES)}."
        )
    return names


def report(resolved: Resolved, arguments: Namespace) -> None:
    from aogui.report.sections import Contents, compose

    design, out, table = resolved.design, Path(arguments.out), arguments.conditions or ""
    if out.suffix.lower() != ".pdf":
        raise DesignError(f"Cannot write {out}: a report's name must end in .pdf.")
    pins, study = (
        tuple((letter, resolve(pin)) for letter, pin in design.origin.pins),
        study_in(design),
    )
    idle = {*lacking(design, bool(pins), bool(table)), *["sweep"] * (study is None)}
    usual = tuple(name for name in TITLES if name not in idle)
    sections = usual if arguments.sections is None else _sections(arguments.sections)
    if table:
        Survey(resolved, table, "strehl", None)  # A bad one is refused, and not merely reported.
    bands = tuple(in_bands(design, band_names(arguments.bands)))
    pieces: list[object] = []
    with progress_bar(len(set(sections)) + 1, not sys.stderr.isatty()) as advance:

        def keep(piece: object) -> None:
            pieces.append(piece)
            advance()

        compose(keep, Contents(resolved, sections, pins, study or Study(), bands, table))
    (whole,) = (piece for piece in pieces if isinstance(piece, Report))
    pages = application_module().print_report(whole, out)
    if arguments.json:
        print_json(
            {"path": str(out), "sections": [n for n in TITLES if n in sections], "pages": pages}
        )
    else:
        print(f"Wrote {out}: {pages} pages.")
