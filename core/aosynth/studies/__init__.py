"""Questions that take many evaluations. The names in `__all__` are public."""

from typing import TYPE_CHECKING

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

if TYPE_CHECKING:
    from aosynth.studies.fit.study import fit_image
else:

    def __getattr__(name: str) -> object:
        """SciPy's solvers take long to import, and no first result should wait for them."""
        if name != "fit_image":
            raise AttributeError(f"module 'aosynth.studies' has no attribute {name!r}")
        from aosynth.studies.fit.study import fit_image

        return fit_image


__all__ = [
    "compare",
    "field_map",
    "find_limit",
    "fit_image",
    "gain_map",
    "optimize",
    "over_conditions",
    "rank_stars",
    "sensitivities",
    "sky_coverage",
    "sweep",
]
