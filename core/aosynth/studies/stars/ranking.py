"""Rank the stars in reach, or sets of them, each by a whole evaluation."""

import functools
import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from aosynth.computation import Computation
from aosynth.design import keys
from aosynth.design.design import Design
from aosynth.design.study import Study, brightness_key
from aosynth.errors import DesignError
from aosynth.inputs.links import Resolved, resolve
from aosynth.inputs.tables.sky_places import place_of
from aosynth.inputs.tables.star_catalogue import read_catalogue
from aosynth.physics.photometry.flux import starlight
from aosynth.runtime.blas import one_blas_thread
from aosynth.runtime.pausing import give_way
from aosynth.runtime.threads import ONE_HELPER, shared
from aosynth.studies.guiding import guided_by, loop_table, most_stars, star_table, tuned
from aosynth.studies.magnitudes import derived_magnitude
from aosynth.studies.optimizer.space import LoopSpace
from aosynth.studies.optimizer.study import free_keys
from aosynth.studies.stars.nearby import Nearby, Star, check_magnitudes, pointing_of, stars_near
from aosynth.studies.stars.shortlist import MOST_STARS, every_set, promising_sets
from aosynth.units import MAS

# Single stars that get a search of their own: the least count, and the most if they are this near.
_LEAST_LEADERS, _MOST_LEADERS, _NEAR = 3, 8, 0.93
# The rest take their loop from those for a star on the target, at magnitudes this far apart.
_RUNG = 2.0
# Such a loop is not worth slowing further, if it is already this slow.
_SLOW_ENOUGH_MS = 2
_STARS_AT_ONCE = 6
# A natural guide star that raises Strehl by less than this is the last for which a loop is tuned.
_WORTH_CLOSING = 1.25
# So few sets, or natural stars to make sets of, are all evaluated.
_FEW_SETS, _FEW_NATURAL_STARS = 14, 5


@dataclass(frozen=True)
class StarChoice:
    stars: tuple[str, ...]
    positions_arcsec: tuple[tuple[float, float], ...]
    magnitudes: tuple[float, ...]
    strehl: float
    fwhm_mas: float
    warnings: tuple[str, ...]
    design: Design = field(repr=False)

    def summary(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "design"}


@dataclass(frozen=True)
class Ranking(Sequence[StarChoice]):
    choices: list[StarChoice]
    """The best first."""
    skipped: int
    warnings: list[str]

    def __getitem__(self, at: Any) -> Any:
        return self.choices[at]

    def __len__(self) -> int:
        return len(self.choices)


class Ranker:
    """For one design, with its target on the axis. It may serve many fields."""

    def __init__(self, resolved: Resolved, optimize: bool) -> None:
        given, derived = resolved.design, derived_magnitude(resolved.design)
        self._table, self._optimize, self.most = star_table(given), optimize, most_stars(given)
        self._resolved = resolved.with_values(derived.values | {"science.offset_arcsec": 0})
        self.notes = [*given.origin.notes, *derived.notes]
        self.notes += ["The target is put on the design's axis."] * bool(
            given.science.offset_arcsec
        )
        design = guided_by(self._resolved, [(0j, 10)]).design
        if why := "the loop corrects nothing" * (not design.loop.corrects) or keys.why_idle(
            design, brightness_key(design)
        ):
            raise DesignError(f"Stars cannot be ranked by their light, because {why}.")
        self.band: str = design.value(f"{self._table}.band")
        self._rung = functools.cache(self._loop_on_target)

    def _equivalent(self, star: Star) -> float:
        """The magnitude that gives the sensor as much light, at the design's own temperature."""
        design = self._resolved.design
        passband = (design.tip_tilt if design.guide_star.is_laser else design.wfs).band_um
        usual = design.value(f"{self._table}.temperature_k")
        own, theirs = (
            starlight(self.band, at, (0,), math.inf, passband).sources[0]
            for at in (star.temperature or usual, usual)
        )
        return star.magnitude - 2.5 * math.log10(own / theirs)

    def _with(self, stars: Sequence[Star]) -> Resolved:
        """A design has one temperature for all its stars: that of the brightest."""
        guided = guided_by(self._resolved, [(star.offset, star.magnitude) for star in stars])
        own = stars[0].temperature
        return guided.with_values({f"{self._table}.temperature_k": round(own)} if own else {})

    def _choice(self, stars: Sequence[Star], resolved: Resolved) -> StarChoice:
        give_way()
        work, design = Computation(resolved), resolved.design
        too_faint = ["It is too faint to close the loop on."] * (not design.loop.corrects)
        return StarChoice(
            tuple(star.name for star in stars),
            design.value(f"{self._table}.positions_arcsec"),
            tuple(star.magnitude for star in stars),
            work.strehl,
            work.exposure.widths.mean / MAS,
            (*too_faint, *work.caveats),
            design,
        )

    def evaluated(self, stars: Sequence[Star]) -> StarChoice:
        guided = self._with(stars)
        return self._choice(stars, tuned(guided) if self._optimize else guided)

    def _loop_on_target(self, magnitude: float) -> tuple[Design, bool]:
        """And whether a fainter star may still be worth a loop."""
        guided = guided_by(self._resolved, [(0j, magnitude)])
        best = tuned(guided, slowest=False)
        is_fast = best.design.value(f"{loop_table(best.design)}.integration_ms") < _SLOW_ENOUGH_MS
        work = Computation(tuned(guided) if is_fast else best)
        is_worth = work.design.has_lasers or work.strehl > _WORTH_CLOSING * work.uncorrected.strehl
        return work.design, is_worth

    def _roughly_tuned(self, star: Star, brightest: float) -> Resolved:
        """Stars come from the brightest, so that no loop is tuned for one that is hopeless."""
        guided, steps = self._with([star]), (self._equivalent(star) - brightest) / _RUNG
        if not all(self._rung(brightest + _RUNG * rung)[1] for rung in range(int(steps) + 1)):
            return guided.with_values({"loop.mode": "off"})
        table = loop_table(guided.design)
        free = tuple(k for k in free_keys(guided.design, Study()) if k.startswith(f"{table}."))
        ends = [self._rung(brightest + _RUNG * (int(steps) + side))[0] for side in (0, 1)]
        between = {
            key: ends[0].value(key) ** (1 - steps % 1) * ends[1].value(key) ** (steps % 1)
            for key in free
        }
        rounded = {key: float(f"{value:.4g}") for key, value in between.items()}
        return guided.with_values(LoopSpace(guided.design, Study(), table, free).bounded(rounded))

    def _singles(self, stars: Sequence[Star]) -> Iterator[tuple[StarChoice, float]]:
        brightest = _RUNG * math.floor(min(map(self._equivalent, stars)) / _RUNG)
        rough, count = list[tuple[StarChoice, Star]](), len(stars) + _LEAST_LEADERS
        for first in range(0, len(stars), _STARS_AT_ONCE):
            some = stars[first : first + _STARS_AT_ONCE]
            jobs = [([star], self._roughly_tuned(star, brightest)) for star in some]
            choices = shared(lambda job: self._choice(*job), jobs, ONE_HELPER)
            rough += zip(choices, some, strict=True)
            yield from ((choice, first / count) for choice in choices)
        rough.sort(key=lambda each: -each[0].strehl)
        for place, (choice, star) in enumerate(rough[:_MOST_LEADERS]):
            is_leader = place < _LEAST_LEADERS or choice.strehl > _NEAR * rough[0][0].strehl
            if is_leader and choice.design.loop.corrects:
                yield self.evaluated([star]), min(len(stars) + place, count - 1) / count

    def _sets(self, stars: Sequence[Star]) -> tuple[list[tuple[Star, ...]], list[str]]:
        """Those to evaluate, and what to say of the others."""
        total = sum(math.comb(len(stars), size) for size in range(1, self.most + 1))
        if total <= _FEW_SETS or self.most == 1:
            return every_set(stars, self.most), []
        if self._table == "guide_star":
            said = f"Only the {_FEW_NATURAL_STARS} brightest stars are tried in sets."
            return every_set(stars[:_FEW_NATURAL_STARS], self.most), [said] * (
                len(stars) > _FEW_NATURAL_STARS
            )
        lights = [self._equivalent(star) for star in stars]
        sets = promising_sets(self._resolved, stars, lights, self.most, self._optimize)
        said = f"Of {total:,} sets, the {len(sets)} that a quicker estimate puts first are listed."
        return sets, [
            said + f" It tries the {MOST_STARS} likeliest stars." * (len(stars) > MOST_STARS)
        ]

    def rankings(self, nearby: Nearby) -> Iterator[tuple[Ranking, float]]:
        """As it grows, with the share that is done. The last is whole."""
        (sets, said), found = self._sets(nearby.stars), dict[object, StarChoice]()
        steps: Iterator[tuple[StarChoice, float]] = (
            (self.evaluated(each), done / len(sets)) for done, each in enumerate(sets)
        )
        if self.most == 1 and self._optimize and len(sets) > _MOST_LEADERS:
            steps = self._singles(nearby.stars)

        def so_far() -> Ranking:
            best_first = sorted(found.values(), key=lambda choice: -choice.strehl)
            return Ranking(best_first, nearby.skipped, [*self.notes, *nearby.notes, *said])

        for choice, done in steps:
            found[choice.stars, choice.positions_arcsec] = choice
            yield so_far(), done
        yield so_far(), 1.0

    def ranking(self, nearby: Nearby) -> Ranking:
        return deque(self.rankings(nearby), maxlen=1)[0][0]


@one_blas_thread
def rank_stars(
    design: Design,
    catalogue: Any,
    target: Any,
    *,
    patrol_arcsec: float = 60,
    position_angle_deg: float = 0,
    epoch: float | None = None,
    optimize: bool = True,
) -> Ranking:
    """The guide stars, or with lasers the tip-tilt stars, for a target: the best choice first.

    `catalogue` is a path, or has named columns. `target` is text, a pair of degrees or a SkyCoord.
    """
    place, pointing = place_of(target), pointing_of(patrol_arcsec, position_angle_deg, epoch)
    ranker, stars = Ranker(resolve(design), optimize), read_catalogue(catalogue)
    check_magnitudes(stars, ranker.band)
    return ranker.ranking(stars_near(stars, place, pointing, ranker.band))
