"""Every figure of one design, by name, made when first asked for."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from aosynth.caching import lazy
from aosynth.charts import image, loop, mirror, sensor, spectra, turbulence
from aosynth.charts.scales import round_up
from aosynth.charts.shapes import Bars, Chart, Figure
from aosynth.computation import Computation
from aosynth.pausing import give_way

_MAKERS: dict[str, Callable[[Computation], Figure]] = {
    "psf": image.psf,
    "psf-cuts": image.psf_cuts,
    "pupil": image.pupil,
    "budget": image.budget,
    "rejection": loop.rejection,
    "noise-transfer": loop.noise_transfer,
    "sensitivity": sensor.sensitivity,
    "profile": turbulence.profile,
    "winds": turbulence.winds,
    **{
        f"mirror-{curve}": partial(mirror.mirror_chart, curve=curve)
        for curve in ("influence", "response", "transfer")
    },
}


class Gallery:
    """Besides the names above there are `spectrum:TERM`, `cuts:fx` and `cuts:fy`."""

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
            if which:
                make = spectra.picture if kind == "spectrum" else spectra.cuts
                self._made[name] = make(self._spectra, which)
            else:
                self._made[name] = _MAKERS[name](self.work)
        return self._made[name]


def with_ghosts(figure: Figure, pinned: Mapping[str, Callable[[], Figure]]) -> Figure:
    """Add the same figure of each pinned design, by its letter. Pictures have no ghosts."""
    for letter, make in pinned.items():
        if isinstance(figure, Chart) and isinstance(ghost := make(), Chart):
            own = (replace(s, pin=letter) for s in ghost.series if not s.reference)
            figure = replace(figure, series=(*own, *figure.series))
        elif isinstance(figure, Bars) and isinstance(ghost := make(), Bars):
            by_label = dict(zip(ghost.labels, ghost.sets[0].values, strict=True))
            values = tuple(by_label.get(label, 0.0) for label in figure.labels)
            bars = replace(figure.sets[0], values=values, pin=letter)
            top = max(figure.value_range[1], round_up(1.2 * ghost.sets[0].values[-1]))
            figure = replace(figure, sets=(*figure.sets, bars), value_range=(0, top))
    return figure
