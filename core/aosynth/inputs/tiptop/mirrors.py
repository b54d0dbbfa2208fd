"""What a TIPTOP file says of the mirrors, of tomography, and of where that is aimed."""

import math

from aosynth.errors import DesignError
from aosynth.inputs.tiptop.parameters import Parameters
from aosynth.inputs.tiptop.translated import HIGHEST_IN_KM, Translated, directions

_MOST_MODEL_LAYERS = 40
# An aim is as good as met within this many arcseconds, or this share of the directions' rms spread.
_LEAST_MISS_ARCSEC, _LEAST_MISS_SHARE = 0.01, 0.02


def _optimised_field(file: Parameters, into: Translated) -> tuple[complex, float]:
    """The weighted centre of the directions that the mirrors fit, and their rms spread about it."""
    radii = file.numbers("DM.OptimizationZenith", 0.0)
    angles = file.numbers("DM.OptimizationAzimuth", None)
    if not (weights := file.numbers("DM.OptimizationWeight", None)):
        weights = [1.0] * len(radii)
        into.notes.append(
            "With no DM.OptimizationWeight, TIPTOP corrects nothing. Here the weights are equal."
        )
    if len(weights) != len(radii) or min(weights) < 0 or not 0 < sum(weights) < math.inf:
        raise DesignError("DM needs an OptimizationWeight for each OptimizationZenith, not all 0.")
    places = directions("DM's Optimization", radii, angles or [0.0] * len(radii))
    shares = [(weight / sum(weights), at) for weight, at in zip(weights, places, strict=True)]
    # Several radii with no angles can only mean rings about the axis.
    centre = sum(share * at for share, at in shares) if angles or len(radii) == 1 else 0j
    return centre, math.sqrt(sum(share * abs(at - centre) ** 2 for share, at in shares))


def _aim(file: Parameters, into: Translated, target: complex) -> None:
    """A design aims at its axis or its target. For any other place, the axis is moved there."""
    centre, spread = _optimised_field(file, into)
    if abs(centre) > (near := max(_LEAST_MISS_ARCSEC, _LEAST_MISS_SHARE * spread)):
        if abs(centre - target) <= near:
            into.values["tomography.aim"] = "target"
        else:
            into.axis = centre
            x, y = (round(part, 2) + 0.0 for part in (centre.real, centre.imag))
            into.notes.append(
                f"DM.OptimizationZenith aims at x = {x:g}″, y = {y:g}″, which is neither the axis "
                "nor the target. That place is the axis here: all positions are measured from it."
            )
    # A disc of this radius has the same mean square distance from its centre.
    radius = float(f"{round(math.sqrt(2) * spread, 6):.4g}")
    into.values["tomography.field_radius_arcsec"] = radius
    if radius:
        into.notes.append(f"The optimised directions are read as a disc of {radius:g}″ in radius.")


def _mirrors(file: Parameters, into: Translated) -> list[tuple[float, float]]:
    """Pitches and heights. The finest is first, since it bounds what TIPTOP corrects."""
    pitches, heights = file.numbers("DM.DmPitchs"), file.numbers("DM.DmHeights", 0.0)
    if len(heights) != len(pitches):
        raise DesignError(f"DM.DmHeights needs one value for each of the {len(pitches)} DmPitchs.")
    if 0 < (top := max(map(abs, heights))) <= HIGHEST_IN_KM:
        into.notes.append(f"DM.DmHeights reach only {top:g}. They are read as m, and not as km.")
    first, *further = sorted(zip(pitches, heights, strict=True))
    return [first, *sorted(further, key=lambda mirror: mirror[1])]


def _average(file: Parameters, into: Translated, height: float) -> None:
    if height:
        into.notes.append(
            f"The stars are averaged at DM.DmHeights = {height:g} m. TIPTOP estimates the ground "
            "layer wherever the mirror is, so to do likewise set dm.conjugation_m to 0."
        )
    if isinstance(into.values["wfs.electrons_per_s"], list):
        into.notes.append(
            "The sources differ in sensor_HO.NumberPhotons, and are averaged with equal weights. "
            "TIPTOP trusts the brighter ones more."
        )


def translate_mirrors(
    file: Parameters, into: Translated, sources: int, laser: bool, target: complex
) -> None:
    """After the sensor, and before anything is placed on the sky."""
    area = file.word("DM.AoArea", "circle")
    into.values |= {
        "dm.pitch_m": min(pitches := file.numbers("DM.DmPitchs")),
        "dm.influence": "ideal",
        "dm.control_area": "circle" if area == "circle" else "square",
    }
    if area not in ("circle", "square"):
        into.notes.append(f"DM.AoArea = {area!r} is not 'circle', so it is a square, as in TIPTOP.")
    if sources == len(pitches) == 1 and not laser:  # There, TIPTOP ignores the mirror's height.
        return
    (_, height), *further = _mirrors(file, into)
    into.values["dm.conjugation_m"] = height
    if sources == 1 and further:
        into.notes.append(
            "With one source, TIPTOP ignores DM.DmHeights and all but the finest of DM.DmPitchs. "
            "Here every mirror counts."
        )
    elif sources == 1:
        if height:
            into.notes.append(
                f"DM.DmHeights = {height:g} m is counted, though with one laser TIPTOP ignores it. "
                "To do likewise, set dm.conjugation_m to 0."
            )
        return
    layers = file.number("DM.NumberReconstructedLayers", 10.0)
    if layers == 1 and not further:
        _average(file, into, height)
        return
    if min(layers, len(file.items("atmosphere.Cn2Weights"))) > _MOST_MODEL_LAYERS:
        into.notes.append(f"DM.NumberReconstructedLayers is lowered to {_MOST_MODEL_LAYERS}.")
    into.values |= {
        "tomography.method": "mmse",
        "tomography.layers": min(layers, _MOST_MODEL_LAYERS),
        "tomography.mirror_heights_m": [height for _, height in further],
        "tomography.mirror_pitches_m": [pitch for pitch, _ in further],
    }
    _aim(file, into, target)
