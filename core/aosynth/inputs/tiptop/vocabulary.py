"""The sections and keys that TIPTOP 1.6.0, P3 1.6.4 and MASTSEL 1.5.4 read, from their source."""

import difflib
import re
from collections.abc import Iterable

_DETECTOR = """PixelScale FieldOfView Binning SpotFWHM NumberPhotons SigmaRON Gain Dark
    SkyBackground ExcessNoiseFactor SpectralBandwidth Transmittance Dispersion"""
_SENSOR = f"""{_DETECTOR} NumberLenslets NoiseVariance Algorithm WindowRadiusWCoG ThresholdWCoG
    NewValueThrPix"""
_KEYS_BY_SECTION = {
    "telescope": """TelescopeDiameter ZenithAngle ObscurationRatio Resolution TechnicalFoV
        PupilAngle PathPupil PathStaticOn PathStaticOff PathStaticPos PathApodizer PathStatModes
        zCoefStaticOn windPsdFile jitter_FWHM glFocusOnNGS extraErrorNm extraErrorExp extraErrorMin
        extraErrorMax extraErrorLoNm extraErrorLoExp extraErrorLoMin extraErrorLoMax""",
    # P3 reads r0_value, and MASTSEL reads r0_Value.
    "atmosphere": """Wavelength Seeing r0_Value r0_value L0 Cn2Weights Cn2Heights WindSpeed
        WindDirection testWindspeed""",
    "sources_science": "Wavelength Zenith Azimuth",
    "sources_HO": "Wavelength Zenith Azimuth Height",
    "sources_LO": "Wavelength Zenith Azimuth",
    "sources_Focus": "Wavelength",
    "sensor_science": f"{_DETECTOR} Name Saturation Super_Sampling",
    "sensor_HO": f"{_SENSOR} WfsType SizeLenslets Modulation addMcaoWFsensConeError",
    "sensor_LO": f"{_SENSOR} noNoise addAliasError filtZernikeCov",
    "sensor_Focus": """PixelScale NumberLenslets NumberPhotons SigmaRON Dark SkyBackground
        ExcessNoiseFactor WindowRadiusWCoG""",
    "DM": """DmPitchs DmHeights NumberActuators InfModel InfCoupling AoArea OptimizationZenith
        OptimizationAzimuth OptimizationWeight OptimizationConditioning
        NumberReconstructedLayers""",
    "RTC": """LoopGain_HO SensorFrameRate_HO LoopDelaySteps_HO LoopGain_LO SensorFrameRate_LO
        LoopDelaySteps_LO LoopGain_Focus SensorFrameRate_Focus LoopDelaySteps_Focus MMSE_Rec_LO
        ResidualError""",
    "COMPUTATION": """platform precision integralDiscretization1 integralDiscretization2
        simpleVarianceComputation""",
    "ASTERISM_SELECTION": """mode Zenith Azimuth NumberPhotons Frequencies transmissionFactor bands
        fieldsNumber filename offset heuristicModel freqRule scaleFrequenciesFocus
        scalePhotonsFocus""",
    "HO_ASTERISM_SELECTION": "mode Zenith Azimuth Wavelength NumberPhotons",
}
SECTIONS = tuple(_KEYS_BY_SECTION)
KEYS = tuple(f"{name}.{key}" for name, keys in _KEYS_BY_SECTION.items() for key in keys.split())
_BY_LOWER_CASE = {name.lower(): name for name in (*SECTIONS, *KEYS)}
_ZERO_POINT = re.compile(r"ASTERISM_SELECTION\.flux\w+0")  # One for each band that the file names
# TIPTOP's own samples hold these, though nothing reads them. With these values they mislead nobody.
LEFT_IN_SAMPLES: dict[str, list[object]] = {
    "sources_LO.Height": [0],
    "sensor_science.Zenith": [0],
    "sensor_science.Azimuth": [0],
    "sensor_LO.WfsType": ["Shack-Hartmann"],
    "sensor_LO.Modulation": [],
    "sensor_Focus.FieldOfView": [30],
    "sensor_Focus.Binning": [1],
    "sensor_Focus.SpotFWHM": [[0, 0, 0]],
    "sensor_Focus.Gain": [1],
    "sensor_Focus.Algorithm": ["wcog"],
    "sensor_Focus.ThresholdWCoG": [0],
    "sensor_Focus.NewValueThrPix": [0],
    "sensor_Focus.noNoise": [False],
    "ASTERISM_SELECTION.generate_data": [False],
}


def proper_name(written: str) -> str | None:
    """TIPTOP's spelling of a section or a `section.key` in any case; None if it has none."""
    if written in KEYS or _ZERO_POINT.fullmatch(written):
        return written
    return _BY_LOWER_CASE.get(written.lower())


def nearest(written: str, known: Iterable[str]) -> str:
    """A key's own name counts twice, so that one in the wrong section is found."""

    def similarity(candidate: str) -> float:
        whole = written.lower(), candidate.lower()
        own = whole[0].rpartition(".")[2], whole[1].rpartition(".")[2]
        return sum(difflib.SequenceMatcher(None, *pair).ratio() for pair in (whole, own))

    return max(known, key=similarity)
