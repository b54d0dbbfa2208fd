"""Every public figure, declared once.

`Result`'s attributes, the summary, sweeps, CSV, FITS headers, charts and menus all follow from
`Figures`. This file computes nothing itself, and so loads no numba: a design's `[study]` names
figures, and the window lists them before there is any result.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from aosynth.budget import ROWS, SERVO_PARTS, TERMS
from aosynth.figure_spec import Cost, FigureSpec, Quantity, Value
from aosynth.units import ARCSEC, MAS, MILLISECOND

if TYPE_CHECKING:
    from aosynth.computation import Computation


_STREHL_AXIS, _ERROR_AXIS = "Strehl ratio (0–1)", "Wavefront error (nm rms)"
_STREHL = Quantity("strehl", "Strehl", _STREHL_AXIS, is_share=True)
_ENERGY = Quantity(
    "energy",
    "Energy in the aperture",
    "Share of the light (0–1)",
    "ensquared_energy",
    is_share=True,
)
_BUDGET = Quantity("budget", "Budget by term", _ERROR_AXIS, "total_nm", by_term=True)
_TERM_STREHL = Quantity(
    "term-strehl", "Each term's Strehl", _STREHL_AXIS, "strehl", is_share=True, by_term=True
)
_SERVO_PARTS = Quantity(
    "aniso-servo", "Servo lag and anisoplanatism", _ERROR_AXIS, "aniso_servo_nm"
)
CONTRAST = Quantity("contrast", "Planet contrast", "Halo / the star's peak", log=True)
_STROKE = Quantity("stroke", "Mirror's stroke", "Surface (µm rms)")
_TILT_RANGE = Quantity("tilt-range", "Tip-tilt to correct", "Motion per axis (arcsec rms)")
_LONGEST = Quantity("longest-spot", "Longest spot", "Spot FWHM (arcsec)")
_COUNTS = Quantity("counts", "Actuators and lenslets", "Number (in the pupil)")
_TIP_TILT = Quantity("tip-tilt", "Tip-tilt left, and noise", "Motion per axis (mas rms)")


def _in(unit: float, value: float | None) -> float | None:
    return value / unit if value is not None and math.isfinite(value) else None


def _if_correcting(work: Computation, value: float | None) -> float | None:
    return _in(1, value) if work.loop.controller.corrects else None


def _slope_noise(work: Computation) -> float | None:
    noise = math.sqrt(work.loop.measurement.variance) / ARCSEC
    return _if_correcting(work, noise) if work.loop.sensor.measures_angles else None


def _motion_left(work: Computation) -> float | None:
    motion = work.point.extras.tip_tilt
    return math.sqrt(motion.trace / 2) / MAS if motion else None


def _energy(shape: Literal["circle", "square", "slit"], field_title: str = "") -> FigureSpec[float]:
    return FigureSpec(
        lambda work: work.light_in(shape, work.design.science.aperture_mas),
        f"Energy in a {{aperture_mas:g}} mas {shape}",
        better="high",
        quantity=_ENERGY,
        legend=f"In a {shape}",
        field_title=field_title,
        in_aperture=True,
    )


def _budget_row(name: str) -> FigureSpec[float]:
    row = ROWS[name]
    return FigureSpec(
        lambda work: getattr(work.budget_nm, name),
        row.label,
        "nm rms",
        better="low",
        since=row.since,
        card=(row.fits_key, f"[nm] rms, {name}"),
        quantity=_BUDGET,
        row=name,
        nested=("budget_nm", name),
    )


def _servo_part(part: str) -> FigureSpec[float]:
    return FigureSpec(
        lambda work: work.servo_parts_nm[part],
        SERVO_PARTS[part],
        "nm rms",
        better="low",
        since=4 if part == "chromatic" else 2,
        cost=Cost.SLOW,
        quantity=_SERVO_PARTS,
        nested=("aniso_servo_parts_nm", part),
    )


def _own_strehl(term: str, approximate: bool) -> FigureSpec[float | None]:
    """As if this term were the only error."""

    def read(work: Computation) -> float | None:
        if term not in work.design.model.terms:
            return None
        return work.only(term).marechal_strehl if approximate else work.only(term).strehl

    return FigureSpec(
        read,
        ROWS[term].label + ", Maréchal" * approximate,
        better="high",
        cost=Cost.ON_REQUEST,
        quantity=_TERM_STREHL,
        row=term,
        approximate=approximate,
    )


def _contrast(radius: int) -> FigureSpec[float]:
    return FigureSpec(
        lambda work: work.contrast_at(radius),
        f"Contrast at {radius} λ/D",
        better="low",
        cost=Cost.ON_REQUEST,
    )


def _planet_contrast(radius: int) -> FigureSpec[float]:
    return FigureSpec(
        lambda work: work.planet_contrast_at(radius),
        f"Planet contrast at {radius} λ/D",
        better="low",
        cost=Cost.ON_REQUEST,
        quantity=CONTRAST,
        legend=f"At {radius} λ/D",
    )


def _sizing(name: str, label: str, unit: str, quantity: Quantity) -> FigureSpec[float | None]:
    def read(work: Computation) -> float | None:
        value: float | None = getattr(work.sizing, name)
        return value

    return FigureSpec(
        read, label, unit, better="low", since=5, cost=Cost.ON_REQUEST, quantity=quantity
    )


def _detected(
    name: str, label: str, unit: str, better: Literal["high", "low"], field_title: str = ""
) -> FigureSpec[float | None]:
    def read(work: Computation) -> float | None:
        if name == "gain_mag":
            return work.detection.limiting_magnitude - work.uncorrected.detection.limiting_magnitude
        value: float | None = getattr(work.detection, name)
        return value

    axis, is_magnitude = f"{label} ({unit or 'ratio'})", unit == "mag"
    quantity = Quantity(name.replace("_", "-"), label, axis, log=not is_magnitude, from_zero=False)
    return FigureSpec(
        read,
        label,
        unit,
        better=better,
        since=6,
        cost=Cost.ON_REQUEST,
        quantity=quantity,
        field_title=field_title,
    )


def _half_sky(work: Computation) -> tuple[float, Callable[[], Computation]]:
    from aosynth.studies.coverage.half_sky import half_sky, with_median_star

    found = half_sky(work.resolved)
    return found.strehl, lambda: with_median_star(work.resolved, found)


class Figures:
    """In the order for a reader. A dict holds figures that are no attributes of a `Result`."""

    __slots__ = ()

    def _read(self, figure: FigureSpec[Value]) -> Value:
        raise NotImplementedError

    strehl = FigureSpec(
        lambda work: work.strehl,
        "Strehl",
        better="high",
        card=("STREHL", "peak over that of the perfect PSF"),
        quantity=_STREHL,
        field_title="Strehl",
    )
    marechal_strehl = FigureSpec(
        lambda work: work.marechal_strehl,
        "Maréchal",
        better="high",
        card=("MARECHAL", "exp(-variance)"),
        quantity=_STREHL,
    )
    fwhm_mas = FigureSpec(
        lambda work: work.exposure.widths.mean / MAS,
        "FWHM",
        "mas",
        better="low",
        card=("FWHM", "[mas] of the circle of equal area"),
        quantity=Quantity("fwhm", "FWHM", "FWHM (mas)"),
        field_title="FWHM",
    )
    fwhm_major_mas = FigureSpec(
        lambda work: work.exposure.widths.major / MAS,
        "FWHM, major",
        "mas",
        better="low",
        card=("FWHM_MAJ", "[mas]"),
    )
    fwhm_minor_mas = FigureSpec(
        lambda work: work.exposure.widths.minor / MAS,
        "FWHM, minor",
        "mas",
        better="low",
        card=("FWHM_MIN", "[mas]"),
    )
    ee50_diameter_mas = FigureSpec(
        lambda work: work.exposure.half_energy_diameter / MAS,
        "Half-energy diameter",
        "mas",
        better="low",
        card=("EE50DIAM", "[mas] holds half of all the light"),
        quantity=Quantity("ee50", "Half-energy diameter", "Diameter (mas)"),
    )
    _energies: ClassVar = {
        "encircled_energy": _energy("circle"),
        "ensquared_energy": _energy("square", field_title="Ensquared energy"),
        "slit_energy": _energy("slit"),
    }
    _budget: ClassVar = {f"{row}_nm": _budget_row(row) for row in ROWS}
    electrons = FigureSpec(
        lambda work: _if_correcting(work, work.loop.measurement.electrons),
        "Electrons",
        "per lenslet and frame",
        better="high",
        card=("ELECTRON", "per lenslet and frame"),
    )
    nea_arcsec = FigureSpec(_slope_noise, "Slope noise, open loop", "arcsec", better="low")
    spot_fwhm_arcsec = FigureSpec(
        lambda work: spot.fwhm / ARCSEC if (spot := work.spot) else None,
        "Spot FWHM",
        "arcsec",
        better="low",
        since=4,
        card=("SPOTFWHM", "[arcsec] in a lenslet, without diffusion"),
        quantity=Quantity("spot", "Spot's FWHM", "Spot FWHM (arcsec)"),
    )
    spot_lost = FigureSpec(
        lambda work: work.spot.lost if work.spot else None,
        "Light that misses the pixels",
        better="low",
        since=4,
        card=("SPOTLOST", "share of a spot that misses its pixels"),
        quantity=Quantity("spot-lost", "Light off the pixels", "Share lost (0–1)", is_share=True),
    )
    optical_gain = FigureSpec(
        lambda work: work.point.optical_gain,
        "Optical gain",
        better="high",
        since=2,
        card=("OPTGAIN", "of the pyramid"),
        quantity=Quantity("optical-gain", "Optical gain", "Optical gain (0–1)", is_share=True),
    )
    noise_gain = FigureSpec(
        lambda work: _if_correcting(work, work.noise_gain), "Noise gain", better="low"
    )
    max_gain = FigureSpec(lambda work: _in(1, work.max_gain), "Largest stable gain", better="high")
    bandwidth_hz = FigureSpec(
        lambda work: work.margins.bandwidth_hz if work.margins else None,
        "Rejection bandwidth",
        "Hz",
        better="high",
        since=2,
        quantity=Quantity("bandwidth", "Rejection bandwidth", "Bandwidth (Hz)"),
        legend="Bandwidth",
    )
    phase_margin_deg = FigureSpec(
        lambda work: work.margins.phase_deg if work.margins else None,
        "Phase margin",
        "deg",
        better="high",
        since=2,
        quantity=Quantity("phase-margin", "Phase margin", "Phase margin (deg)"),
    )
    tip_tilt_mas = FigureSpec(
        _motion_left,
        "Tip-tilt left",
        "mas rms per axis",
        better="low",
        since=3,
        card=("TT_RMS", "[mas] per axis, left by the tip-tilt loop"),
        quantity=_TIP_TILT,
        legend="Motion left",
    )
    tip_tilt_noise_mas = FigureSpec(
        lambda work: _in(MAS, work.point.tilt_noise.typical),
        "Tip-tilt noise, one frame",
        "mas rms per axis",
        better="low",
        since=3,
        card=("TT_NOISE", "[mas] per axis, of one star in one frame"),
        quantity=_TIP_TILT,
        legend="Noise in one frame",
    )
    dispersion = FigureSpec(
        lambda work: _if_correcting(work, work.point.sightline.dispersion), "Dispersion factor"
    )
    r0_m = FigureSpec(
        lambda work: work.system.loop.turbulence.r0,
        "r0 at 500 nm",
        "m",
        better="high",
        card=("R0", "[m] along the line of sight, at 500 nm"),
    )
    theta0_arcsec = FigureSpec(
        lambda work: _in(ARCSEC, work.system.loop.turbulence.isoplanatic_angle),
        "Isoplanatic angle",
        "arcsec",
        better="high",
        card=("THETA0", "[arcsec]"),
    )
    tau0_ms = FigureSpec(
        lambda work: _in(MILLISECOND, work.system.loop.turbulence.coherence_time),
        "Coherence time",
        "ms",
        better="high",
        card=("TAU0", "[ms]"),
    )
    scintillation_index = FigureSpec(
        lambda work: work.scintillation_index,
        "Scintillation index",
        better="low",
        since=4,
        card=("SCINTILL", "at a point, and the science wavelength"),
        quantity=Quantity("scintillation", "Scintillation index", "Variance / mean² of the light"),
    )
    _servo_parts: ClassVar = {f"aniso_servo_{part}_nm": _servo_part(part) for part in SERVO_PARTS}
    _own_strehls: ClassVar = {
        f"{term}_{kind}": _own_strehl(term, approximate=kind == "marechal")
        for term in TERMS
        for kind in ("strehl", "marechal")
    }
    _contrasts: ClassVar = {f"contrast_at_{radius}": _contrast(radius) for radius in (5, 2, 10, 20)}
    _planet_contrasts: ClassVar = {
        f"planet_contrast_at_{radius}": _planet_contrast(radius) for radius in (5, 2, 10, 20)
    }
    _sizes: ClassVar = {
        name: _sizing(name, *words)
        for name, words in {
            "mirror_um": ("Mirror's stroke", "µm rms", _STROKE),
            "neighbour_um": ("Stroke between neighbours", "µm rms", _STROKE),
            "tilt_arcsec": ("Tip-tilt to correct", "arcsec rms", _TILT_RANGE),
            "longest_spot_arcsec": ("Longest spot", "arcsec", _LONGEST),
            "actuators": ("Actuators in the pupil", "", _COUNTS),
            "lenslets": ("Lenslets in the pupil", "", _COUNTS),
        }.items()
    }
    _exposure: ClassVar = {
        "snr": _detected("snr", "S/N", "", "high"),
        "limiting_magnitude": _detected(
            "limiting_magnitude", "Limiting magnitude", "mag", "high", "Limiting magnitude"
        ),
        "seconds_to_snr": _detected("seconds_to_snr", "Time to reach the S/N", "s", "low"),
        "saturation_magnitude": _detected("saturation_magnitude", "Saturates at", "mag", "low"),
        "gain_mag": _detected("gain_mag", "Gain over no correction", "mag", "high"),
        "aperture_mas": _detected("aperture_mas", "Aperture counted", "mas", "low"),
        "electrons_per_s": _detected("electrons_per_s", "Target's light", "e⁻/s", "high"),
        "background_e_per_s": _detected("background_e_per_s", "Background", "e⁻/s a pixel", "low"),
    }
    fibre_coupling = FigureSpec(
        lambda work: work.fibre_coupling,
        "Coupling into a fibre",
        better="high",
        since=6,
        cost=Cost.ON_REQUEST,
        quantity=Quantity(
            "fibre", "Coupling into a fibre", "Share of the light (0–1)", is_share=True
        ),
    )
    _coverage: ClassVar = {
        "strehl_at_half_sky": FigureSpec(
            lambda work: _half_sky(work)[0],
            "Strehl on half the sky",
            better="high",
            since=5,
            cost=Cost.STUDY,
            stand_in=lambda work: _half_sky(work)[1](),
            quantity=Quantity("half-sky", "Strehl on half the sky", _STREHL_AXIS, is_share=True),
        )
    }


def _declared() -> Iterator[tuple[str, FigureSpec[Any]]]:
    for name, value in vars(Figures).items():
        if isinstance(value, FigureSpec):
            yield name, value
        elif isinstance(value, dict) and not name.startswith("__"):
            yield from value.items()


FIGURES = dict(_declared())
QUANTITIES = {spec.quantity.name: spec.quantity for spec in FIGURES.values() if spec.quantity}
FIELD_FIGURES = {name: spec.field_title for name, spec in FIGURES.items() if spec.field_title}


def _figures_up_to(cost: Cost) -> tuple[str, ...]:
    """In the order that files have them."""
    cheap = (name for name, spec in FIGURES.items() if spec.cost <= cost)
    return tuple(sorted(cheap, key=lambda name: FIGURES[name].since))


EXPOSURE_FIGURES = tuple(Figures._exposure)
SERVO_FIGURES = tuple(Figures._servo_parts)
STANDARD_FIGURES, QUICK_FIGURES = _figures_up_to(Cost.SLOW), _figures_up_to(Cost.QUICK)


def plotted_as(quantity: Quantity) -> tuple[str, ...]:
    """With the lead first."""
    own = [name for name, spec in FIGURES.items() if spec.quantity == quantity]
    return tuple(dict.fromkeys((quantity.lead or own[0], *own)))
