"""Every figure of one design, by name, made when first asked for."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from aosynth.charts import beams, image, loop, mirror, profiles, sensor, sheets, spectra, turbulence
from aosynth.charts.scales import round_up
from aosynth.charts.shapes import Bars, Chart, Figure
from aosynth.computation import Computation
from aosynth.runtime.cache import lazy
from aosynth.runtime.pausing import give_way

_MAKERS: dict[str, Callable[[Computation], Figure]] = {
    "psf": image.psf,
    "psf-cuts": image.psf_cuts,
    "pupil": image.pupil,
    "budget": image.budget,
    "budget-table": sheets.budget,
    **{
        f"{make.__name__}:{unit}": partial(make, unit=unit)
        for make in (profiles.contrast, profiles.radial, profiles.energy)
        for unit in profiles.UNITS
    },
    "rejection": loop.rejection,
    "noise-transfer": loop.noise_transfer,
    "sensitivity": sensor.sensitivity,
    "profile": turbulence.profile,
    "winds": turbulence.winds,
    "sky": beams.sky,
    "side-view": beams.side_view,
    "layer-shares": beams.layer_shares,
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
            if name not in _MAKERS:
                make = spectra.picture if kind == "spectrum" else spectra.cuts
                self._made[name] = make(self._spectra, which)
            else:
                self._made[name] = _MAKERS[name](self.work)
        return self._made[name]


def with_ghost(figure: Figure, letter: str, label: str, make: Callable[[], Figure]) -> Figure:
    """Add the same figure of a pinned design. Only curves and bars have ghosts."""
    if isinstance(figure, Chart) and not figure.sketch and isinstance(ghost := make(), Chart):
        own = (replace(s, pin=letter) for s in ghost.series if not s.reference)
        labels = (*figure.pin_labels, (letter, label))
        ends = (*figure.y_range, *(ghost.y_range if ghost.log_y == figure.log_y else ()))
        return replace(
            figure, series=(*own, *figure.series), y_range=(min(ends), max(ends)), pin_labels=labels
        )
    if isinstance(figure, Bars) and isinstance(ghost := make(), Bars):
        by_label = dict(zip(ghost.labels, ghost.sets[0].values, strict=True))
        values = tuple(by_label.get(row, 0.0) for row in figure.labels)
        sets = (*figure.sets, replace(figure.sets[0], values=values, pin=letter))
        top = max(figure.value_range[1], round_up(1.2 * ghost.sets[0].values[-1]))
        labels = (*figure.pin_labels, (letter, label))
        return replace(figure, sets=sets, value_range=(0, top), pin_labels=labels)
    return figure
