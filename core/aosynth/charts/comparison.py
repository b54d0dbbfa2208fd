"""Several designs side by side, as a table."""

from collections.abc import Iterator, Mapping, Sequence

from aosynth.budget import OFF
from aosynth.charts.image import lines_of
from aosynth.charts.shapes import Line, Sheet
from aosynth.computation import Computation
from aosynth.design import keys
from aosynth.design.budget_lines import joint_labels
from aosynth.design.design import SPECS
from aosynth.design.wording import band_text, figure_title, significant, value_text
from aosynth.errors import DesignError
from aosynth.figure_spec import Cost
from aosynth.figures import FIGURES

_OF_THE_IMAGE = ("strehl", "fwhm_mas", "ee50_diameter_mas")


def _figure(name: str, works: Sequence[Computation], up_to: Cost) -> Line:
    """Where its title would differ, as for Strehl in two bands, each cell says what it is."""
    titles = [figure_title(name, work.design) for work in works]
    bands = [band_text(work.design) for work in works]

    def cell(work: Computation, band: str) -> str:
        try:
            value = FIGURES[name].read(work) if FIGURES[name].cost <= up_to else "…"
        except DesignError:
            value = None
        if value is None or isinstance(value, str):
            return value or "–"
        notes = [band] * (len({*bands}) > 1)
        notes += [f"in {work.design.science.aperture_mas:g} mas"] * (
            FIGURES[name].in_aperture and len({*titles}) > 1
        )
        return " ".join([significant(value), *notes])

    unit = f" ({FIGURES[name].unit})" * bool(FIGURES[name].unit)
    title = titles[0] if len({*titles}) == 1 else FIGURES[name].title + unit
    return Line(title, tuple(map(cell, works, bands)))


def _budgets(works: Sequence[Computation]) -> Iterator[Line]:
    each = [lines_of(work) for work in works]
    for key, label in joint_labels(
        *({k: line.label for k, line in own.items()} for own in each)
    ).items():
        yield Line(
            f"{label} (nm)", tuple(own[key].nm if key in own else 0.0 for own in each), key, OFF
        )


def _differences(works: Sequence[Computation]) -> Iterator[Line]:
    profiles = [work.resolved.linked.profile for work in works]
    for key in SPECS:
        values = [
            (profile.values if profile else {}).get(key, keys.value_in_effect(work.design, key))
            for work, profile in zip(works, profiles, strict=True)
        ]
        if len(set(values)) > 1:
            yield Line(keys.label_with_unit(key), tuple(value_text(key, value) for value in values))


def side_by_side(
    named: Mapping[str, Computation], more: Sequence[str] = (), up_to: Cost = Cost.STUDY
) -> Sheet:
    """With every figure that any of them requires."""
    works = list(named.values())
    required = (name for work in works for name in work.design.requirements.figures)
    names = dict.fromkeys((*_OF_THE_IMAGE, *more, *required))
    lines = [
        _figure(name, works, up_to)
        for name in names
        if not FIGURES[name].nested or not FIGURES[name].row
    ]
    lines += [Line("Error budget"), *_budgets(works)]
    if len(works) > 1:
        differing = list(_differences(works))
        lines += [Line("Values that differ" if differing else "No value differs"), *differing]
    return Sheet("Comparison", ("Figure", *named), (".1f",) * len(works), tuple(lines))
