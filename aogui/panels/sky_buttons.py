"""A dark sky, or a full moon, in one click."""

from PySide6.QtWidgets import QHBoxLayout, QWidget

from aogui.state.document import Document
from aogui.widgets.labels import tool_button
from aosynth.design import keys
from aosynth.design.bands import SKIES

_SKY = "wfs.sky_mag_arcsec2"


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
        band = self._document.design.guide_star.sky_band
        self._document.edit({_SKY: SKIES[name][band] if on else "inf"})

    def _refresh(self) -> None:
        design = self._document.design
        band, idle = design.guide_star.sky_band, keys.why_idle(design, _SKY)
        for name, button in self.buttons.items():
            magnitude = SKIES[name].get(band)
            button.setChecked(magnitude == design.value(_SKY) and not idle)
            button.setEnabled(magnitude is not None and not idle)
            tip = f"{band} = {magnitude} mag/arcsec², as at Paranal. Click again for no sky."
            if idle or magnitude is None:
                tip = (
                    f"No effect now, because {idle}." if idle else f"No figure is known in {band}."
                )
            button.setToolTip(tip)
