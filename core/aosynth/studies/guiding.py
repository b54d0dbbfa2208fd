"""A design with other natural stars than its own."""

from collections.abc import Sequence

from aosynth.design.design import Design
from aosynth.design.study import Study
from aosynth.inputs.links import Resolved
from aosynth.physics.tip_tilt.steering import PLATE_SCALE_STARS
from aosynth.studies.magnitudes import derived_magnitude
from aosynth.studies.optimizer.study import find_optimum

# Each star's offset from the target, as x + iy in arcseconds, and its magnitude.
Stars = Sequence[tuple[complex, float]]


def star_table(design: Design) -> str:
    """The table of the natural stars: the guide star, or with lasers the tip-tilt stars."""
    return "tip_tilt" if design.guide_star.is_laser else "guide_star"


def most_stars(design: Design) -> int:
    """In one set. Several mirrors need three, and one mirror uses as many as the design has."""
    if design.tomography.mirror_heights_m:
        return PLATE_SCALE_STARS
    source = design.guide_star
    own = design.tip_tilt.positions_arcsec if source.is_laser else source.constellation_arcsec
    return min(len(own), PLATE_SCALE_STARS)


def loop_table(design: Design) -> str:
    """That of the loop which the natural stars drive."""
    return "tip_tilt" if design.guide_star.is_laser else "loop"


def guided_by(resolved: Resolved, stars: Stars) -> Resolved:
    design, table = resolved.design, star_table(resolved.design)
    places = [complex(*design.science.position_arcsec) + offset for offset, _ in stars]
    magnitudes = [round(magnitude, 4) for _, magnitude in stars]
    own: dict[str, object] = {
        "positions_arcsec": [[round(at.real, 4), round(at.imag, 4)] for at in places],
        "magnitude": magnitudes[0],
        "magnitudes": magnitudes * (len(stars) > 1),
    }
    if table == "guide_star":
        own["ring_count"] = 0
    values = derived_magnitude(design).values | {f"{table}.{name}": v for name, v in own.items()}
    return resolved.with_values(values)


def tuned(resolved: Resolved, slowest: bool = True) -> Resolved:
    """With the best loop of those that the natural stars drive."""
    held = ("loop.integration_ms", "loop.gain") * resolved.design.guide_star.is_laser
    return resolved.with_design(find_optimum(resolved, Study(), held, slowest).design)
