"""Tables that are not one layer to a row: a night of measurements, or layers side by side."""

import re

from aosynth.design.schema.fields import show
from aosynth.errors import DesignError
from aosynth.inputs.tables.parsing import RawTable
from aosynth.inputs.tables.profile_columns import names_columns, role_of

_TIME_NAME = re.compile(
    r"(?i)(?<![a-z])(date(time)?|time(stamp)?|m?jd|utc?|epoch|night|datum|zeit)(?![a-z])"
)
# These are figures of the turbulence, not moments.
_DURATION = re.compile(r"(?i)coheren|tau|τ|constant|life|boil|exposure|integration")
_MOMENT = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?/\d\d?/\d{2,4}.*|\d\d?\.\d\d?\.\d{4}.*|\d\d?:\d\d.*")
_UNIT = r"[(\[].*"
KEEP_ONE = "Keep the rows of one moment, or average each layer over time."


def time_column(table: RawTable) -> str | None:
    """The name of a column that holds several moments, if there is one."""
    for place in range(table.width):
        name, cells = table.name(place), set(table.column(place)) - {""}
        named = _TIME_NAME.search(name) and not _DURATION.search(name) and role_of(name) == "skip"
        if len(cells) > 1 and (named or all(map(_MOMENT.fullmatch, cells))):
            return name or f"column {place + 1}"
    return None


def _numbered(name: str) -> tuple[int, str] | None:
    """ "Layer 2 Cn2 [m]" as 2, and "Layer Cn2 [m]"."""
    label = re.sub(_UNIT, "", name)
    masked = re.sub(r"(?i)cn\^?2|c2n|(?<![a-z])[lr]0", lambda found: "x" * len(found[0]), label)
    if len(numbers := list(re.finditer(r"\d+", masked))) != 1:
        return None
    rest = name[: numbers[0].start()] + name[numbers[0].end() :]
    return (int(numbers[0][0]), " ".join(rest.split())) if role_of(rest) != "skip" else None


def names_layers(cells: list[str]) -> bool:
    """Whether a line is a header, be its names numbered or not."""
    return names_columns(cells) or names_columns(
        [(_numbered(cell) or (0, ""))[1] for cell in cells]
    )


def layers_in_rows(table: RawTable) -> RawTable:
    """A row of numbered layers, turned into a row for each. Any other table is left as it is."""
    layers: dict[int, dict[str, int]] = {}
    others = []
    for place, name in enumerate(table.header):
        if found := _numbered(name):
            layers.setdefault(found[0], {})[found[1]] = place
        else:
            others.append(place)
    strengths = [names for names in layers.values() if "strength" in map(role_of, names)]
    # Numbered strengths beside one column of heights are several profiles, not layers.
    if len(strengths) < 2 or "height" in (role_of(table.header[place]) for place in others):
        return table
    if len(table.rows) > 1:
        raise DesignError(
            f"This is a time series: each of its {len(table.rows)} rows is a whole profile. "
            "Keep one row, or average them."
        )
    names = list(strengths[0])
    if any(set(layer) != set(names) for layer in layers.values()) or "height" not in map(
        role_of, names
    ):
        raise DesignError(
            "The layers stand side by side, so each needs a height and a strength, named alike: "
            f"the first has {show(names)}."
        )
    places = ([*(layers[number][name] for name in names), *others] for number in sorted(layers))
    rows = tuple(tuple(table.column(place)[0] for place in row) for row in places)
    header = (*names, *(table.header[place] for place in others))
    return table._replace(header=header, rows=rows, lines=table.lines * len(rows))
