"""Tables for a terminal. Users' text is never read as markup."""

import json
from collections.abc import Iterable
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from aosynth import Design
from aosynth.charts.shapes import Figure, Sheet
from aosynth.design.wording import with_band
from aosynth.exports.text import budget_rows, figure_rows, printable, rounded


def _console() -> Console:
    return Console(markup=False, highlight=False, emoji=False)


def _plain_table(*headings: str) -> Table:
    return Table(*headings, box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)


def _table(heading: str, unit: str, rows: list[tuple[str, str, str]]) -> Table:
    table = _plain_table(heading)
    table.add_column(justify="right")
    table.add_column(unit)
    for row in rows:
        table.add_row(*map(printable, row))
    return table


def _band_table(bands: dict[str, dict[str, Any]], aperture: float) -> Table:
    columns = {
        "strehl": "Strehl",
        "fwhm_mas": "FWHM (mas)",
        "ee50_diameter_mas": "Half-energy Ø (mas)",
        "ensquared_energy": f"In a {aperture:g} mas square",
    }
    table = _plain_table("Band")
    for heading in columns.values():
        table.add_column(heading, justify="right")
    for name, summary in bands.items():
        table.add_row(name + " µm" * name[0].isdigit(), *(rounded(summary[key]) for key in columns))
    return table


def _print_warnings(console: Console, warnings: Iterable[str]) -> None:
    for warning in dict.fromkeys(warnings):
        console.print(f"Warning: {printable(warning)}", style="yellow", soft_wrap=True)


def print_summary(summary: dict[str, Any], design: Design) -> None:
    console = _console()
    console.print(printable(summary["name"]), style="bold", end="\n\n")
    if values := summary.get("values"):
        chosen = [(key, f"{value:.4g}", "") for key, value in values.items()]
        console.print(_table("Best loop", "", chosen), "")
    console.print(_table("Error budget", "", budget_rows(summary, design)), "")
    console.print(_table("Figures", "", figure_rows(summary, design)))
    bands = summary.get("bands", {})
    if bands:
        console.print("", _band_table(bands, summary["aperture_mas"]))
    _print_warnings(console, (w for each in (summary, *bands.values()) for w in each["warnings"]))


def print_coverage(
    design: Design, patrol_arcsec: float, columns: dict[str, list[Any]], warnings: list[str]
) -> None:
    console = _console()
    console.print(printable(design.name), style="bold", end="\n\n")
    heading = f"Share of the sky, with stars within {patrol_arcsec:g}″"
    table = _plain_table(with_band("Strehl", design), heading)
    for strehl, chance, *errors in zip(*columns.values(), strict=True):
        error = "".join(f" ± {100 * each:.1f}" for each in errors)
        table.add_row(f"{strehl:g}", f"{rounded(100 * chance, 3)}{error} %")
    console.print(table)
    _print_warnings(console, warnings)


def print_presets(presets: dict[str, dict[str, str]]) -> None:
    table = Table(
        "Preset", "What it is", box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, leading=1
    )
    table.columns[0].no_wrap = True
    for name, preset in presets.items():
        table.add_row(name, f"{preset['name']}. {preset['description']}")
    _console().print(table)


def print_json(content: object) -> None:
    print(json.dumps(content, indent=2, allow_nan=False))


def print_sheets(
    design: Design, sheets: Iterable[Figure], warnings: Iterable[str], verdict: str = ""
) -> None:
    console = _console()
    console.print(printable(design.name), style="bold", end="\n\n")
    for sheet in (each for each in sheets if isinstance(each, Sheet)):
        table = _plain_table(*sheet.headings)
        for column, style in zip(table.columns, ("<", *sheet.formats), strict=True):
            column.justify, column.overflow = "left" if style == "<" else "right", "fold"
        for line in sheet.lines:
            table.add_row(*map(printable, sheet.texts(line)), style="red" * line.is_alarming)
        console.print(table, "")
    _print_warnings(console, warnings)
    if verdict:
        console.print(printable(verdict), style="bold", soft_wrap=True)
