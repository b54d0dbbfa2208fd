"""A dark sky, or a full moon, in one click."""

from PySide6.QtWidgets import QHBoxLayout, QWidget

from aogui.state.document import Document
from aogui.widgets.labels import tool_button
from aosynth import Design
from aosynth.design import keys
from aosynth.design.bands import DARK_SKY, SKIES
from aosynth.physics.photometry.colours import sky_magnitude

_SKY, _TILT_SKY = "wfs.sky_mag_arcsec2", "tip_tilt.sky_mag_arcsec2"
_USUAL = {_SKY: "inf", _TILT_SKY: "auto"}


def _values(design: Design, name: str) -> dict[str, object]:
    """For every sensor whose noise the sky's magnitude would change."""
    sky, star, tilt = SKIES[name], design.guide_star, design.tip_tilt
    main = sky_magnitude(sky, star.sky_band, star.sky_temperature_k, design.wfs.band_um)
    moonlit = sky_magnitude(sky, tilt.band, tilt.temperature_k, tilt.band_um)
    values = {_SKY: main, _TILT_SKY: "auto" if sky is DARK_SKY else moonlit}
    return {key: value for key, value in values.items() if not keys.why_idle(design, key)}


class SkyButtons(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.buttons = {name: tool_button(name) for name in SKIES}
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        for name, button in self.buttons.items():
            button.setCheckable(True)
            button.setAutoRaise(True)
            button.clicked.connect(lambda on, name=name: self._choose(name, on))
            layout.addWidget(button)
        document.changed.connect(self._refresh)
        self._refresh()

    def _choose(self, name: str, on: bool) -> None:
        values = _values(self._document.design, name)
        self._document.edit(values if on else {key: _USUAL[key] for key in values})

    def _refresh(self) -> None:
        design = self._document.design
        for name, button in self.buttons.items():
            values = _values(design, name)
            button.setChecked(bool(values) and all(design.value(k) == v for k, v in values.items()))
            button.setEnabled(bool(values))
            tip = "As at Paranal, on each sensor. Click again to take it away."
            button.setToolTip(
                tip if values else f"No effect now, because {keys.why_idle(design, _SKY)}."
            )
