"""The live star's frames."""

import itertools

import numpy as np
import pytest
from astropy.io import fits

import aosynth
from aosynth.exports.frames import write_frames
from aosynth.inputs.links import resolve
from aosynth.studies.camera import Camera
from support import design, lasers, one_layer

SMALL = {"telescope.diameter_m": 4, "wfs.pitch_m": 0.4, "dm.pitch_m": 0.4}
SMALL |= {"science.wavelength_um": 1.65, "model.fidelity": "refined"}
COMA = {"static.zernike_nm": [0, 100, 0, 0, 0, 0, 90], "extra.rms_nm": 60, "extra.jitter_mas": 15}


def frames(camera, count):
    return list(itertools.islice(camera.frames(), count))


@pytest.mark.parametrize(
    ("system", "corrected"),
    [(design(SMALL, COMA), True), (lasers(SMALL), True), (design(SMALL), False)],
    ids=["static errors", "a laser", "no correction"],
)
def test_the_frames_mean_is_the_psf(system, corrected):
    camera = Camera(resolve(system), corrected)
    mean = np.mean([next(itertools.islice(camera.frames(s), 5, None)).mean for s in range(120)], 0)
    psf = aosynth.evaluate(camera.work.design.with_values({"science.pixels": len(mean)})).psf
    radius = np.hypot(*(np.indices(psf.shape) - len(psf) // 2))
    for inner, outer in itertools.pairwise((0, 3, 8, 16, 32)):
        ring = (inner <= radius) & (radius < outer)
        assert mean[ring].sum() == pytest.approx(psf[ring].sum(), 0.05 if corrected else 0.12)
    assert np.abs(mean - psf).sum() < (0.05 if corrected else 0.2)


def test_one_long_run_forgets_its_start():
    camera = Camera(resolve(design(SMALL)))
    mean = next(itertools.islice(camera.frames(), 1500, None)).mean
    psf = aosynth.evaluate(design(SMALL, {"science.pixels": len(mean)})).psf
    assert np.abs(mean - psf).sum() < 0.03


def test_the_wavefront_moves_the_way_that_the_wind_blows():
    camera = Camera(resolve(design(SMALL, one_layer(speed=10, direction=90))), corrected=False)
    first, *_, last = (np.diff(frame.path)[20:44, 20:44] for frame in frames(camera, 5))
    pixels = round(4 * camera.step * 10 / (4 / camera.screens.size))
    likeness = {
        shift: np.corrcoef(np.roll(first, shift, (0, 1)).ravel(), last.ravel())[0, 1]
        for shift in itertools.product(range(-7, 8), repeat=2)
    }
    assert max(likeness, key=likeness.get) == (pixels, 0)


def test_the_cube_holds_the_frames_and_the_design(tmp_path):
    camera, path = Camera(resolve(design(SMALL))), tmp_path / "star.fits"
    write_frames(camera, path, 4, lambda: None)
    with fits.open(path) as hdus:
        assert hdus["FRAMES"].data[3] == pytest.approx(frames(camera, 4)[3].image)
        assert hdus["MEAN"].data == pytest.approx(hdus["FRAMES"].data.mean(axis=0), abs=1e-7)
        assert hdus["SCREENS"].header["CDELT3"] == camera.step
    assert aosynth.load(path) == design(SMALL)
    with pytest.raises(aosynth.DesignError, match="1 GB"):
        write_frames(camera, path, 10**6, lambda: None)
