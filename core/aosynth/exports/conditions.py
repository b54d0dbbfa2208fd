"""The outcome for each row of a table of conditions, as CSV."""

import math
from collections.abc import Iterator

from aosynth.exports.tables import CsvWriter
from aosynth.inputs.design.guard import check_output
from aosynth.inputs.files import replacing
from aosynth.paths import PathLike
from aosynth.studies.conditions import Outcome, Survey


def written_to(path: PathLike, survey: Survey, outcomes: Iterator[Outcome]) -> Iterator[Outcome]:
    """It passes them on as it writes them. The file appears when the last has gone by."""
    check_output(path, survey.resolved.design, inputs=survey.paths)
    keys = survey.table.keys
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as stream:
        writer = CsvWriter(
            stream, ("row", "date", *keys, *survey.figures, "met", "note"), survey.resolved
        )
        for outcome in outcomes:
            moment, figures, met, note = outcome
            given = (moment.values.get(key, math.nan) for key in keys)
            cells = (str(each) if isinstance(each, list) else each for each in given)
            writer.write(
                [moment.row, moment.date, *cells, *figures, "" if met is None else met, note]
            )
            yield outcome
