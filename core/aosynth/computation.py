"""One design's way from spectra to images. Charts, studies and exports work from this."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from aosynth.answers.exposure import Detection
from aosynth.answers.fibre import fibre_coupling
from aosynth.answers.sizing import Sizing, sizing_of
from aosynth.budget import TERMS, Budget
from aosynth.caveats import (
    LEAST_CORONAGRAPHIC_STREHL,
    NO_CORONAGRAPH,
    caveats,
    exposure_notes,
    file_notes,
)
from aosynth.design.band_lists import in_bands
from aosynth.design.design import Design
from aosynth.design.keys import override_warnings
from aosynth.design.review import Allocations
from aosynth.design.static import Static
from aosynth.design.vibration import VibrationTable
from aosynth.errors import DesignError
from aosynth.imaging.aperture import aperture_of, outline_of
from aosynth.imaging.metrics import LongExposure
from aosynth.imaging.otf import Otf
from aosynth.imaging.psf import psf_cuts, psf_image
from aosynth.imaging.pupil import Pupil
from aosynth.imaging.rings import between_rings, ring_means, ring_radii
from aosynth.imaging.sampled_pupil import pupil_of
from aosynth.imaging.screens import Screens
from aosynth.imaging.static import Wavefront, statics_of, wavefront_of
from aosynth.imaging.streak import Streak, is_streak
from aosynth.imaging.structure import Structure
from aosynth.inputs.links import LINK_KEYS, Resolved
from aosynth.numerics.ladder import round_up_to_ladder
from aosynth.numerics.quadrature import gauss_legendre
from aosynth.operating_point.optical_gain import on_sky
from aosynth.operating_point.point import OperatingPoint, operating_point_of
from aosynth.physics.control.choice import max_gain_of
from aosynth.physics.control.controller import Margins
from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.physics.system import System, system_of
from aosynth.physics.terms.chromatic import scintillation_index
from aosynth.physics.terms.noise import mean_noise_gain
from aosynth.physics.terms.residual import FixedResidual, Residual, ScaledResidual, Spectra
from aosynth.physics.terms.sampling import Sampling
from aosynth.physics.terms.servo_parts import servo_parts
from aosynth.physics.terms.spectra import residual_on, variances
from aosynth.physics.tip_tilt.jitter import Jitter
from aosynth.physics.wfs.spot import Spot
from aosynth.runtime.blas import one_blas_thread
from aosynth.runtime.cache import cached, lazy
from aosynth.runtime.memory import keep_freed_memory
from aosynth.runtime.pausing import give_way
from aosynth.runtime.threads import beside
from aosynth.units import MAS, NANOMETRE, Array

keep_freed_memory()

_NO_JITTER = {"extra.jitter_mas": 0, "extra.jitter_across_mas": "auto"}


def _share_of_light(value: float) -> float:
    """Trim the quadrature's last digits from what cannot leave 0 to 1; anything more is a bug."""
    if not -2e-3 < value < 1 + 2e-3:
        raise ArithmeticError(f"A share of the light came out as {value}.")
    return min(max(value, 0.0), 1.0)


@cached
def _perfect(
    draw: Callable[[list[tuple[Otf, float]], float, int], Array],
    pupil: Pupil,
    band: tuple[tuple[float, float], ...],
    pixel: float,
    size: int,
) -> Array:
    return draw([(Otf(pupil, at, None), weight) for at, weight in band], pixel, size)


def _nanometres(variance: float) -> float:
    """With the variance's sign. Rounding can leave −10⁻³⁰ m² of what is exactly 0."""
    root = math.sqrt(abs(variance)) / NANOMETRE
    return math.copysign(root, variance) if abs(variance) > 1e-26 else 0.0


def _without_errors_but(design: Design, row: str) -> Design:
    blank = {"static": Static(), "vibration": VibrationTable(), "allocations": Allocations()}
    values: dict[str, object] = {"model.terms": [row] * (row in TERMS), "wfs.optical_gain": 1}
    values |= {} if row == "extra" else {"extra.rms_nm": 0}
    values |= {} if row == "focus" else {"guide_star.focus_period_s": 0}
    values |= {} if row == "jitter" else _NO_JITTER
    return design.model_copy(update={k: v for k, v in blank.items() if k != row}).with_values(
        values
    )


class Wavefronts(NamedTuple):
    """In place of a design's own residual. It is made only if it is needed."""

    sampling: Sampling
    residual: Callable[[], Residual]
    scale: float = 1.0
    """The factor on the rms of every error that the residual does not hold."""


def fixed_wavefronts(sampling: Sampling, spectra: Spectra, scale: float = 1.0) -> Wavefronts:
    return Wavefronts(sampling, lambda: FixedResidual(spectra), scale)


def _without_tip_tilt_loop(system: System) -> OperatingPoint:
    return operating_point_of(replace(system, tip_tilt=None))


class Computation:
    """Each part is computed when first asked for, and never changes afterwards."""

    @one_blas_thread
    def __init__(
        self,
        resolved: Resolved,
        fineness: float = 1,
        given: Wavefronts | None = None,
        settle: Callable[[System], OperatingPoint] = operating_point_of,
    ) -> None:
        self.resolved, self.design = resolved, resolved.design
        design, linked = resolved.design, resolved.linked
        self.system: System = system_of(design, linked)
        self.sampling = given.sampling if given else self.system.sampling(fineness)
        self.outline = outline_of(design, linked)
        self._scale, statics = (
            given.scale if given else 1.0,
            statics_of(design, linked, self.system.loop),
        )
        self.statics = statics and statics._replace(scale=self._scale)
        if not self.outline.is_annulus or self.statics:
            _ = aperture_of(self.outline), self.static_wavefront  # A bad pupil is refused now.
        self._given, self._settle = given, settle
        self._alone: dict[str, Computation] = {}

    def with_same_wavefront(self, design: Design) -> "Computation":
        """For a design that differs only in what does not reach the loop."""
        own = Wavefronts(self.sampling, lambda: self._residual, self._scale)
        return Computation(self.resolved.with_design(design), given=own)

    def scaled(self, factor: float) -> "Computation":
        """With the rms of every error multiplied."""
        own = Wavefronts(self.sampling, lambda: ScaledResidual(self._residual, factor**2), factor)
        return Computation(self.resolved, given=own, settle=lambda _: self.point)

    def in_bands(self, names: Iterable[str]) -> dict[str, "Computation"]:
        designs = in_bands(self.design, names)
        return {name: self.with_same_wavefront(design) for name, design in designs.items()}

    @lazy
    @one_blas_thread
    def _settled(self) -> OperatingPoint:
        return self._settle(self.system)

    @lazy
    def point(self) -> OperatingPoint:
        return self._settled if self._scale == 1 else self._settled.scaled(self._scale)

    @lazy
    def loop(self) -> HighOrderLoop:
        """As it runs on the sky."""
        return self.point.sightline.loop

    @lazy
    def _residual(self) -> Residual:
        if self._given:
            return self._given.residual()
        system, sampling = self.system, self.sampling
        if system.tip_tilt is None or "_settled" in vars(self):
            return residual_on(sampling.axis, self.point.sightline, sampling)
        # The lasers' loop and the stars' need nothing of each other, so each may take a core.
        sightline = system.sightline_through(on_sky(system.loop)[0])
        return beside(lambda: self.point, lambda: residual_on(sampling.axis, sightline, sampling))

    @lazy
    def _spectra(self) -> Spectra:
        residual, sightline = self._residual, self.point.sightline
        return residual.spectra(sightline.dispersion, sightline.chromatic)

    def without_tilt(self) -> "Computation":
        """A laser system as it would be with a perfect tip-tilt loop."""
        steady = self.design.model_copy(update={"vibration": VibrationTable()})
        resolved, fineness = self.resolved.with_design(steady), self.sampling.fineness
        return Computation(resolved, fineness, settle=_without_tip_tilt_loop)

    def only(self, row: str) -> "Computation":
        """The same with one row of the budget, and no other error."""

        def settle(system: System) -> OperatingPoint:
            # Stars keep the images, and controllers the filters, that all the errors give them.
            whole = self._settled.extras
            extras = system.extras._replace(
                vibration=whole.vibration if row == "vibration" else None,
                tip_tilt=whole.tip_tilt if row == "tip_tilt" else None,
            )
            return OperatingPoint(system.sightline_through(system.loop), None, extras)

        if row not in self._alone:
            terms = self._spectra.rows
            spectra = Spectra(**{name: psd * (name == row) for name, psd in terms.items()})
            resolved = self.resolved.with_design(_without_errors_but(self.design, row))
            given = fixed_wavefronts(self.sampling, spectra, self._scale)
            self._alone[row] = Computation(resolved, given=given, settle=settle)
        return self._alone[row]

    @lazy
    def _pupil(self) -> Pupil:
        return pupil_of(self.outline, self.statics)

    @property
    def static_wavefront(self) -> Wavefront | None:
        return wavefront_of(self.outline, self.statics) if self.statics else None

    def otf_at(self, wavelength: float, with_motion: bool = True) -> Otf:
        give_way()
        structure = self.structure_at(wavelength, with_motion)
        return Otf(self._pupil, wavelength, structure, self.sampling.fineness)

    def structure_at(self, wavelength: float, with_motion: bool = True) -> Structure:
        spectra, sightline = self._spectra, self.point.sightline
        colour = self.system.dispersion_at(wavelength), self.system.chromatic_at(wavelength)
        if colour != (sightline.dispersion, sightline.chromatic):
            spectra = self._residual.spectra(*colour)
        extras = self.point.extras if with_motion else self.point.extras.steady
        return Structure(self.loop, self.sampling, spectra, extras, wavelength)

    @lazy
    def _streak(self) -> Jitter | None:
        motion = self.point.extras.motion
        return motion if motion and is_streak(motion, self.resolution_mas * MAS) else None

    @property
    def otf_extent(self) -> float:
        """The separation past which the OTF at the band's centre is negligible."""
        return self.otf_at(self.system.wavelength, with_motion=not self._streak).extent

    def colours(self, most: float = math.inf) -> tuple[tuple[float, float], ...]:
        """Wavelengths across the band, from the shortest, each with its weight."""
        science, centre = self.design.science, self.system.wavelength
        if not (width := science.width_um / science.centre_um):
            return ((centre, 1.0),)
        # Enough to smear the rings out to about 20 λ/D, past which they are faint.
        count = math.ceil(min(self.sampling.fineness * min(2 + 35 * width, 24), most))
        each = zip(*(part.tolist() for part in gauss_legendre(count)), strict=True)
        return tuple((centre * (1 + width * (at - 0.5)), weight) for at, weight in each)

    @lazy
    def exposure(self) -> LongExposure:
        _ = self._spectra  # Before the operating point, so that they may be found side by side.
        wavelengths, weights = zip(*self.colours(), strict=True)
        otfs = [self.otf_at(at, with_motion=not self._streak) for at in wavelengths]
        return Streak(otfs, weights, self._streak) if self._streak else LongExposure(otfs, weights)

    def screens(self, size: int) -> Screens:
        residual = self.loop, self.point.extras, self.sampling.axis, self._spectra
        return Screens(*residual, self.outline, self.static_wavefront, size)

    @lazy
    def budget_nm(self) -> Budget:
        spectra = self._spectra
        parts = variances(self.loop, self.sampling, spectra)
        parts["static"] = static.variance if (static := self.static_wavefront) else 0.0
        parts |= self.point.extras.variances(self.loop.diameter)
        parts["total"] = sum(parts.values())
        if min(parts.values()) < -1e-26:
            raise ArithmeticError(f"A variance came out negative: {parts}.")
        return Budget(**{row: _nanometres(variance) for row, variance in parts.items()})

    @property
    def spot(self) -> Spot | None:
        loop = self.system.loop
        return loop.measurement.spot if loop.controller.corrects else None

    @lazy
    def sizing(self) -> Sizing:
        return sizing_of(self.system, self.sampling.axis, self.outline)

    @lazy
    def detection(self) -> Detection:
        area = self._pupil.area if self.outline.is_annulus else aperture_of(self.outline).flux
        return Detection(self.design, self.exposure, area, self.resolution_mas)

    @lazy
    def uncorrected(self) -> "Computation":
        is_off = self.design.loop.mode == "off"
        return self if is_off else Computation(self.resolved.with_values({"loop.mode": "off"}))

    @lazy
    def fibre_coupling(self) -> float:
        colours = self.exposure.colours
        if self._streak:
            colours = [(self.otf_at(otf.wavelength), weight) for otf, weight in colours]
        return _share_of_light(fibre_coupling(colours, self.outline, self.static_wavefront))

    @lazy
    def margins(self) -> Margins | None:
        return self.loop.controller.margins

    @property
    def max_gain(self) -> float | None:
        return max_gain_of(self.design) if self.design.loop.mode == "closed" else None

    @property
    def noise_gain(self) -> float:
        return mean_noise_gain(self.loop, self.sampling.axis)

    @property
    def scintillation_index(self) -> float | None:
        system = self.system
        if not system.scintillates:
            return None
        return scintillation_index(system.loop.turbulence, system.wavelength)

    @lazy
    def servo_parts_nm(self) -> dict[str, float]:
        term = (self.budget_nm.aniso_servo * NANOMETRE) ** 2
        parts = servo_parts(self.point.sightline, self.sampling.axis, self._residual, term)
        return {part: _nanometres(variance) for part, variance in parts.items()}

    @lazy
    def strehl(self) -> float:
        perfect = sum(weight * otf.perfect_peak for otf, weight in self.exposure.colours)
        return _share_of_light(self.exposure.peak / perfect)

    @property
    def marechal_strehl(self) -> float:
        phase = 2 * math.pi * self.budget_nm.total * NANOMETRE / self.system.wavelength
        return math.exp(-(phase**2))

    def light_in(self, shape: Literal["circle", "square", "slit"], width_mas: float) -> float:
        if not 0 < width_mas < math.inf:
            raise DesignError(f"An aperture of {width_mas} mas is not allowed: it must be above 0.")
        image = self.exposure
        measures = {"circle": image.encircled, "square": image.ensquared, "slit": image.in_slit}
        return _share_of_light(measures[shape](width_mas * MAS))

    @property
    def pixel_mas(self) -> float:
        chosen = self.design.science.pixel_mas
        return self.resolution_mas / 2 if chosen == "auto" else chosen

    @property
    def pixels(self) -> int:
        if (chosen := self.design.science.pixels) != "auto":
            return chosen
        loop, wavelength = self.system.loop, self.system.wavelength
        halo = max(3 * loop.sensor.cutoff, 1 / loop.turbulence.r0_at(wavelength))
        wanted = round_up_to_ladder(2 * halo * wavelength / (self.pixel_mas * MAS), 1, 1)
        return int(min(max(wanted, 64), 2048 if loop.diameter * halo > 400 else 1024))

    @lazy
    def psf(self) -> Array:
        return self.exposure.image(self.pixel_mas * MAS, self.pixels)

    @lazy
    def diffraction_psf(self) -> Array:
        return _perfect(
            psf_image, self._pupil.perfect, self.colours(), self.pixel_mas * MAS, self.pixels
        )

    @lazy
    def perfect_peak(self) -> float:
        """The brightest pixel of `diffraction_psf`."""
        return float(self.diffraction_psf.max())

    def cuts(self) -> Array:
        return self.exposure.cuts(self.pixel_mas * MAS, self.pixels)

    def diffraction_cuts(self) -> Array:
        return _perfect(
            psf_cuts, self._pupil.perfect, self.colours(), self.pixel_mas * MAS, self.pixels
        )

    @property
    def resolution_mas(self) -> float:
        """λ/D."""
        return self.system.wavelength / self.system.loop.diameter / MAS

    @lazy
    def radial_profile(self) -> tuple[Array, Array, Array]:
        radii, peak = ring_radii(self.pixels) * self.pixel_mas, self.perfect_peak
        return radii, ring_means(self.psf) / peak, ring_means(self.contrast)

    @lazy
    def _near_the_core(self) -> "Computation":
        """The same on an image that reaches just past 20 λ/D."""
        pixels = 2 * math.ceil(21 * self.resolution_mas / self.pixel_mas + 8)
        return self.with_same_wavefront(
            self.design.with_values({"science.pixels": min(pixels, 1024)})
        )

    @lazy
    def contrast(self) -> Array:
        """What a perfect coronagraph leaves of each wavelength, over the perfect PSF's peak."""
        steady = self.design.model_copy(update={"static": Static(), "vibration": VibrationTable()})
        steady = steady.with_values(_NO_JITTER)
        work = self if steady == self.design else self.with_same_wavefront(steady)
        cores = work.exposure.coherent_cores
        perfect = [(Otf(work._pupil.perfect, at, None), weight) for at, weight in cores]
        left = work.psf - psf_image(perfect, self.pixel_mas * MAS, self.pixels)
        return np.asarray(left / work.perfect_peak)

    @lazy
    def planet_contrast(self) -> Array:
        """The halo, with every error in it, over the peak that a planet would have."""
        halo = np.maximum(self.psf - self.strehl * self.diffraction_psf, 0)
        return np.asarray(halo / (self.psf.max() or 1))

    @lazy
    def planet_profile(self) -> tuple[Array, Array]:
        """Radii in mas, and its means on those rings."""
        return ring_radii(self.pixels) * self.pixel_mas, ring_means(self.planet_contrast)

    def contrast_at(self, resolutions: float) -> float:
        """Its mean on a ring of so many λ/D."""
        radii, _, contrast = self._near_the_core.radial_profile
        return between_rings(radii, contrast, resolutions * self.resolution_mas)

    def planet_contrast_at(self, resolutions: float) -> float:
        return between_rings(*self._near_the_core.planet_profile, resolutions * self.resolution_mas)

    @property
    def contrast_caveats(self) -> list[str]:
        return [NO_CORONAGRAPH] * (self.strehl < LEAST_CORONAGRAPHIC_STREHL)

    @property
    def file_notes(self) -> list[str]:
        return list(file_notes(self.resolved.linked, self.outline))

    @property
    def caveats(self) -> list[str]:
        """The warnings that doubt the numbers themselves."""
        parts = self.design, self.system, self.point, self.sampling, self.static_wavefront
        return list(caveats(*parts, self.budget_nm))

    @property
    def warnings(self) -> list[str]:
        origin = self.design.origin
        found = (*origin.remarks, *override_warnings(self.design), *origin.notes)
        # Other systems are not built for contrast, and some always have so low a Strehl ratio.
        loop = self.system.loop
        is_for_planets = loop.controller.corrects and loop.stars == 1 and loop.source.senses_tilt
        of_contrast = self.contrast_caveats if is_for_planets else []
        return list(
            dict.fromkeys(
                (
                    *found,
                    *self.file_notes,
                    *of_contrast,
                    *exposure_notes(self.design),
                    *self.caveats,
                )
            )
        )


def check_links(resolved: Resolved) -> list[str]:
    """Try the linked files, whatever else is wrong. Returns what was assumed about them."""
    try:
        return Computation(resolved.with_values({"loop.gain": 0})).file_notes
    except DesignError as error:
        if error.key in LINK_KEYS:
            raise
    return []
