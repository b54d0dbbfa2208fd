"""Tables of numbers: turbulence profiles, and spectra of vibration."""
