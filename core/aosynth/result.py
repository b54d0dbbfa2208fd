"""`evaluate`, and its read-only `Result`."""

import math
from collections.abc import Iterable
from typing import Any

from aosynth.budget import Budget
from aosynth.computation import Computation
from aosynth.design.design import Design
from aosynth.figure_spec import FigureSpec, Value
from aosynth.figures import EXPOSURE_FIGURES, FIGURES, QUICK_FIGURES, STANDARD_FIGURES, Figures
from aosynth.inputs.links import resolve
from aosynth.requirements import reviewed
from aosynth.runtime.blas import one_blas_thread
from aosynth.units import Array

_SUMMARISED = tuple(dict.fromkeys((*QUICK_FIGURES, *STANDARD_FIGURES)))


class Record(dict[str, Any]):
    """A few named figures, to read as keys or as attributes."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None


class Result(Figures):
    """What one design gives. It is read-only, and its figures are computed when first asked for.

    An image is the caller's own: changing it changes no figure.
    """

    __slots__ = ("__weakref__", "_images", "_work")

    def __init__(self, work: Computation) -> None:
        self._work = work
        self._images: dict[str, Array] = {}

    @one_blas_thread
    def _read(self, figure: FigureSpec[Value]) -> Value:
        return figure.read(self._work)

    @property
    def design(self) -> Design:
        return self._work.design

    @property
    @one_blas_thread
    def budget_nm(self) -> Budget:
        return self._work.budget_nm

    @property
    @one_blas_thread
    def aniso_servo_parts_nm(self) -> dict[str, float]:
        """Their squares, each with its sign, sum to the term's square."""
        return dict(self._work.servo_parts_nm)

    @property
    @one_blas_thread
    def requirements(self) -> list[Record]:
        return [Record(verdict._asdict()) for verdict in reviewed(self._work)]

    @property
    @one_blas_thread
    def sizing(self) -> Record:
        return Record(self._work.sizing._asdict())

    @property
    @one_blas_thread
    def exposure(self) -> Record:
        """Raises `DesignError` if the science band has no width."""
        return exposure_of(self._work)

    @one_blas_thread
    def encircled_energy(self, diameter_mas: float) -> float:
        return self._work.light_in("circle", diameter_mas)

    @one_blas_thread
    def ensquared_energy(self, width_mas: float) -> float:
        return self._work.light_in("square", width_mas)

    @one_blas_thread
    def slit_energy(self, width_mas: float) -> float:
        """The share of the light in an endless slit along y."""
        return self._work.light_in("slit", width_mas)

    @property
    def pixel_mas(self) -> float:
        return self._work.pixel_mas

    @property
    @one_blas_thread
    def psf(self) -> Array:
        """Each pixel's share of all the light, indexed [y, x], with the axis at pixel N // 2."""
        return self._image("psf")

    @property
    @one_blas_thread
    def diffraction_psf(self) -> Array:
        """`psf` for the same pupil with no aberration."""
        return self._image("diffraction_psf")

    @property
    @one_blas_thread
    def contrast(self) -> Array:
        """What a perfect coronagraph leaves, raw, over the perfect PSF's peak. Like `psf`."""
        return self._image("contrast")

    @property
    @one_blas_thread
    def planet_contrast(self) -> Array:
        """The halo with every error in it, over this PSF's own peak. Like `psf`."""
        return self._image("planet_contrast")

    @one_blas_thread
    def radial_profile(self) -> tuple[Array, Array, Array]:
        """Radii in mas, and the ring means of the PSF and the contrast, over the perfect peak."""
        radii, psf, contrast = self._work.radial_profile
        return radii.copy(), psf.copy(), contrast.copy()

    def _image(self, name: str) -> Array:
        if name not in self._images:
            self._images[name] = getattr(self._work, name).copy()
        return self._images[name]

    @property
    @one_blas_thread
    def warnings(self) -> list[str]:
        return self._work.warnings

    def summary(self) -> dict[str, Any]:
        """The figures as strict JSON: what is infinite or does not apply is None."""
        return summary_of(self._work, _SUMMARISED)


@one_blas_thread
def summary_of(work: Computation, names: Iterable[str] = QUICK_FIGURES) -> dict[str, Any]:
    summary: dict[str, Any] = {"name": work.design.name}
    for name in names:
        spec = FIGURES[name]
        if spec.in_aperture:
            summary["aperture_mas"] = work.design.science.aperture_mas
        if spec.since > 1:  # The first release's JSON ended with the warnings.
            summary.setdefault("warnings", None)
        if spec.nested:
            summary.setdefault(spec.nested[0], {})[spec.nested[1]] = spec.read(work)
        else:
            summary[name] = spec.read(work)
    return summary | {"warnings": work.warnings}


@one_blas_thread
def figures_of(work: Computation, names: Iterable[str]) -> list[float]:
    """NaN for what is infinite or does not apply."""
    found = (FIGURES[name].read(work) for name in names)
    return [math.nan if value is None else value for value in found]


@one_blas_thread
def exposure_of(work: Computation) -> Record:
    figures = {name: FIGURES[name].read(work) for name in EXPOSURE_FIGURES}
    return Record(figures, warnings=[*work.warnings, *work.detection.warnings])


def evaluate(design: Design) -> Result:
    """Raises `DesignError` for an unstable loop, or a design too large to compute."""
    return Result(Computation(resolve(design)))
