"""Sky coverage: the chance that a random target has stars good enough for a Strehl ratio."""

import warnings
from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from aosynth.design.design import Design
from aosynth.design.guide_star import MAX_OFFSET_ARCSEC
from aosynth.design.keys import why_idle
from aosynth.design.schema.fields import Items, Number
from aosynth.design.schema.section import checked
from aosynth.design.study import brightness_key
from aosynth.errors import DesignError
from aosynth.inputs.links import Resolved, resolve
from aosynth.physics.photometry.star_counts import INFRARED, LOWEST_LATITUDE_DEG
from aosynth.runtime.blas import one_blas_thread
from aosynth.studies.coverage.one_star import Trials, integrated
from aosynth.studies.coverage.patrol import Patrol, Progress
from aosynth.studies.coverage.star_fields import sampled
from aosynth.studies.coverage.star_trials import GuideStarTrials, TiltStarTrials
from aosynth.studies.guiding import most_stars
from aosynth.studies.magnitudes import derived_magnitude
from aosynth.units import ARCSEC, Array

UPPER_BOUND = (
    "With lasers, take this as an upper bound: for Keck it is several times Keck's own prediction."
)
_STREHLS = Items("Strehl", "", item=Number("Strehl", "", limits=(0, 1)), count=(1, 100_000))
_LATITUDES = Items("", "", item=Number("", "", unit="deg", limits=(-90, 90)), count=(1, 6))
_LONGITUDE = Number("Longitude", "", unit="deg", limits=(-360, 360))
_RADIUS = Number("Patrol", "", unit="arcsec", limits=(0.1, MAX_OFFSET_ARCSEC))


def patrol_of(radius_arcsec: object, longitude_deg: object, latitudes_deg: object) -> Patrol:
    listed = isinstance(latitudes_deg, list | tuple)
    latitudes = checked("latitude", _LATITUDES if listed else _LATITUDES.item, latitudes_deg)
    return Patrol(
        checked("patrol", _RADIUS, radius_arcsec),
        checked("longitude", _LONGITUDE, longitude_deg),
        latitudes if listed else (latitudes,),
    )


def _refuse_what_has_no_coverage(design: Design, patrol: Patrol) -> None:
    key, source = brightness_key(design), design.guide_star
    if not source.is_laser and len(source.constellation_arcsec) > 1:
        raise DesignError(
            "Sky coverage is for one natural guide star, or for lasers: this design has "
            f"{len(source.constellation_arcsec)} natural stars."
        )
    if not design.loop.corrects:
        raise DesignError("There is no sky coverage to find: the loop corrects nothing.")
    one_star = design.with_values({f"{key}s": []})
    if why := why_idle(one_star, key):
        advice = ' Set that to "auto", and give the passband and the throughput.'
        raise DesignError(
            f"Sky coverage needs the noise to follow {key}, but {why}."
            + advice * ("overrides" in why)
        )
    if design.science.offset_arcsec + patrol.radius_arcsec > MAX_OFFSET_ARCSEC:
        raise DesignError(
            f"The patrol field reaches past the limit of {MAX_OFFSET_ARCSEC}″ off axis."
        )


def _most_stars(design: Design) -> int:
    return most_stars(design) if design.guide_star.is_laser else 1


def doubts(design: Design, patrol: Patrol) -> list[str]:
    derived = derived_magnitude(design)
    design, found = design.with_values(derived.values), list(derived.notes)
    table = design.tip_tilt if design.guide_star.is_laser else design.guide_star
    if min(map(abs, patrol.latitudes_deg)) < LOWEST_LATITUDE_DEG:
        near = f"Within {LOWEST_LATITUDE_DEG:g}° of the galactic plane the star counts do not hold"
        found.append(
            f"{near}: dust and the bulge change them many times over from place to place."
            if table.band in INFRARED
            else f"{near}, so those of {LOWEST_LATITUDE_DEG:g}° are used."
        )
    if (most := _most_stars(design)) > 1 and (
        len(design.tip_tilt.positions_arcsec) != most or design.tip_tilt.method != "mmse"
    ):
        found.append(f"Coverage counts on the best set of up to {most} stars, combined by mmse.")
    return found


def remarks_on(design: Design, patrol: Patrol) -> list[str]:
    """For a reader: the doubts, and what holds of every laser system. A script is not told that."""
    return [*doubts(design, patrol), *[UPPER_BOUND] * design.guide_star.is_laser]


def covering(
    resolved: Resolved,
    strehls: Iterable[object],
    patrol: Patrol,
    optimize: bool,
    with_rough: bool = False,
) -> Iterator[Progress]:
    """Bad input is refused at once. The last step holds the answer."""
    resolved = resolved.with_values(derived_magnitude(resolved.design).values)
    design, levels = resolved.design, np.array(checked("strehl", _STREHLS, strehls))
    _refuse_what_has_no_coverage(design, patrol)

    def steps() -> Iterator[Progress]:
        kind = TiltStarTrials if design.guide_star.is_laser else GuideStarTrials
        trials: Trials = kind(resolved, patrol.radius_arcsec * ARCSEC, optimize)
        if isinstance(trials, TiltStarTrials) and (most := _most_stars(design)) > 1:
            yield from sampled(trials, patrol, levels, most)
        else:
            yield from integrated(trials, patrol, levels, with_rough)

    return steps()


@one_blas_thread
def sky_coverage(
    design: Design,
    strehls: Iterable[float],
    *,
    latitude_deg: float = 30,
    longitude_deg: float = 90,
    patrol_arcsec: float = 60,
    optimize: bool = True,
) -> Array:
    """For each Strehl ratio, the chance from 0 to 1 that a target there can be given it.

    The star is the guide star, or with lasers the tip-tilt star, anywhere within `patrol_arcsec`
    of the target. With `optimize`, the loop that it drives is the best for its magnitude.
    """
    resolved, patrol = resolve(design), patrol_of(patrol_arcsec, longitude_deg, latitude_deg)
    steps = covering(resolved, strehls, patrol, optimize)
    for doubt in doubts(design, patrol):
        warnings.warn(doubt, stacklevel=3)
    (last,) = deque((step.chances for step in steps if step.chances is not None), maxlen=1)
    return np.asarray(last[0])
