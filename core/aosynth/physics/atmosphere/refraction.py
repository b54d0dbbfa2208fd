"""The air's refractive index, which makes the optical path differ from one colour to another."""

from aosynth.units import MICRON


def refractivity(wavelength: float) -> float:
    """n − 1 of standard air, times 10⁸ (Ciddor 1996)."""
    wavenumber_squared = (MICRON / wavelength) ** 2
    return 5792105 / (238.0185 - wavenumber_squared) + 167917 / (57.362 - wavenumber_squared)
