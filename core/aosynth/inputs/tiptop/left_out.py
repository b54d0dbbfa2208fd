"""Of the keys that the translation did not use, which TIPTOP's figures depend on.

A key is called harmless only by a rule here. Each rule is from the source of TIPTOP 1.6.0, P3 1.6.4
and MASTSEL 1.5.4. Any other key is warned of.
"""

import re

from aosynth.inputs.tiptop.parameters import Parameters
from aosynth.inputs.tiptop.translated import Translated

_NUMERICAL = re.compile(r"COMPUTATION\..*|telescope\.Resolution|sensor_science\.Super_Sampling")
_NEVER_USED = re.compile(
    r"""telescope\.PathStatModes | RTC\.ResidualError | DM\.(NumberActuators|InfModel|InfCoupling)
    | sensor_science\.(Name|Binning|NumberPhotons|Saturation|SigmaRON|Gain|Dark|SkyBackground
        |ExcessNoiseFactor)
    | sensor_[HL]O\.(Gain|SpectralBandwidth|Transmittance|Dispersion)
    | sensor_HO\.(ThresholdWCoG|NewValueThrPix)
    | sensor_LO\.(Binning|SpotFWHM|Algorithm|NoiseVariance)""",
    re.VERBOSE,
)
# The translation uses these wherever TIPTOP does: they are of another kind of system, or overruled.
_USED_WHERE_THEY_COUNT = re.compile(
    r"""atmosphere\.r0_[vV]alue | DM\.(DmHeights|NumberReconstructedLayers)
    | sensor_HO\.(Binning|Modulation|Algorithm|PixelScale|FieldOfView|WindowRadiusWCoG
        |NumberLenslets)""",
    re.VERBOSE,
)
_OF_THE_FOCUS_LOOP = re.compile(r".*_Focus\b.*|telescope\.glFocusOnNGS")
_OF_THE_TIP_TILT_LOOP = re.compile(
    r""".*_LO\b.* | ASTERISM_SELECTION\..* | atmosphere\.testWindspeed
    | telescope\.(TechnicalFoV|extraErrorLo.*)""",
    re.VERBOSE,
)
# With 0 or False, each of these is as if it were not there.
_OFF_AT_ZERO = re.compile(
    r"""atmosphere\.testWindspeed | telescope\.extraErrorLo(Min|Max) | sensor_science\.Dispersion
    | sensor_HO\.addMcaoWFsensConeError
    | sensor_LO\.(ThresholdWCoG|NewValueThrPix|addAliasError|filtZernikeCov)""",
    re.VERBOSE,
)
# For these, to hold nothing is the usual way to say that there is none.
_MAY_BE_EMPTY = re.compile(r".*\.(Path.*|windPsdFile|zCoef.*|jitter_FWHM|Modulation|NoiseVariance)")


def _holds_something(value: object) -> bool:
    return any(map(_holds_something, value)) if isinstance(value, list) else bool(value)


def _matters(key: str, file: Parameters) -> bool:
    def given(other: str) -> bool:
        return _holds_something(file.peek(other))

    if _NEVER_USED.fullmatch(key) or _USED_WHERE_THEY_COUNT.fullmatch(key):
        return False
    if _OFF_AT_ZERO.fullmatch(key) and not given(key):
        return False
    if _OF_THE_FOCUS_LOOP.fullmatch(key):
        return "sensor_LO" in file.sections and given("telescope.glFocusOnNGS")
    if _OF_THE_TIP_TILT_LOOP.fullmatch(key) and "sensor_LO" not in file.sections:
        return False
    several_sources = len(file.peek("sources_HO.Zenith")) > 1
    match key.partition(".")[2]:
        case "TechnicalFoV":  # It scales the plate-scale modes, and an error that grows off axis.
            return given("DM.DmHeights") or len(file.peek("telescope.extraErrorLoNm")) > 1
        case "extraErrorLoExp" | "extraErrorLoMin" | "extraErrorLoMax":
            return given("telescope.extraErrorNm") or given("telescope.extraErrorLoNm")
        case "addMcaoWFsensConeError":
            return several_sources and given("sources_HO.Height")
        case "OptimizationConditioning":
            lists = ("DM.DmPitchs", "DM.OptimizationZenith")
            return several_sources and any(len(file.peek(each)) > 1 for each in lists)
        case "OptimizationZenith" | "OptimizationAzimuth" | "OptimizationWeight":
            return several_sources and given("DM.DmHeights")
    return True


def _by_section(keys: list[str]) -> str:
    """A section of which nothing is used is named as a whole."""
    whole = re.compile(r"(\w+_Focus|\w*ASTERISM_SELECTION)\..*")
    return ", ".join(dict.fromkeys(whole.sub(r"[\1]", key) for key in keys))


def tell_of_the_rest(file: Parameters, into: Translated) -> None:
    """After everything else, since it depends on what was asked for."""
    unused = file.unasked()
    into.notes += [
        f"Only the first of the {n} values of {key} is used." for key, n in file.shortened.items()
    ]
    if empty := [key for key in file.asked_but_empty() if not _MAY_BE_EMPTY.fullmatch(key)]:
        into.notes.append(f"These keys are empty, and read as if missing: {', '.join(empty)}.")
    numerical = [key for key in unused if _NUMERICAL.fullmatch(key)]
    missed = [key for key in unused if key not in numerical and _matters(key, file)]
    idle = [key for key in unused if key not in (*numerical, *missed)]
    if "sensor_LO" in file.sections and "guide_star.height_m" not in into.values:
        into.notes.append(
            "With no laser, the tip-tilt loop of [sources_LO] and [sensor_LO] is left out, and so "
            "is its error."
        )
        missed = [key for key in missed if not re.search(r"_LO\b", key)]
    else:  # A note says already which stars are taken.
        missed = [key for key in missed if not key.startswith("ASTERISM_SELECTION.")]
    if missed:
        listed = _by_section(missed)
        into.notes.insert(
            0, f"These TIPTOP keys can change its result, but are left out: {listed}."
        )
    if numerical:
        into.asides.append(
            f"Here these change no figure: {', '.join(numerical)}. They set how finely TIPTOP "
            "computes, and so can move its own."
        )
    if idle:
        into.asides.append(
            f"These keys are left out too, and in this file change no figure: {', '.join(idle)}."
        )
