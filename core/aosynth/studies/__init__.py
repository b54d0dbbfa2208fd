"""Questions that take many evaluations. The names in `__all__` are public."""

from aosynth.studies.comparison import compare
from aosynth.studies.conditions import over_conditions
from aosynth.studies.coverage.study import sky_coverage
from aosynth.studies.field import field_map
from aosynth.studies.gain_map import gain_map
from aosynth.studies.limits import find_limit
from aosynth.studies.optimizer.study import optimize
from aosynth.studies.sensitivity import sensitivities
from aosynth.studies.stars.ranking import rank_stars
from aosynth.studies.sweep.running import sweep

__all__ = [
    "compare",
    "field_map",
    "find_limit",
    "gain_map",
    "optimize",
    "over_conditions",
    "rank_stars",
    "sensitivities",
    "sky_coverage",
    "sweep",
]
