"""An exposure, and the guide stars for a target or for a list of them."""

from __future__ import annotations

import functools
import time
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from aogui.state.jobs.answers import present_gallery
from aogui.state.requests import Emit, Piece
from aosynth.inputs.files import write_text
from aosynth.inputs.links import Resolved
from aosynth.runtime.blas import one_blas_thread

if TYPE_CHECKING:
    from pathlib import Path

    from aosynth.charts.shapes import Figure
    from aosynth.inputs.tables.star_catalogue import Catalogue
    from aosynth.studies.stars.nearby import Star
    from aosynth.studies.stars.ranking import StarChoice

_UPDATE_SECONDS, _MOST_LISTED = 0.25, 200


@one_blas_thread
def exposure(emit: Emit, resolved: Resolved) -> None:
    from aosynth.charts.exposure import exposure_figures

    work = present_gallery(resolved).work
    emit(Piece(exposure_figures(work), " ".join(work.detection.warnings)))


class StarSearch(NamedTuple):
    catalogue: str
    """None given is the made-up field."""
    stamp: object
    target: str
    pointing: tuple[object, object, object]
    optimize: bool


@dataclass(frozen=True, kw_only=True)
class RankedStars(Piece):
    stars: list[Star]
    choices: list[StarChoice]


@functools.lru_cache(maxsize=1)
def _catalogue(source: str, _stamp: object) -> Catalogue:
    from aosynth.inputs.tables.star_catalogue import read_catalogue
    from aosynth.studies.stars.example import example_field

    return read_catalogue(source or example_field())


@one_blas_thread
def stars(emit: Emit, resolved: Resolved, search: StarSearch) -> None:
    from aosynth.charts.stars import choices_sheet, field_chart
    from aosynth.inputs.tables.sky_places import place_of
    from aosynth.studies.stars import example
    from aosynth.studies.stars.nearby import check_magnitudes, pointing_of, stars_near
    from aosynth.studies.stars.ranking import Ranker

    pointing, ranker = pointing_of(*search.pointing), Ranker(resolved, search.optimize)
    catalogue, title = _catalogue(*search[:2]), "A made-up field"
    check_magnitudes(catalogue, ranker.band)
    target, notes = example.TARGET, []
    if search.catalogue:
        target = place_of(search.target) if search.target else catalogue.middle
        title = "At {:.5f}°, {:+.5f}°".format(*target)
        notes = ["No target is given, so it is the middle of the catalogue."] * (not search.target)
    nearby, due = stars_near(catalogue, target, pointing, ranker.band), 0.0
    for ranking, done in ranker.rankings(nearby):
        if done == 1 or time.perf_counter() > due:
            figures: dict[str, Figure] = {
                "star-field": field_chart(nearby, ranking[0], pointing, title),
                "star-choices": choices_sheet(ranking[:_MOST_LISTED], resolved.design, ranker.band),
            }
            text = " ".join([*notes, *ranking.warnings])
            emit(RankedStars(figures, text, done, stars=nearby.stars, choices=ranking.choices))
            due = time.perf_counter() + _UPDATE_SECONDS


@one_blas_thread
def export_survey(
    emit: Emit, resolved: Resolved, path: Path, search: StarSearch, targets: str
) -> None:
    from aosynth.exports.stars import survey_csv
    from aosynth.inputs.tables.star_catalogue import read_catalogue
    from aosynth.studies.stars.nearby import pointing_of
    from aosynth.studies.stars.ranking import Ranker
    from aosynth.studies.stars.survey import best_for_each

    listed, found = read_catalogue(targets, with_magnitudes=False), []
    ranker, pointing = Ranker(resolved, search.optimize), pointing_of(*search.pointing)
    for each in best_for_each(ranker, _catalogue(*search[:2]), listed, pointing):
        found.append(each)
        emit(Piece(progress=len(found) / len(listed.rows)))
    write_text(path, survey_csv(found, resolved))
