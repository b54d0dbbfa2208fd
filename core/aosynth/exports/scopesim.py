"""PSFs for the instrument simulator ScopeSim: its FieldConstantPSF, and its FieldVaryingPSF."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from aosynth.computation import Computation
from aosynth.design.science import MAX_PIXELS
from aosynth.exports.field_cube import field_cubes
from aosynth.exports.fits import design_extensions, image, primary, write
from aosynth.inputs.design.guard import check_output
from aosynth.inputs.links import Resolved
from aosynth.paths import PathLike
from aosynth.runtime.blas import one_blas_thread
from aosynth.studies.field import FieldPlan
from aosynth.units import AnyArray

# ScopeSim stretches its map of planes corner to corner, which would shift a coarse one's borders.
_LEAST_MAP_PIXELS = 200
# With less of the light in an image, ScopeSim's scaling brightens the core by over 5 %.
_LEAST_LIGHT = 0.95


def _on_one_grid(resolved: Resolved, bands: Sequence[str]) -> Resolved:
    """One pixel for all bands, and an odd size: or else ScopeSim moves stars by half a pixel."""
    work = Computation(resolved)
    each = work.in_bands(bands).values() if bands else [work]
    pixel = min(band.pixel_mas for band in each)
    size = round(max(band.pixels * band.pixel_mas for band in each) / pixel)
    size = min(size | 1, MAX_PIXELS - 1)
    return resolved.with_values({"science.pixel_mas": pixel, "science.pixels": size})


def _extension(name: str, data: AnyArray, work: Computation) -> Any:
    axes = ("OFFSET", "arcsec", work.pixel_mas / 1000, data.shape[-1] // 2)
    hdu = image(name, data.astype(np.float32), "pixel-1", "each pixel's share of the light", axes)
    hdu.header["WAVE0"] = (work.design.science.centre_um, "[um]")
    hdu.header["LIGHT"] = (float(data.sum(axis=(-2, -1)).min()), "least share of it in an image")
    return hdu


def _write(
    path: PathLike, given: Resolved, head: Any, psfs: list[Any], more: list[Any]
) -> list[str]:
    """Returns what the user should know."""
    notes = []
    if given.design.science.pixel_mas == "auto":
        notes.append(
            f"The pixel is {1000 * psfs[0].header['CDELT1']:.4g} mas. ScopeSim resamples PSFs "
            "poorly, so set science.pixel_mas to the instrument's own."
        )
    if (light := min(hdu.header["LIGHT"] for hdu in psfs)) < _LEAST_LIGHT:
        notes.append(
            f"An image holds only {light:.0%} of the light. ScopeSim scales it to 100 %, which "
            "brightens the core: raise science.pixels."
        )
    if psfs[0].data.ndim == 3 and len(psfs[0].data) % 2 == 0:
        notes.append(
            "With an even count no PSF lies on the axis, and a star there falls between four, "
            "where ScopeSim may lose some of its light. Choose an odd count."
        )
    for note in notes:
        head.header.add_comment(note)
    psfs.sort(key=lambda hdu: hdu.header["WAVE0"])  # ScopeSim splits its spectrum between them.
    write(path, [head, *psfs, *more, *design_extensions(given)])
    return notes


@one_blas_thread
def write_constant(resolved: Resolved, path: PathLike, bands: Sequence[str] = ()) -> list[str]:
    check_output(path, resolved.design)
    work = Computation(_on_one_grid(resolved, bands))
    named = {f"PSF_{name}": each for name, each in work.in_bands(bands).items()} or {"PSF": work}
    psfs = [_extension(name, each.psf, each) for name, each in named.items()]
    return _write(path, resolved, primary(resolved), psfs, [])


def _map_of_planes(places: Sequence[float]) -> Any:
    """Each place of the field holds the number of the nearest plane."""
    count, cell = len(places), -(-_LEAST_MAP_PIXELS // len(places))
    planes = (
        np.arange(count**2, dtype=np.int32).reshape(count, count).repeat(cell, 0).repeat(cell, 1)
    )
    axes = ("OFFSET", "deg", (places[1] - places[0]) / cell / 3600, (len(planes) - 1) / 2)
    return image("PLANES", planes, "", "the plane of the cubes for each place", axes)


@one_blas_thread
def write_varying(
    plan: FieldPlan,
    path: PathLike,
    bands: Sequence[str] = (),
    progress: Callable[[], None] = lambda: None,
) -> list[str]:
    check_output(path, plan.resolved.design)
    places = plan.axes["x_arcsec"]
    gridded = FieldPlan(_on_one_grid(plan.resolved, bands), places[-1], len(places))
    cubes = field_cubes(gridded, bands, progress, with_own=not bands)
    psfs = [_extension(f"PSF{cube.suffix}", cube.images, cube.centre) for cube in cubes]
    head = primary(plan.resolved)
    head.header["ECAT"] = (1 + len(psfs), "the extension that maps the field to planes")
    return _write(path, plan.resolved, head, psfs, [_map_of_planes(places)])
