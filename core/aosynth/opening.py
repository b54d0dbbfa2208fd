"""`load`: read a design, and finish what its file leaves to an optimiser."""

from aosynth.design.design import Design
from aosynth.inputs import loading
from aosynth.paths import PathLike


def load(source: PathLike) -> Design:
    """A design from a design file, a TIPTOP file, a FITS, PNG or SVG export, or a preset's name.

    Files that it links to are read when it is evaluated.
    """
    design = loading.load(source)
    if not design.origin.wants_tilt_gain:
        return design
    from aosynth.studies.optimizer.study import with_tilt_gain  # It loads numba.

    return with_tilt_gain(design)
