"""A frame, and the fit to a star in it."""

from __future__ import annotations

import functools
import time
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from aogui.state.requests import Emit, Piece
from aosynth import Design
from aosynth.exports.text import printable
from aosynth.inputs.links import Resolved
from aosynth.runtime.blas import one_blas_thread

if TYPE_CHECKING:
    from aosynth.inputs.images.star_frame import StarFrame
    from aosynth.studies.fit.solver import Point
    from aosynth.studies.fit.study import Fitter, Watch

_UPDATE_SECONDS = 0.12


class FrameFile(NamedTuple):
    path: str
    stamp: object
    hdu: str | None
    plane: Any


@dataclass(frozen=True, kw_only=True)
class Fitted(Piece):
    design: Design


@functools.lru_cache(maxsize=1)
def _frame(source: FrameFile | Resolved) -> StarFrame:
    """For a design, a made-up one."""
    from aosynth.inputs.images.star_frame import read_frame
    from aosynth.studies.fit.example import example_frame

    if isinstance(source, Resolved):
        return example_frame(source)
    return read_frame(source.path, source.hdu, source.plane)


@one_blas_thread
def frame(emit: Emit, source: FrameFile | Resolved) -> None:
    from aosynth.charts.fit import frame_picture

    title = "A made-up frame" if isinstance(source, Resolved) else printable(Path(source.path).name)
    emit(Piece({"fit-frame": frame_picture(_frame(source).values, title)}))


def _fitter(resolved: Resolved, source: FrameFile | Resolved, options: tuple[Any, ...]) -> Fitter:
    from aosynth.studies.fit.study import FitOptions, Fitter

    return Fitter(resolved, _frame(source), FitOptions(*options))


def _shown_now_and_again(emit: Emit, fitter: Fitter) -> Watch:
    import numpy as np

    from aosynth.charts.fit import Match, match_figures, sheet_so_far

    due = 0.0

    def show(done: float, point: Point) -> None:
        nonlocal due
        if time.perf_counter() > due:
            cutout, (x, y) = fitter.cutout, point.stars[0] + fitter.cutout.corner
            left = np.where(cutout.used, cutout.values - point.model, np.nan)
            pixel = float(point.design.science.pixel_mas)
            match = Match(point.model, left, point.amounts[-1], cutout.corner, (x, y), pixel)
            sheet = sheet_so_far(fitter.unknowns.values(point.coordinates))
            emit(Piece(match_figures(match) | {"fit-values": sheet}, "Fitting…", done))
            due = time.perf_counter() + _UPDATE_SECONDS

    return show


@one_blas_thread
def fit(
    emit: Emit, resolved: Resolved, source: FrameFile | Resolved, options: tuple[Any, ...]
) -> None:
    from aosynth.charts.fit import Match, fit_sheet, match_figures

    fitter = _fitter(resolved, source, options)
    found = fitter.run(_shown_now_and_again(emit, fitter))
    star, pixel = (found.x, found.y), float(found.design.science.pixel_mas)
    match = Match(found.model, found.residual, found.background, found.corner, star, pixel)
    figures = match_figures(match) | {"fit-values": fit_sheet(found)}
    emit(Fitted(figures, " ".join(found.warnings), design=found.design))


@one_blas_thread
def export(
    emit: Emit,
    path: Path,
    resolved: Resolved,
    source: FrameFile | Resolved,
    options: tuple[Any, ...],
) -> None:
    from aosynth.exports.fit import write_fit

    found = _fitter(resolved, source, options).run(lambda done, _: emit(Piece(progress=done)))
    write_fit(found, resolved, path)
