"""What each section of the report says. It runs the same jobs as the window's tabs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from aogui.report.blocks import TITLES, Block, Plots, Report, Tabled, lacking
from aogui.report.caveats import caveats, description_of
from aogui.state.jobs import answers, field_maps, questions, reviewing, sky_coverage, sweeps
from aogui.state.requests import Emit, Piece, Pinned
from aosynth import DesignError, __version__
from aosynth.charts.looks import Look
from aosynth.charts.scales import round_up
from aosynth.charts.shapes import Line, Sheet
from aosynth.design import keys, places
from aosynth.design.guide_star import MAX_OFFSET_ARCSEC
from aosynth.design.study import Study, brightness_key
from aosynth.design.wording import figure_title, in_labels
from aosynth.figure_spec import Cost
from aosynth.figures import FIGURES
from aosynth.inputs.links import Resolved
from aosynth.runtime.blas import one_blas_thread

Blocks = Iterator[Block]
_HEADLINE = ("strehl", "total_nm", "fwhm_mas", "ee50_diameter_mas")
_FIELD_POINTS, _MOST_IMAGES = 15, 6


@dataclass(frozen=True)
class Contents:
    resolved: Resolved
    sections: tuple[str, ...]
    pins: Pinned
    study: Study
    bands: tuple[str, ...]
    conditions: str
    looks: tuple[tuple[str, Look], ...] = ()

    def figure(self, name: str, with_pins: bool = False) -> Any:
        """Of the gallery."""
        piece = _last(answers.answer, self.resolved, (name,), self.pins * with_pins)
        return self.styled(piece, name)

    def styled(self, piece: Piece, name: str) -> Any:
        return dict(self.looks).get(name, Look()).on(piece.figures[name])

    def plots(self, caption: str, *names: str) -> Plots:
        return Plots(caption, tuple(map(self.figure, names)))


def _last(job: Callable[..., None], *arguments: object) -> Piece:
    kept = [Piece()]
    job(lambda piece: kept.__setitem__(0, piece), *arguments)
    return kept[0]


def _requirements(of: Contents) -> Blocks:
    piece = _last(reviewing.requirements, of.resolved, True)
    yield Tabled(
        f"{sum(map(bool, piece.met))} of {len(piece.met)} requirements are met.",
        of.styled(piece, "requirements"),
    )
    yield (
        "A positive margin is the rms of one more allocation that would just meet the bound. A "
        "negative one is the error that would have to go, if all errors were cut in proportion. "
        "A dash means that no amount of wavefront error would change the verdict."
    )


def _budget(of: Contents) -> Blocks:
    caption = (
        "Each error, its share of the variance, and the Strehl ratio that it would give alone."
    )
    yield Tabled(caption, of.figure("budget-table"))
    yield of.plots(
        "The budget, and the spectrum of the residual wavefront.", "budget", "spectrum:total"
    )
    if places.has_constellation(of.resolved.design):
        yield of.plots("The guide stars on the sky, and their beams.", "sky", "side-view")


def _psf(of: Contents) -> Blocks:
    from aosynth.charts import image
    from aosynth.exports.text import figure_rows
    from aosynth.result import summary_of

    work = answers.present_gallery(of.resolved).work
    yield of.plots(
        "The long-exposure PSF in the design's own band, and cuts through it.", "psf", "psf-cuts"
    )
    sheet = of.styled(_last(answers.bands, of.resolved, of.bands), "bands")
    yield Tabled(f"{sheet.title}.", sheet)
    images = [image.psf(each) for each in work.in_bands(of.bands[:_MOST_IMAGES]).values()]
    for start in range(0, len(images), 3):
        yield Plots("The PSF in other bands.", tuple(images[start : start + 3]))
    rows = (
        Line(label, (value, unit))
        for label, value, unit in figure_rows(summary_of(work), work.design)
    )
    yield Tabled(
        "All figures.", Sheet("Figures", ("Figure", "Value", "Unit"), ("", "<"), tuple(rows))
    )


def _contrast(of: Contents) -> Blocks:
    caption = "What a perfect coronagraph leaves, over a planet's peak, before any post-processing."
    yield of.plots(caption, "contrast:mas", "radial:mas")
    yield from answers.present_gallery(of.resolved).work.contrast_caveats


def _loops(of: Contents) -> Blocks:
    yield of.plots(
        "What the control rejects, and the noise that it passes.", "rejection", "noise-transfer"
    )
    if of.resolved.design.loop.tunes_itself:
        yield of.plots(
            "The controller's gain, and the sensor's sensitivity.", "gains", "sensitivity"
        )


def _field(of: Contents) -> Blocks:
    farthest = max(1.1 * places.farthest_arcsec(of.resolved.design), 30)
    grid = of.resolved, min(round_up(farthest), MAX_OFFSET_ARCSEC), _FIELD_POINTS
    maps = (
        _last(field_maps.field, *grid, name, False).figures["field"]
        for name in ("strehl", "fwhm_mas")
    )
    yield Plots("The image across the field.", tuple[Any, ...](maps))
    yield (
        _last(field_maps.field_spread, of.resolved).message.replace(":\n", ": ").replace("\n", "; ")
    )


def _coverage(of: Contents) -> Blocks:
    piece = _last(sky_coverage.coverage, of.resolved, (60.0, 90.0, (30.0, 60.0, 90.0)), True, ())
    caption = "The share of targets that reach each Strehl ratio, with the best loop for each star."
    yield Plots(caption, (of.styled(piece, "coverage"), of.styled(piece, "median-budget")))
    yield piece.message


def _conditions(of: Contents) -> Blocks:
    required = of.resolved.design.requirements.figures
    figure = next((name for name in required if FIGURES[name].cost < Cost.STUDY), "strehl")
    piece = _last(reviewing.conditions, of.resolved, of.conditions, figure, None)
    caption = f"Over {Path(of.conditions).name}, with the design's own loop."
    yield Tabled(caption, of.styled(piece, "percentiles"))
    yield Plots(caption, (of.styled(piece, "how-often"), of.styled(piece, "histogram")))
    yield piece.message


def _sensitivities(of: Contents) -> Blocks:
    bars = of.styled(_last(questions.ranking, of.resolved), "ranking")
    yield Plots("The change in Strehl ratio for a step in each parameter.", (bars,))


def _limits(of: Contents) -> Blocks:
    design = of.resolved.design
    level = dict(design.requirements.bounds).get("strehl")
    half = float(f"{answers.present_gallery(of.resolved).work.strehl / 2:.2g}")
    yield (
        f"Each parameter is changed alone, and the loops stay as they are. The level is "
        f"{'the required Strehl ratio' if level else 'half of the present Strehl ratio'}."
    )
    for key in (
        brightness_key(design),
        "atmosphere.seeing_arcsec",
        "science.offset_arcsec",
        "telescope.zenith_deg",
    ):
        if not keys.why_idle(design, key):
            yield _last(questions.limit, of.resolved, key, level or half, None).message


def _sweep(of: Contents) -> Blocks:
    piece = _last(sweeps.sweep, of.resolved, of.study, of.pins)
    yield Plots("The design's study.", (of.styled(piece, "sweep"),))
    yield piece.message


def _sizing(of: Contents) -> Blocks:
    caption = "Strokes are of the first mirror's surface, without tip and tilt. Motion is per axis."
    yield Tabled(caption, of.figure("sizing"))


def _pins(of: Contents) -> Blocks:
    piece = _last(reviewing.comparison, of.resolved, of.pins, ())
    yield Plots(
        "This design beside the pinned ones.",
        (of.figure("budgets", True), of.figure("profiles", True)),
    )
    yield Tabled("Their figures, and how they differ.", of.styled(piece, "comparison"))


def _inputs(of: Contents) -> Blocks:
    from aosynth.charts.review import inputs

    every, layers = inputs(of.resolved)
    yield Tabled(f"Every input that has an effect, for aogui {__version__}.", every)
    yield Tabled("The layers of turbulence, at zenith.", layers)


_WRITERS = dict(
    zip(
        TITLES,
        (
            *(_requirements, _budget, _psf, _contrast, _loops, _field, _coverage, _conditions),
            *(_sensitivities, _limits, _sweep, _sizing, _pins, _inputs),
        ),
        strict=True,
    )
)


def _blocks(name: str, contents: Contents) -> list[Block]:
    """One that cannot be computed says why, and the rest of the report goes on."""
    idle = lacking(contents.resolved.design, bool(contents.pins), bool(contents.conditions))
    if name in idle:
        return [idle[name]]
    try:
        blocks = [block for block in _WRITERS[name](contents) if block]
    except DesignError as error:
        blocks = [f"This section cannot be shown. {in_labels(error)}"]
    return [in_labels(block) if isinstance(block, str) else block for block in blocks]


@one_blas_thread
def compose(emit: Emit, contents: Contents) -> None:
    work, sections = answers.present_gallery(contents.resolved).work, {}
    chosen = [name for name in TITLES if name in contents.sections]
    for done, name in enumerate(chosen):
        emit(Piece(progress=done / len(chosen)))
        sections[TITLES[name]] = _blocks(name, contents)
    sections["Caveats"] = list(caveats(work))
    lines = [Line(figure_title(n, work.design), (FIGURES[n].read(work),)) for n in _HEADLINE]
    if work.design.requirements.figures:
        met = _last(reviewing.requirements, contents.resolved, False).met
        count = f"{sum(map(bool, met))} of {len(met)}"
        lines.append(Line("Requirements met", (count,), "bold", is_alarming=not all(met)))
    summary = Sheet("Summary", ("In short", ""), ("",), tuple(lines))
    emit(
        Report(
            resolved=contents.resolved,
            description=description_of(work.design),
            summary=summary,
            sections=sections,
        )
    )
