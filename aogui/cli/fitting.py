"""The command `fit`."""

from argparse import Namespace

import aosynth
from aogui.cli.printing import print_json, print_sheets
from aosynth.charts.fit import fit_sheet
from aosynth.design.schema.fields import AUTO
from aosynth.exports.fit import write_fit
from aosynth.inputs.images.star_frame import read_frame
from aosynth.inputs.links import Resolved
from aosynth.runtime.blas import one_blas_thread
from aosynth.studies.fit.study import FitOptions, Fitter


@one_blas_thread
def fit(resolved: Resolved, arguments: Namespace) -> None:
    """What `--set` says of the pixels or the band counts above the header."""
    given = {assignment.partition("=")[0].strip().lower() for assignment in arguments.set}
    science, pixel = resolved.design.science, arguments.pixel_mas
    if pixel is None and "science.pixel_mas" in given and science.pixel_mas != AUTO:
        pixel = science.pixel_mas
    wavelength = science.centre_um if given & {"science.band", "science.wavelength_um"} else None
    options = FitOptions(
        pixel, wavelength, arguments.at, arguments.box, arguments.free, arguments.zernikes
    )
    frame = read_frame(arguments.image, arguments.hdu, arguments.plane)
    found = Fitter(resolved, frame, options).run()
    if arguments.fits:
        write_fit(found, resolved, arguments.fits)
    if arguments.save:
        aosynth.save(found.design, arguments.save)
    if arguments.json:
        print_json(found.summary())
    else:
        print_sheets(found.design, [fit_sheet(found)], found.warnings)
