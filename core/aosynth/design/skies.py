"""The sky at Paranal, in Vega magnitudes per square arcsecond, from ESO's SkyCalc 1.4.3.

The dark sky is at new moon and at zenith; the full moon is 45° away. K leaves out the warm optics.
"""

DARK_SKY = {"V": 21.8, "R": 21.1, "I": 19.7, "J": 16.9, "H": 14.4, "K": 15.3}
FULL_MOON = {"V": 18.0, "R": 18.0, "I": 18.0, "J": 16.7, "H": 14.4, "K": 15.2}
SKIES = {"Dark sky": DARK_SKY, "Full moon": FULL_MOON}
