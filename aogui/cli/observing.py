"""The commands for an observer: `exposure` and `stars`."""

import sys
from argparse import Namespace

import aosynth
from aogui.cli.printing import print_json, print_sheets
from aogui.cli.sweeping import progress_bar
from aosynth import DesignError
from aosynth.charts import exposure as exposure_charts
from aosynth.charts.stars import choices_sheet, survey_sheet
from aosynth.computation import Computation
from aosynth.design.band_lists import band_names
from aosynth.design.wording import band_text
from aosynth.exports.stars import choices_csv, survey_csv
from aosynth.inputs.files import write_text
from aosynth.inputs.links import Resolved
from aosynth.inputs.tables.sky_places import place_of
from aosynth.inputs.tables.star_catalogue import read_catalogue
from aosynth.result import exposure_of
from aosynth.studies.stars.nearby import Pointing, check_magnitudes, pointing_of, stars_near
from aosynth.studies.stars.ranking import Ranker
from aosynth.studies.stars.survey import best_for_each

_STEPS, _MOST_PRINTED = 100, 20


def _exposure(work: Computation) -> dict[str, object]:
    return exposure_of(work) | {"fibre_coupling": work.fibre_coupling}


def exposure(resolved: Resolved, arguments: Namespace) -> None:
    """With bands, the design needs none of its own."""
    work = Computation(resolved)
    bands = {} if arguments.bands is None else work.in_bands(band_names(arguments.bands))
    own = {band_text(work.design).partition(" ")[2]: work}
    if arguments.json:
        found = _exposure(work) if work.design.science.width_um or not bands else {}
        print_json(
            found | ({"bands": {n: _exposure(w) for n, w in bands.items()}} if bands else {})
        )
    else:
        warnings = (
            text for each in (bands or own).values() for text in exposure_of(each)["warnings"]
        )
        print_sheets(work.design, [exposure_charts.sheet(bands or own)], warnings)


def _survey(resolved: Resolved, arguments: Namespace, ranker: Ranker, pointing: Pointing) -> None:
    if arguments.save:
        raise DesignError("--save needs one --target.")
    targets = read_catalogue(arguments.targets, with_magnitudes=False)
    catalogue, found = read_catalogue(arguments.catalogue), []
    with progress_bar(len(targets.rows), not sys.stderr.isatty()) as advance:
        for each in best_for_each(ranker, catalogue, targets, pointing):
            found.append(each)
            advance()
    warnings = [
        *ranker.notes,
        *[f"Targets skipped for a gap: {targets.skipped}."] * bool(targets.skipped),
    ]
    if arguments.csv:
        write_text(arguments.csv, survey_csv(found, resolved))
    if arguments.json:
        none: dict[str, object] = {
            "stars": [],
            "positions_arcsec": [],
            "magnitudes": [],
            "strehl": None,
            "fwhm_mas": None,
        }
        rows = [
            {"target": name, "ra_deg": ra, "dec_deg": dec}
            | (best.summary() if best else none | {"warnings": [note]})
            for name, ra, dec, best, note in found
        ]
        print_json({"choices": rows, "skipped": targets.skipped, "warnings": warnings})
    else:
        warnings += [f"{each.target}: {each.note}" for each in found if each.note]
        print_sheets(resolved.design, [survey_sheet(found, resolved.design, ranker.band)], warnings)


def stars(resolved: Resolved, arguments: Namespace) -> None:
    pointing = pointing_of(arguments.patrol, arguments.position_angle, arguments.epoch)
    ranker = Ranker(resolved, not arguments.no_optimize)
    if arguments.targets:
        _survey(resolved, arguments, ranker, pointing)
        return
    target, catalogue, shown = place_of(arguments.target), read_catalogue(arguments.catalogue), 0
    check_magnitudes(catalogue, ranker.band)
    with progress_bar(_STEPS, not sys.stderr.isatty()) as advance:
        for step in ranker.rankings(stars_near(catalogue, target, pointing, ranker.band)):
            ranking, done = step
            while shown < done * _STEPS:
                shown += 1
                advance()
    if arguments.csv:
        write_text(arguments.csv, choices_csv(ranking, resolved))
    if arguments.save:
        aosynth.save(ranking.choices[0].design, arguments.save)
    if arguments.json:
        listed = [choice.summary() for choice in ranking]
        print_json({"choices": listed, "skipped": ranking.skipped, "warnings": ranking.warnings})
    else:
        sheet = choices_sheet(ranking[:_MOST_PRINTED], resolved.design, ranker.band)
        more = f"These are the best {_MOST_PRINTED} of {len(ranking)}." * (
            len(ranking) > _MOST_PRINTED
        )
        print_sheets(resolved.design, [sheet], [*ranking.warnings, *ranking[0].warnings], more)
