"""Reading a table or a linked file, and writing exports."""

import itertools
from collections.abc import Callable
from pathlib import Path

from aogui.state.requests import Emit, Piece
from aosynth import DesignError
from aosynth.exports.tables import profile_csv
from aosynth.inputs.files import write_text
from aosynth.inputs.links import Resolved
from aosynth.inputs.tables.profile import table_in_file


def read_table(emit: Emit, path: Path, as_link: bool) -> None:
    emit((table_in_file(path), path, as_link))


def check_link(emit: Emit, resolved: Resolved, key: str) -> None:
    from aosynth.computation import check_links

    try:
        check_links(resolved)
    except DesignError as error:
        if error.key == key:
            raise
    emit(Piece(values={key: resolved.design.value(key)}))


def counting(emit: Emit, total: int) -> Callable[[], None]:
    done = itertools.count(1)
    return lambda: emit(Piece(progress=next(done) / total))


def export_fits(
    emit: Emit,
    resolved: Resolved,
    path: Path,
    bands: tuple[str, ...],
    grid: tuple[float, int] | None,
    screens: int,
) -> None:
    from aosynth.computation import Computation
    from aosynth.exports.field_cube import write_field_cube
    from aosynth.exports.fits import write_fits
    from aosynth.studies.field import FieldPlan

    if grid is None:
        write_fits(Computation(resolved), path, screens, bands=bands)
    else:
        write_field_cube(FieldPlan(resolved, *grid), path, bands, counting(emit, grid[1] ** 2))


def export_scopesim(
    emit: Emit,
    resolved: Resolved,
    path: Path,
    bands: tuple[str, ...],
    grid: tuple[float, int] | None,
) -> None:
    from aosynth.exports.scopesim import write_constant, write_varying
    from aosynth.studies.field import FieldPlan

    if grid is None:
        notes = write_constant(resolved, path, bands)
    else:
        notes = write_varying(FieldPlan(resolved, *grid), path, bands, counting(emit, grid[1] ** 2))
    emit(Piece(remarks=tuple(notes)))


def export_profile(emit: Emit, resolved: Resolved, path: Path) -> None:
    write_text(path, profile_csv(resolved))
