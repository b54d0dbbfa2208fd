"""The image without adaptive optics, as a yardstick."""

from collections.abc import Mapping

from aosynth.computation import Computation
from aosynth.design.design import Design
from aosynth.inputs.links import Resolved


def uncorrected(resolved: Resolved, more: Mapping[str, object] | None = None) -> Resolved:
    """The same telescope, sky and camera without AO. All else is reset, so that it caches well."""
    design = resolved.design
    kept = {table: getattr(design, table) for table in ("telescope", "atmosphere", "science")}
    pitch = design.telescope.diameter_m / 8  # With the loop off, this only shapes the grid.
    off = {
        "loop.mode": "off",
        "wfs.pitch_m": pitch,
        "dm.pitch_m": pitch,
        "science.offset_arcsec": 0,
    }
    return resolved.with_design(_BLANK.model_copy(update=kept)).with_values({**off, **(more or {})})


_BLANK = Design()


def seeing_limited(work: Computation) -> Resolved:
    """On the same pixels."""
    grid = {"science.pixel_mas": work.pixel_mas, "science.pixels": work.pixels}
    return uncorrected(work.resolved, grid)
