"""From a design to the spectra of the residual wavefront, in SI units.

Equation numbers are those of Jolissaint (2010). Spectra are of optical path, in m² per m⁻².
"""
