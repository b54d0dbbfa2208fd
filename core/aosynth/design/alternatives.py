"""Other ways to give a value: a rate for an integration time, r0 for the seeing, and so on.

Each has a key that can be set and swept. A design keeps only the key that it stands for.
"""

from collections.abc import Callable
from typing import NamedTuple

from aosynth.design.schema.fields import Number
from aosynth.units import ARCSEC, SEEING_PER_RESOLUTION, SEEING_WAVELENGTH

# From a value, and that of the key that it `leans_on`.
Conversion = Callable[[float, float], float]


class Alternative(NamedTuple):
    stored: str
    spec: Number
    to_stored: Conversion
    from_stored: Conversion
    leans_on: str = ""


def _reciprocal(stored: str, spec: Number, product: float) -> Alternative:
    def invert(value: float, _: float) -> float:
        return product / value

    return Alternative(stored, spec, invert, invert)


def _count(stored: str, label: str, help: str, extra: int = 0) -> Alternative:
    limits, usual = (1 + extra, 400 + extra), (4 + extra, 100 + extra)
    return Alternative(
        stored,
        Number(label, help, unit="across", limits=limits, usual=usual, whole=True),
        lambda count, diameter: diameter / (count - extra),
        lambda pitch, diameter: diameter / pitch + extra,
        "telescope.diameter_m",
    )


# One that leans on a key comes after that key's own alternative.
ALTERNATIVES = {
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
    "loop.delay_frames": Alternative(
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
OTHER_WAY = {way.stored: key for key, way in reversed(ALTERNATIVES.items())}
OTHER_WAY |= {key: stored for stored, key in OTHER_WAY.items()}


def stored_key(key: str) -> str:
    """The key of the design file that this one changes."""
    return ALTERNATIVES[key].stored if key in ALTERNATIVES else key


def held_keys(key: str) -> set[str]:
    """What an optimiser must leave alone, for this key to keep its value."""
    way = ALTERNATIVES.get(key)
    return {way.stored, way.leans_on} - {""} if way else {key}
