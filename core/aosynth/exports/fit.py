"""A fit as a FITS file: the model, what it leaves, and the design."""

from aosynth.exports import fits
from aosynth.inputs.design.guard import check_output
from aosynth.inputs.links import Resolved
from aosynth.paths import PathLike
from aosynth.studies.fit.outcome import ImageFit


def write_fit(fit: ImageFit, resolved: Resolved, path: PathLike) -> None:
    """`resolved` has the files that the design links to."""
    check_output(path, fit.design)
    resolved = resolved.with_design(fit.design)
    head = fits.primary(resolved)
    head.header.update(
        STREHL=(fit.strehl, "of the fitted design"),
        FWHM=(fit.fwhm_mas, "[mas]"),
        FLUX=(fit.flux, "in the image's units"),
        BACKGRND=(fit.background, "in the image's units, for one pixel"),
        STAR_X=(fit.x, "[pixel] in the image, from 0"),
        STAR_Y=(fit.y, "[pixel]"),
        MISFIT=(fit.misfit, "sum of |model - image| over sum of image"),
    )
    fits.add_warnings(head.header, fit.warnings)
    pixel, hdus = float(fit.design.science.pixel_mas), [head]
    for name, data, meaning in (
        ("MODEL", fit.model, "with its flux and background, and any neighbours"),
        ("RESIDUAL", fit.residual, "the image less the model; NaN where masked"),
    ):
        hdu = fits.image(name, data, "", meaning, ("OFFSET", "mas", pixel, 0))
        for axis, star, corner in zip((1, 2), (fit.x, fit.y), fit.corner, strict=True):
            hdu.header[f"CRPIX{axis}"] = star - corner + 1
            hdu.header[f"LTV{axis}"] = (-corner, "this box's pixel less the image's")
        hdus.append(hdu)
    fits.write(path, [*hdus, *fits.design_extensions(resolved)])
