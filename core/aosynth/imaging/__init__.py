"""From the spectra to the structure function, the OTF, the PSF and its metrics."""
