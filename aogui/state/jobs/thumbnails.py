"""The presets' own PSFs, for the welcome page."""

import contextlib
from collections.abc import Mapping

from aogui.state.requests import Emit, Piece
from aosynth import Design
from aosynth.design.wording import with_band
from aosynth.inputs.links import resolve
from aosynth.runtime.blas import one_blas_thread


class _NotCompiled(Exception):
    pass


def _refuse() -> None:
    raise _NotCompiled


@one_blas_thread
def thumbnails(emit: Emit, designs: Mapping[str, Design]) -> None:
    """One whose kernels are not ready is left out, since a compiler would hold up a click."""
    from aosynth.charts.image import thumbnail
    from aosynth.computation import Computation
    from aosynth.runtime.jit import before_compiling

    for name, design in designs.items():
        with contextlib.suppress(_NotCompiled), before_compiling(_refuse):
            work = Computation(resolve(design))
            text = f"{with_band('Strehl', design)}: {work.strehl:#.2g}"
            emit(Piece({name: thumbnail(work)}, text))
