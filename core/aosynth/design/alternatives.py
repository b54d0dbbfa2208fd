"""Other ways to give a value: a rate for an integration time, r0 for the seeing, and so on.

Each has a key that can be set and swept. A design keeps only the key that it stands for.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from aosynth.design import profile_ways
from aosynth.design.profile_ways import Getter
from aosynth.design.schema.fields import Choice, Number
from aosynth.design.sites import SITES
from aosynth.units import ARCSEC, SEEING_PER_RESOLUTION, SEEING_WAVELENGTH

# From a value, and that of the key that it `leans_on`.
Conversion = Callable[[float, float], float]


class Alternative(NamedTuple):
    stored: str
    spec: Number | Choice
    changes: Callable[[Any, Getter], dict[str, object]]
    """From its value, and the design as it is to be."""
    read: Callable[[Getter], Any]
    leans_on: str = ""
    reshapes: bool = False
    """Whether it changes the layers, which may then be given too. It does not stand for them."""


def _converted(
    stored: str, spec: Number, to: Conversion, back: Conversion, leans_on: str = ""
) -> Alternative:
    return Alternative(
        stored,
        spec,
        lambda value, get: {stored: to(value, get(leans_on or stored))},
        lambda get: back(get(stored), get(leans_on or stored)),
        leans_on,
    )


def _reciprocal(stored: str, spec: Number, product: float) -> Alternative:
    def invert(value: float, _: float) -> float:
        return product / value

    return _converted(stored, spec, invert, invert)


def _count(stored: str, label: str, help: str, extra: int = 0) -> Alternative:
    limits, usual = (1 + extra, 400 + extra), (4 + extra, 100 + extra)
    return _converted(
        stored,
        Number(label, help, unit="across", limits=limits, usual=usual, whole=True),
        lambda count, diameter: diameter / (count - extra),
        lambda pitch, diameter: diameter / pitch + extra,
        "telescope.diameter_m",
    )


# One that leans on a key comes after that key's own alternative.
ALTERNATIVES = {
    "atmosphere.site": Alternative(
        "atmosphere.heights_m",
        Choice(
            "Site",
            "A published profile, with its seeing and outer scale.",
            options=tuple(SITES),
            captions={name: site.name for name, site in SITES.items()},
        ),
        lambda name, _: SITES[name].values,
        profile_ways.site_of,
        reshapes=True,
    ),
    "wfs.lenslets": _count("wfs.pitch_m", "Lenslets", "The diameter over the lenslet pitch."),
    "dm.actuators": _count(
        "dm.pitch_m", "Actuators", "One more than the diameter over their pitch.", extra=1
    ),
    "dm.pitches": _count(
        "dm.pitch_m", "Actuator pitches", "The diameter over the pitch, to sweep with the lenslets."
    ),
    "atmosphere.r0_m": _reciprocal(
        "atmosphere.seeing_arcsec",
        Number(
            "r₀ at zenith",
            "Fried's parameter, at 500 nm.",
            unit="m",
            limits=(0.0051, 100),
            usual=(0.05, 0.35),
        ),
        SEEING_PER_RESOLUTION * SEEING_WAVELENGTH / ARCSEC,
    ),
    "atmosphere.ground_fraction": Alternative(
        "atmosphere.weights",
        Number(
            "Ground layer",
            "The share of the turbulence below 1 km. Each group of weights changes in proportion.",
            limits=(0, 1),
            usual=(0.05, 0.95),
        ),
        profile_ways.with_ground_fraction,
        profile_ways.ground_fraction,
        reshapes=True,
    ),
    "atmosphere.theta0_arcsec": Alternative(
        "atmosphere.heights_m",
        Number(
            "θ₀ at zenith",
            "The isoplanatic angle at 500 nm. All the heights change by one factor.",
            unit="arcsec",
            limits=(0.01, 1e4),
            usual=(0.8, 5),
        ),
        profile_ways.with_isoplanatic_angle,
        profile_ways.isoplanatic_angle,
        reshapes=True,
    ),
    "atmosphere.tau0_ms": Alternative(
        "atmosphere.wind_scale",
        Number(
            "τ₀ at zenith",
            "The coherence time at 500 nm. All the wind speeds change by one factor.",
            unit="ms",
            limits=(0.01, 1e5),
            usual=(1, 15),
            log=True,
        ),
        profile_ways.with_coherence_time,
        profile_ways.coherence_time,
        "atmosphere.seeing_arcsec",
    ),
    "guide_star.power_w": _converted(
        "guide_star.return_per_m2_s",
        Number(
            "Laser power",
            "Of each laser: its return, over the return for each watt.",
            unit="W",
            limits=(1e-6, 1e9),
            usual=(1, 100),
            log=True,
        ),
        lambda watts, each: watts * each,
        lambda photons, each: photons / each,
        "guide_star.return_per_w",
    ),
    "loop.rate_hz": _reciprocal(
        "loop.integration_ms",
        Number(
            "Frame rate",
            "One over the integration time.",
            unit="Hz",
            limits=(1, 1e6),
            usual=(50, 10_000),
            log=True,
        ),
        1000,
    ),
    "loop.delay_frames": _converted(
        "loop.lag_ms",
        Number(
            "Total delay",
            "Half a frame for the exposure, half for the mirror's hold, and the latency.",
            unit="frames",
            limits=(1, 1e6),
            usual=(1, 5),
        ),
        lambda frames, period: (frames - 1) * period,
        lambda lag, period: 1 + lag / period,
        "loop.integration_ms",
    ),
}
# Each key that has two ways, with its other way. Reversed, so that the first one wins.
OTHER_WAY = {way.stored: key for key, way in reversed(ALTERNATIVES.items()) if not way.reshapes}
OTHER_WAY |= {key: stored for stored, key in OTHER_WAY.items()}


# These are worked out from the design's own layers, which a linked profile would override.
OF_THE_LAYERS = ("atmosphere.ground_fraction", "atmosphere.theta0_arcsec", "atmosphere.tau0_ms")


def stored_key(key: str) -> str:
    """The key of the design file that this one changes."""
    return ALTERNATIVES[key].stored if key in ALTERNATIVES else key


def held_keys(key: str) -> set[str]:
    """What an optimiser must leave alone, for this key to keep its value."""
    way = ALTERNATIVES.get(key)
    return {way.stored, way.leans_on} - {""} if way else {key}
