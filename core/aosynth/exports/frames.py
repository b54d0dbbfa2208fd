"""The live star's frames, as a FITS file of two cubes."""

import itertools
from collections.abc import Callable

import numpy as np

from aosynth.errors import DesignError
from aosynth.exports import fits
from aosynth.inputs.design.guard import check_output
from aosynth.paths import PathLike
from aosynth.runtime.blas import one_blas_thread
from aosynth.runtime.pausing import give_way
from aosynth.studies.camera import Camera
from aosynth.units import NANOMETRE


@one_blas_thread
def write_frames(camera: Camera, path: PathLike, count: int, advance: Callable[[], None]) -> None:
    resolved, size = camera.work.resolved, camera.screens.size
    check_output(path, resolved.design)
    if not 1 <= count <= (most := int(fits.MOST_CUBE_BYTES / (20 * size**2))):
        raise DesignError(f"A cube of this design holds from 1 to {most} frames (1 GB).")
    images = np.empty((count, 2 * size, 2 * size), np.float32)
    paths = np.empty((count, size, size), np.float32)
    for at, frame in enumerate(itertools.islice(camera.frames(), count)):
        give_way()
        images[at], paths[at] = frame.image, np.nan_to_num(frame.path) / NANOMETRE
        advance()
    cubes = [fits.psf_image("FRAMES", images, camera.pixel_mas)]
    cubes.append(fits.screens_image(paths, resolved.design.telescope.diameter_m))
    for cube in cubes:
        cube.header.update(CTYPE3="TIME", CUNIT3="s", CRPIX3=1.0, CRVAL3=0.0, CDELT3=camera.step)
    head = fits.primary(resolved)
    head.header.add_comment("Each frame has the design's spectrum. Their order is illustrative.")
    fits.add_warnings(head.header, [*camera.remarks, *camera.work.warnings])
    mean = fits.psf_image("MEAN", frame.mean, camera.pixel_mas)
    fits.write(path, [head, *cubes, mean, *fits.design_extensions(resolved)])
