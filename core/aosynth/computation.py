"""One design's way from spectra to images. Charts, studies and exports work from this."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from aosynth.budget import TERMS, Budget
from aosynth.caveats import caveats, file_notes
from aosynth.design.bands import in_bands
from aosynth.design.design import Design
from aosynth.design.static import Static
from aosynth.design.vibration import VibrationTable
from aosynth.errors import DesignError
from aosynth.imaging.aperture import aperture_of, outline_of
from aosynth.imaging.metrics import Exposure
from aosynth.imaging.optical_gain import on_sky
from aosynth.imaging.otf import Otf
from aosynth.imaging.psf import psf_cuts, psf_image
from aosynth.imaging.pupil import Pupil
from aosynth.imaging.rings import ring_means, ring_radii
from aosynth.imaging.sampled_pupil import pupil_of
from aosynth.imaging.screens import phase_screens
from aosynth.imaging.static import Wavefront, statics_of, wavefront_of
from aosynth.imaging.structure import Structure
from aosynth.imaging.tilt_star import with_tip_tilt
from aosynth.inputs.links import LINK_KEYS, Resolved
from aosynth.physics.extras import Jitter
from aosynth.physics.quadrature import gauss_legendre, rung
from aosynth.physics.sampling import Sampling, sampling_of
from aosynth.physics.servo_parts import servo_parts
from aosynth.physics.spectra import GuidedResidual, Residual, Spectra, residual_on, variances
from aosynth.physics.stability import Margins, margins_of
from aosynth.physics.system import System, system_of
from aosynth.runtime.blas import one_blas_thread
from aosynth.runtime.cache import cached, lazy
from aosynth.runtime.pausing import give_way
from aosynth.units import MAS, NANOMETRE, Array

_NO_JITTER = {"extra.jitter_mas": 0, "extra.jitter_across_mas": "auto"}


def share_of_light(value: float) -> float:
    """Trim the quadrature's last digits from what cannot leave 0 to 1; anything more is a bug."""
    if not -2e-3 < value < 1 + 2e-3:
        raise ArithmeticError(f"A share of the light came out as {value}.")
    return min(max(value, 0.0), 1.0)


@cached
def _perfect_image(
    pupil: Pupil, band: tuple[tuple[float, float], ...], pixel: float, size: int
) -> Array:
    return psf_image([(Otf(pupil, at, None), weight) for at, weight in band], pixel, size)


@cached
def _perfect_cuts(
    pupil: Pupil, band: tuple[tuple[float, float], ...], pixel: float, size: int
) -> Array:
    return psf_cuts([(Otf(pupil, at, None), weight) for at, weight in band], pixel, size)


def _nanometres(variance: float) -> float:
    """With the variance's sign. Rounding can leave −10⁻³⁰ m² of what is exactly 0."""
    root = math.sqrt(abs(variance)) / NANOMETRE
    return math.copysign(root, variance) if abs(variance) > 1e-26 else 0.0


def _without_errors_but(design: Design, row: str) -> Design:
    blank = {"static": Static(), "vibration": VibrationTable()}
    values: dict[str, object] = {"model.terms": [row] * (row in TERMS), "wfs.optical_gain": 1}
    values |= {} if row == "extra" else {"extra.rms_nm": 0}
    values |= {} if row == "jitter" else _NO_JITTER
    return design.model_copy(update={k: v for k, v in blank.items() if k != row}).with_values(
        values
    )


class Computation:
    """Each part is computed when first asked for. `given` replaces the design's own spectra."""

    @one_blas_thread
    def __init__(
        self, resolved: Resolved, fineness: float = 1, given: tuple[Sampling, Spectra] | None = None
    ) -> None:
        self.resolved, self.design = resolved, resolved.design
        design, linked = resolved.design, resolved.linked
        self._system = system_of(design, linked)
        self.sampling = given[0] if given else sampling_of(self._system, fineness)
        self.outline = outline_of(design, linked)
        self._statics = statics_of(design, linked, self._system)
        if not self.outline.is_annulus or self._statics:
            _ = aperture_of(self.outline), self.static_wavefront  # A bad pupil is refused now.
        self._given = given[1] if given else None
        self._alone: dict[str, Computation] = {}
        self._wavefront_of: Computation | None = None

    def _with_same_wavefront(self, design: Design) -> "Computation":
        """For a design that differs only in what does not reach the loop."""
        other = Computation(self.resolved.with_design(design), self.sampling.fineness)
        other.sampling, other._wavefront_of = self.sampling, self
        return other

    def in_bands(self, names: Iterable[str]) -> dict[str, "Computation"]:
        designs = in_bands(self.design, names)
        return {name: self._with_same_wavefront(design) for name, design in designs.items()}

    @lazy
    @one_blas_thread
    def system(self) -> System:
        return with_tip_tilt(on_sky(self._system))

    @lazy
    def _residual(self) -> Residual | GuidedResidual:
        if self._wavefront_of is not None:
            return self._wavefront_of._residual
        return residual_on(self.sampling.axis, self.system, self.sampling)

    @lazy
    def _spectra(self) -> Spectra:
        return self._given or self._residual.spectra(self.system.dispersion)

    def _fix_motion(self, **motions: Jitter | None) -> None:
        """In place of what the tip-tilt loop would leave. Only before anything is computed."""
        extras = self._system.extras._replace(**motions)  # type: ignore[arg-type]
        self._system = replace(self._system, tip_tilt=None, extras=extras)

    def without_tilt(self) -> "Computation":
        """A laser system as it would be with a perfect tip-tilt loop."""
        steady = Computation(self.resolved, self.sampling.fineness)
        steady._fix_motion(vibration=None)
        return steady

    def only(self, term: str) -> "Computation":
        """The same with one row of the budget, and no other error."""
        if term not in self._alone:
            spectra = Spectra(
                *(psd * (name == term) for name, psd in self._spectra._asdict().items())
            )
            design = _without_errors_but(self.design, term)
            alone = Computation(self.resolved.with_design(design), given=(self.sampling, spectra))
            if self.system.tip_tilt:  # Its stars keep the images that all the errors give them.
                alone._fix_motion(
                    tip_tilt=self.system.extras.tip_tilt if term == "tip_tilt" else None
                )
            self._alone[term] = alone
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
                spectra = self._residual.spectra(system.dispersion)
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
        parts["static"] = static.variance if (static := self.static_wavefront) else 0.0
        parts |= self.system.extras.variances(self.system.diameter)
        parts["total"] = sum(parts.values())
        if min(parts.values()) < -1e-26:
            raise ArithmeticError(f"A variance came out negative: {parts}.")
        return Budget(**{row: _nanometres(variance) for row, variance in parts.items()})

    @lazy
    def margins(self) -> Margins | None:
        return margins_of(self.design)

    @lazy
    def servo_parts_nm(self) -> dict[str, float]:
        term = (self.budget_nm.aniso_servo * NANOMETRE) ** 2
        parts = servo_parts(self.system, self.sampling, self._residual, term)
        return {part: _nanometres(variance) for part, variance in parts.items()}

    @lazy
    def strehl(self) -> float:
        perfect = sum(weight * otf.perfect_peak for otf, weight in self.exposure.colours)
        return share_of_light(self.exposure.peak / perfect)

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
        return psf_image(self.exposure.colours, self.pixel_mas * MAS, self.pixels)

    @property
    def _band(self) -> tuple[tuple[float, float], ...]:
        return tuple((otf.wavelength, weight) for otf, weight in self.exposure.colours)

    @lazy
    def diffraction_psf(self) -> Array:
        return _perfect_image(self._pupil.perfect, self._band, self.pixel_mas * MAS, self.pixels)

    def cuts(self) -> Array:
        return psf_cuts(self.exposure.colours, self.pixel_mas * MAS, self.pixels)

    def diffraction_cuts(self) -> Array:
        return _perfect_cuts(self._pupil.perfect, self._band, self.pixel_mas * MAS, self.pixels)

    @property
    def resolution_mas(self) -> float:
        """λ/D."""
        return self.system.wavelength / self.system.diameter / MAS

    @lazy
    def radial_profile(self) -> tuple[Array, Array, Array]:
        radii, peak = ring_radii(self.pixels) * self.pixel_mas, self.diffraction_psf.max()
        return radii, ring_means(self.psf) / peak, ring_means(self.contrast)

    @lazy
    def near_the_core(self) -> "Computation":
        """The same on an image that reaches just past 20 λ/D."""
        pixels = 2 * math.ceil(21 * self.resolution_mas / self.pixel_mas + 8)
        return self._with_same_wavefront(
            self.design.with_values({"science.pixels": min(pixels, 1024)})
        )

    @lazy
    def contrast(self) -> Array:
        """What a perfect coronagraph leaves of each wavelength, over the perfect PSF's peak."""
        steady = self.design.model_copy(update={"static": Static(), "vibration": VibrationTable()})
        steady = steady.with_values(_NO_JITTER)
        work = self if steady == self.design else self._with_same_wavefront(steady)
        cores = tuple(
            (otf.wavelength, weight * Exposure([otf], [1.0]).peak / otf.perfect_peak)
            for otf, weight in work.exposure.colours
        )
        perfect = [(Otf(work._pupil.perfect, at, None), weight) for at, weight in cores]
        left = work.psf - psf_image(perfect, self.pixel_mas * MAS, self.pixels)
        return np.asarray(left / work.diffraction_psf.max())

    @property
    def file_notes(self) -> list[str]:
        return list(file_notes(self.resolved.linked, self.outline))

    @property
    def caveats(self) -> list[str]:
        """The warnings that doubt the numbers themselves."""
        return list(caveats(self.design, self.system, self.sampling, self.static_wavefront))


def check_links(resolved: Resolved) -> list[str]:
    """Try the linked files, whatever else is wrong. Returns what was assumed about them."""
    try:
        return Computation(resolved.with_values({"loop.gain": 0})).file_notes
    except DesignError as error:
        if error.key in LINK_KEYS:
            raise
    return []
