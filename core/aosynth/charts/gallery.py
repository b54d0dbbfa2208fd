"""Every figure of one design, by name, made when first asked for."""

from collections.abc import Callable
from functools import partial

from aosynth.charts import (
    beams,
    image,
    loop,
    mirror,
    profiles,
    review,
    sensor,
    sheets,
    spectra,
    turbulence,
)
from aosynth.charts.shapes import Figure
from aosynth.computation import Computation
from aosynth.design.design import Design
from aosynth.inputs.links import Resolved
from aosynth.physics.system import System, system_of
from aosynth.runtime.cache import lazy
from aosynth.runtime.pausing import give_way

_OF_A_FREQUENCY = {
    "rejection": loop.rejection,
    "noise-transfer": loop.noise_transfer,
    "gains": loop.gains,
}
_MAKERS: dict[str, Callable[[Computation], Figure]] = {
    "psf": image.psf,
    "psf-cuts": image.psf_cuts,
    "pupil": image.pupil,
    "budget": image.budget,
    "budgets": image.budgets,
    "profiles": profiles.overlaid,
    "sizing": review.sizing,
    "budget-table": sheets.budget,
    **{
        f"{make.__name__}:{unit}": partial(make, unit=unit)
        for make in (profiles.contrast, profiles.radial, profiles.energy)
        for unit in profiles.UNITS
    },
    **_OF_A_FREQUENCY,
    "sensitivity": sensor.sensitivity,
    "layer-shares": beams.layer_shares,
}
# These need no kernel, so they can be drawn while one is compiled.
_SKETCHES: dict[str, Callable[[Design, System], Figure]] = {
    "profile": turbulence.profile,
    "winds": turbulence.winds,
    "spot": sensor.spot,
    "sky": beams.sky,
    "side-view": beams.side_view,
    **{
        f"mirror-{curve}": partial(mirror.mirror_chart, curve=curve)
        for curve in ("influence", "response", "transfer")
    },
}
NAMES = (*_MAKERS, *_SKETCHES, "spectrum:total", "cuts:fx")


def sketches(resolved: Resolved) -> dict[str, Figure]:
    system = system_of(resolved.design, resolved.linked)
    return {name: draw(resolved.design, system) for name, draw in _SKETCHES.items()}


class Gallery:
    """Besides the names above: `spectrum:TERM`, `cuts:fx`, `cuts:fy`, and `rejection:0.5`."""

    def __init__(self, work: Computation) -> None:
        self.work = work
        self._made: dict[str, Figure] = {}

    @lazy
    def _spectra(self) -> spectra.SpectrumImages:
        return spectra.spectrum_images(self.work)

    def __getitem__(self, name: str) -> Figure:
        if name not in self._made:
            give_way()
            kind, _, which = name.partition(":")
            if name in _SKETCHES:
                self._made[name] = _SKETCHES[name](self.work.design, self.work.system)
            elif kind in _OF_A_FREQUENCY:
                self._made[name] = _OF_A_FREQUENCY[kind](self.work, float(which or 0))
            elif name not in _MAKERS:
                make = spectra.picture if kind == "spectrum" else spectra.cuts
                self._made[name] = make(self._spectra, which)
            else:
                self._made[name] = _MAKERS[name](self.work)
        return self._made[name]
