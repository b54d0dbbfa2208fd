"""The `coverage` command."""

import io
import sys
from argparse import Namespace

from aogui.cli.printing import print_coverage, print_json
from aogui.cli.sweeping import progress_bar
from aosynth.design.typed import as_number
from aosynth.exports.tables import CsvWriter
from aosynth.inputs.files import write_text
from aosynth.inputs.links import Resolved
from aosynth.studies.coverage.study import covering, patrol_of, remarks_on

_STEPS = 100


def report_coverage(resolved: Resolved, arguments: Namespace) -> None:
    design, shown = resolved.design, 0
    patrol = patrol_of(arguments.patrol, arguments.longitude, arguments.latitude)
    strehls = [as_number(text) for text in arguments.strehl.split(",")]
    steps = covering(resolved, strehls, patrol, not arguments.no_optimize)
    columns = {"strehl": strehls}
    with progress_bar(_STEPS, hidden=not sys.stderr.isatty()) as advance:
        for step in steps:
            while shown < step.done * _STEPS:
                shown += 1
                advance()
            if step.chances is not None:
                columns["coverage"] = step.chances[0].tolist()
            if step.errors is not None:
                columns["sampling_error"] = step.errors[0].tolist()
    warnings = [*design.origin.notes, *design.origin.remarks, *remarks_on(design, patrol)]
    if arguments.csv:
        text = io.StringIO()
        where = {
            "latitude_deg": arguments.latitude,
            "longitude_deg": arguments.longitude,
            "patrol_arcsec": arguments.patrol,
        }
        writer = CsvWriter(text, ("strehl", "coverage", "sampling_error", *where, "note"), resolved)
        for strehl, chance, *error in zip(*columns.values(), strict=True):
            writer.write([strehl, chance, *(error or [0]), *where.values(), " ".join(warnings)])
        write_text(arguments.csv, text.getvalue())
    if arguments.json:
        print_json(columns | {"warnings": warnings})
    else:
        print_coverage(design, patrol.radius_arcsec, columns, warnings)
