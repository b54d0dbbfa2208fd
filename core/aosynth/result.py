"""`evaluate`, and the `Result` whose parts are computed when first asked for."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from aosynth.caching import cached, lazy
from aosynth.caveats import caveats, file_notes
from aosynth.design.design import Design, require_design
from aosynth.design.extra import Extra
from aosynth.design.keys import override_warnings
from aosynth.design.static import Static
from aosynth.errors import DesignError
from aosynth.imaging.aperture import aperture_of, outline_of
from aosynth.imaging.metrics import Exposure
from aosynth.imaging.otf import Otf
from aosynth.imaging.psf import psf_image
from aosynth.imaging.pupil import Pupil
from aosynth.imaging.sampled_pupil import pupil_of
from aosynth.imaging.screens import phase_screens
from aosynth.imaging.static import Wavefront, statics_of, wavefront_of
from aosynth.imaging.structure import Structure
from aosynth.inputs.links import LINK_KEYS
from aosynth.pausing import give_way
from aosynth.physics.loop import noise_filter
from aosynth.physics.quadrature import gauss_legendre, rung
from aosynth.physics.sampling import Sampling, sampling_of
from aosynth.physics.spectra import Spectra, spectra_on, variances
from aosynth.physics.stability import max_gain_of
from aosynth.physics.system import system_of
from aosynth.units import ARCSEC, MAS, MILLISECOND, NANOMETRE, Array


@dataclass(frozen=True)
class Budget:
    """Rms optical path over the pupil, less piston, in nm."""

    high_frequency: float
    aliasing: float
    aniso_servo: float
    noise: float
    static: float
    extra: float
    jitter: float
    total: float


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def _share(value: float) -> float:
    """Trim the quadrature's last digits from what cannot leave 0 to 1; anything more is a bug."""
    if not -2e-3 < value < 1 + 2e-3:
        raise ArithmeticError(f"A share of the light came out as {value}.")
    return min(max(value, 0.0), 1.0)


def _width(width_mas: float) -> float:
    if not 0 < width_mas < math.inf:
        raise DesignError(f"An aperture of {width_mas} mas is not allowed: it must be above 0.")
    return width_mas * MAS


@cached
def _perfect_image(
    pupil: Pupil, band: tuple[tuple[float, float], ...], pixel: float, size: int
) -> Array:
    return psf_image([(Otf(pupil, at, None), weight) for at, weight in band], pixel, size)


class Result:
    """What one design gives.

    Public: the figures of `summary()` as attributes, `design`, the images, `pixel_mas` and the
    three energy methods. The rest serves the package itself.
    """

    def __init__(
        self, design: Design, fineness: float = 1, given: tuple[Sampling, Spectra] | None = None
    ) -> None:
        """`given` stands in for the design's own spectra."""
        require_design(design)
        self.design = design
        self.system = system_of(design)
        self.sampling = given[0] if given else sampling_of(self.system, fineness)
        self.outline = outline_of(design)
        self._statics = statics_of(design, self.system)
        if not self.outline.is_annulus or self._statics:
            _ = aperture_of(self.outline), self.static_wavefront  # A bad file is refused now.
        self._given = given[1] if given else None
        self._alone: dict[str, Result] = {}

    @lazy
    def _spectra(self) -> Spectra:
        return self._given or spectra_on(self.sampling.axis, self.system, self.sampling)

    def only(self, term: str) -> "Result":
        """The result with one of the four terms, and no other error."""
        if term not in self._alone:
            spectra = Spectra(
                *(psd * (name == term) for name, psd in self._spectra._asdict().items())
            )
            bare = self.design.model_copy(update={"static": Static(), "extra": Extra()})
            design = bare.with_values({"model.terms": [term]})
            self._alone[term] = Result(design, given=(self.sampling, spectra))
        return self._alone[term]

    @lazy
    def _pupil(self) -> Pupil:
        return pupil_of(self.outline, self._statics)

    @property
    def static_wavefront(self) -> Wavefront | None:
        return wavefront_of(self.outline, self._statics) if self._statics else None

    def _otf(self, wavelength: float) -> Otf:
        system, spectra = self.system, self._spectra
        if wavelength != system.wavelength:
            give_way()
            system = replace(system, wavelength=wavelength)
            if system.dispersion != self.system.dispersion and not self._given:
                spectra = spectra_on(self.sampling.axis, system, self.sampling)
        structure = Structure(system, self.sampling, spectra)
        return Otf(self._pupil, wavelength, structure, self.sampling.fineness)

    @lazy
    def central_otf(self) -> Otf:
        return self._otf(self.system.wavelength)

    @lazy
    def exposure(self) -> Exposure:
        science = self.design.science
        if not (width := science.width_um / science.centre_um):
            return Exposure([self.central_otf], [1.0])
        # Enough wavelengths to smear the rings out to about 20 λ/D, past which they are faint.
        nodes, weights = gauss_legendre(math.ceil(self.sampling.fineness * min(2 + 35 * width, 24)))
        wavelengths = self.system.wavelength * (1 + width * (nodes - 0.5))
        return Exposure([self._otf(float(at)) for at in wavelengths], weights.tolist())

    def screens(self, seed: int) -> Iterator[Array]:
        return phase_screens(
            self.system, self.sampling, self._spectra, self.outline, self.static_wavefront, seed
        )

    @lazy
    def budget_nm(self) -> Budget:
        parts = variances(self.system, self.sampling, self._spectra)
        extras, static = self.system.extras, self.static_wavefront
        parts["static"] = static.variance if static else 0.0
        parts["extra"] = extras.variance
        parts["jitter"] = extras.jitter.variance(self.system.diameter) if extras.jitter else 0.0
        parts["total"] = sum(parts.values())
        # Rounding can leave −10⁻³⁰ m² of a term that is exactly 0.
        return Budget(
            **{k: math.sqrt(v if abs(v) > 1e-26 else 0) / NANOMETRE for k, v in parts.items()}
        )

    @lazy
    def strehl(self) -> float:
        perfect = sum(weight * otf.perfect_peak for otf, weight in self.exposure.colours)
        return _share(self.exposure.peak / perfect)

    @property
    def marechal_strehl(self) -> float:
        phase = 2 * math.pi * self.budget_nm.total * NANOMETRE / self.system.wavelength
        return math.exp(-(phase**2))

    @property
    def fwhm_mas(self) -> float:
        return self.exposure.widths.mean / MAS

    @property
    def fwhm_major_mas(self) -> float:
        return self.exposure.widths.major / MAS

    @property
    def fwhm_minor_mas(self) -> float:
        return self.exposure.widths.minor / MAS

    @property
    def ee50_diameter_mas(self) -> float:
        return self.exposure.half_energy_diameter / MAS

    def encircled_energy(self, diameter_mas: float) -> float:
        return _share(self.exposure.encircled(_width(diameter_mas)))

    def ensquared_energy(self, width_mas: float) -> float:
        return _share(self.exposure.ensquared(_width(width_mas)))

    def slit_energy(self, width_mas: float) -> float:
        """The share of the light in an endless slit along y."""
        return _share(self.exposure.in_slit(_width(width_mas)))

    @property
    def pixel_mas(self) -> float:
        chosen, system = self.design.science.pixel_mas, self.system
        return system.wavelength / (2 * system.diameter) / MAS if chosen == "auto" else chosen

    @property
    def pixels(self) -> int:
        if (chosen := self.design.science.pixels) != "auto":
            return chosen
        system = self.system
        halo = max(3 * system.sensor.cutoff, 1 / system.turbulence.r0_at(system.wavelength))
        wanted = 2 * halo * system.wavelength / (self.pixel_mas * MAS)
        return int(min(max(rung(wanted, 1, 1), 64), 2048 if system.diameter * halo > 400 else 1024))

    @lazy
    def psf(self) -> Array:
        """Each pixel's share of all the light, indexed [y, x], with the axis at pixel N // 2."""
        return psf_image(self.exposure.colours, self.pixel_mas * MAS, self.pixels)

    @lazy
    def diffraction_psf(self) -> Array:
        """`psf` for the same pupil with no aberration."""
        band = tuple((otf.wavelength, weight) for otf, weight in self.exposure.colours)
        return _perfect_image(self._pupil.perfect, band, self.pixel_mas * MAS, self.pixels).copy()

    @property
    def electrons(self) -> float | None:
        return _finite(self.system.measurement.electrons) if self.system.loop else None

    @property
    def nea_arcsec(self) -> float | None:
        applies = self.system.loop and self.design.wfs.kind == "shack-hartmann"
        return math.sqrt(self.system.measurement.variance) / ARCSEC if applies else None

    @property
    def noise_gain(self) -> float | None:
        return noise_filter(self.system.loop).mean if self.system.loop else None

    @property
    def max_gain(self) -> float | None:
        return max_gain_of(self.design) if self.design.loop.mode == "closed" else None

    @property
    def dispersion(self) -> float | None:
        return self.system.dispersion if self.system.loop else None

    @property
    def r0_m(self) -> float:
        return self.system.turbulence.r0

    @property
    def theta0_arcsec(self) -> float | None:
        return _finite(self.system.turbulence.isoplanatic_angle / ARCSEC)

    @property
    def tau0_ms(self) -> float | None:
        return _finite(self.system.turbulence.coherence_time / MILLISECOND)

    @property
    def warnings(self) -> list[str]:
        origin = self.design.origin
        found = (*origin.notes, *origin.remarks, *override_warnings(self.design))
        return list(dict.fromkeys((*found, *file_notes(self.design, self.system), *self.caveats)))

    @property
    def caveats(self) -> list[str]:
        """The warnings that doubt the numbers themselves."""
        return list(caveats(self.system, self.sampling, self.static_wavefront))

    def summary(self) -> dict[str, Any]:
        """The figures as strict JSON: what is infinite or does not apply is None."""
        aperture = self.design.science.aperture_mas
        return {
            "name": self.design.name,
            **{figure: getattr(self, figure) for figure in IMAGE_FIGURES},
            "aperture_mas": aperture,
            "encircled_energy": self.encircled_energy(aperture),
            "ensquared_energy": self.ensquared_energy(aperture),
            "slit_energy": self.slit_energy(aperture),
            "budget_nm": dict(vars(self.budget_nm)),
            **{figure: getattr(self, figure) for figure in SYSTEM_FIGURES},
            "warnings": self.warnings,
        }


IMAGE_FIGURES = (
    *("strehl", "marechal_strehl", "fwhm_mas", "fwhm_major_mas", "fwhm_minor_mas"),
    "ee50_diameter_mas",
)
SYSTEM_FIGURES = (
    *("electrons", "nea_arcsec", "noise_gain", "max_gain", "dispersion"),
    *("r0_m", "theta0_arcsec", "tau0_ms"),
)


def check_links(design: Design) -> list[str]:
    """Read the linked files, whatever else is wrong. Returns what was assumed about them."""
    try:
        return list(file_notes(design, Result(design.with_values({"loop.gain": 0})).system))
    except DesignError as error:
        if error.key in LINK_KEYS:
            raise
    return []


def evaluate(design: Design) -> Result:
    """Raises `DesignError` for an unstable loop, or a design too large to compute."""
    return Result(design)
