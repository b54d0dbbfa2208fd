"""The size of each outside unit in SI, and the array types of the core."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]
ComplexArray = NDArray[np.complexfloating[Any, Any]]
AnyArray = NDArray[Any]
# Metrics are computed in double precision; images, whose grids are far larger, in single.
Precision = type[np.float32] | type[np.float64]

ARCSEC = math.pi / 648_000
MAS = ARCSEC / 1000
MICRON = 1e-6
NANOMETRE = 1e-9
MILLISECOND = 1e-3
SEEING_WAVELENGTH = 500e-9
# The FWHM of a long exposure through Kolmogorov turbulence, over λ/r0 (Dierickx 1992).
SEEING_PER_RESOLUTION = 0.98
FWHM_PER_SIGMA = math.sqrt(8 * math.log(2))
# θ0 = 0.314 r0 / h̄, and τ0 = 0.314 r0 / v̄ (Roddier 1981).
COHERENCE = 0.314
