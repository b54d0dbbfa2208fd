"""The paper's four spectra, a file each, and the further rows of the error budget."""
