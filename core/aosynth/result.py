"""`evaluate`, and the public figures of its `Result`."""

import math
from typing import Any

from aosynth.budget import Budget
from aosynth.computation import Computation, share_of_light
from aosynth.design.design import Design
from aosynth.design.keys import override_warnings
from aosynth.errors import DesignError
from aosynth.inputs.links import resolve
from aosynth.physics.loop import noise_filter
from aosynth.physics.stability import max_gain_of
from aosynth.runtime.blas import one_blas_thread
from aosynth.units import ARCSEC, MAS, MILLISECOND, NANOMETRE, Array


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def _width(width_mas: float) -> float:
    if not 0 < width_mas < math.inf:
        raise DesignError(f"An aperture of {width_mas} mas is not allowed: it must be above 0.")
    return width_mas * MAS


class Result:
    """What one design gives. It is read-only, and its figures are computed when first asked for.

    An image is the caller's own: changing it changes no figure.
    """

    __slots__ = ("__weakref__", "_images", "_work")

    def __init__(self, work: Computation) -> None:
        self._work = work
        self._images: dict[str, Array] = {}

    @property
    def design(self) -> Design:
        return self._work.design

    @property
    @one_blas_thread
    def budget_nm(self) -> Budget:
        return self._work.budget_nm

    @property
    @one_blas_thread
    def strehl(self) -> float:
        return self._work.strehl

    @property
    def marechal_strehl(self) -> float:
        phase = 2 * math.pi * self.budget_nm.total * NANOMETRE / self._work.system.wavelength
        return math.exp(-(phase**2))

    @property
    @one_blas_thread
    def fwhm_mas(self) -> float:
        return self._work.exposure.widths.mean / MAS

    @property
    @one_blas_thread
    def fwhm_major_mas(self) -> float:
        return self._work.exposure.widths.major / MAS

    @property
    @one_blas_thread
    def fwhm_minor_mas(self) -> float:
        return self._work.exposure.widths.minor / MAS

    @property
    @one_blas_thread
    def ee50_diameter_mas(self) -> float:
        return self._work.exposure.half_energy_diameter / MAS

    @one_blas_thread
    def encircled_energy(self, diameter_mas: float) -> float:
        return share_of_light(self._work.exposure.encircled(_width(diameter_mas)))

    @one_blas_thread
    def ensquared_energy(self, width_mas: float) -> float:
        return share_of_light(self._work.exposure.ensquared(_width(width_mas)))

    @one_blas_thread
    def slit_energy(self, width_mas: float) -> float:
        """The share of the light in an endless slit along y."""
        return share_of_light(self._work.exposure.in_slit(_width(width_mas)))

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
    def electrons(self) -> float | None:
        return _finite(self._work.system.measurement.electrons) if self._work.system.loop else None

    @property
    def nea_arcsec(self) -> float | None:
        applies = self._work.system.loop and self.design.wfs.kind == "shack-hartmann"
        return math.sqrt(self._work.system.measurement.variance) / ARCSEC if applies else None

    @property
    def noise_gain(self) -> float | None:
        return noise_filter(self._work.system.loop).mean if self._work.system.loop else None

    @property
    def max_gain(self) -> float | None:
        return max_gain_of(self.design) if self.design.loop.mode == "closed" else None

    @property
    def bandwidth_hz(self) -> float | None:
        return margins.bandwidth_hz if (margins := self._work.margins) else None

    @property
    def phase_margin_deg(self) -> float | None:
        return margins.phase_deg if (margins := self._work.margins) else None

    @property
    @one_blas_thread
    def aniso_servo_parts_nm(self) -> dict[str, float]:
        """Their squares, each with its sign, sum to the term's square."""
        return dict(self._work.servo_parts_nm)

    @property
    def dispersion(self) -> float | None:
        return self._work.system.dispersion if self._work.system.loop else None

    @property
    def r0_m(self) -> float:
        return self._work.system.turbulence.r0

    @property
    def theta0_arcsec(self) -> float | None:
        return _finite(self._work.system.turbulence.isoplanatic_angle / ARCSEC)

    @property
    def tau0_ms(self) -> float | None:
        return _finite(self._work.system.turbulence.coherence_time / MILLISECOND)

    @property
    def optical_gain(self) -> float | None:
        return self._work.system.optical_gain

    @property
    def tip_tilt_mas(self) -> float | None:
        """The motion that a laser system's tip-tilt loop leaves, rms per axis."""
        motion = self._work.system.extras.tip_tilt
        return math.sqrt(motion.trace / 2) / MAS if motion else None

    @property
    def tip_tilt_noise_mas(self) -> float | None:
        """Of one star in one frame, rms per axis. Unequal stars count as equal ones as good."""
        return noise.typical / MAS if (noise := self._work.system.tilt_noise) else None

    @property
    @one_blas_thread
    def warnings(self) -> list[str]:
        origin = self.design.origin
        found = (*origin.remarks, *override_warnings(self.design), *origin.notes)
        return list(dict.fromkeys((*found, *self._work.file_notes, *self._work.caveats)))

    @one_blas_thread
    def summary(self) -> dict[str, Any]:
        """The figures as strict JSON: what is infinite or does not apply is None."""
        return quick_summary(self) | {"aniso_servo_parts_nm": self.aniso_servo_parts_nm}


def quick_summary(result: Result) -> dict[str, Any]:
    """`summary` without what needs another sum over the layers."""
    aperture = result.design.science.aperture_mas
    return {
        "name": result.design.name,
        **{figure: getattr(result, figure) for figure in IMAGE_FIGURES},
        "aperture_mas": aperture,
        "encircled_energy": result.encircled_energy(aperture),
        "ensquared_energy": result.ensquared_energy(aperture),
        "slit_energy": result.slit_energy(aperture),
        "budget_nm": dict(vars(result.budget_nm)),
        **{figure: getattr(result, figure) for figure in SYSTEM_FIGURES},
        "warnings": result.warnings,
        **{figure: getattr(result, figure) for figure in NEWER_FIGURES},
    }


IMAGE_FIGURES = (
    *("strehl", "marechal_strehl", "fwhm_mas", "fwhm_major_mas", "fwhm_minor_mas"),
    "ee50_diameter_mas",
)
SYSTEM_FIGURES = (
    *("electrons", "nea_arcsec", "noise_gain", "max_gain", "dispersion"),
    *("r0_m", "theta0_arcsec", "tau0_ms"),
)
# Added since the first release. They go last, so that nothing moves in a file.
NEWER_FIGURES = (
    "optical_gain",
    "bandwidth_hz",
    "phase_margin_deg",
    "tip_tilt_mas",
    "tip_tilt_noise_mas",
)


def evaluate(design: Design) -> Result:
    """Raises `DesignError` for an unstable loop, or a design too large to compute."""
    return Result(Computation(resolve(design)))
