"""A menu of the design's parameters."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from aogui.widgets.editors import Menu
from aosynth import Design
from aosynth.design import keys
from aosynth.design.design import SECTIONS, SPECS
from aosynth.design.schema.fields import Choice, Switch


class KeyMenu(Menu):
    """Every number in the design, by section. With `choices`, the choices too, and "nothing"."""

    def __init__(self, choices: bool = False) -> None:
        super().__init__(22)
        self._choices = choices
        self._shape: object = None
        self.restyle()

    def restyle(self) -> None:
        """A scrolling list, not one as tall as the screen. A style sheet freezes the look."""
        self.setStyleSheet("")
        self.setFont(QApplication.font())
        self.setPalette(QApplication.palette())
        self.setStyleSheet("combobox-popup: 0")

    def offer(self, design: Design, chosen: str) -> None:
        air, star = design.atmosphere, design.guide_star
        shape: tuple[object, ...] = (
            len(air.heights_m),
            len(star.positions_arcsec),
            len(star.magnitudes),
            chosen,
        )
        shape += (
            len(design.vibration.rms_mas),
            len(design.vibration.angles_deg),
            len(design.static.zernike_nm),
        )
        if shape != self._shape:
            self._shape = shape
            self._fill(design, chosen)
        self.select(chosen)

    def _fill(self, design: Design, chosen: str) -> None:
        offered = [keys.BOTH_PITCHES, *keys.number_keys(design, most_items=40)]
        self.clear()
        if self._choices:
            self.addItem("nothing else", "")
            offered += [key for key, spec in SPECS.items() if isinstance(spec, Choice | Switch)]
        offered += [chosen] * (bool(chosen) and chosen not in offered)
        # The layers' many items would bury the sections after them.
        for table in sorted(SECTIONS, key=lambda table: table == "atmosphere"):
            self.addItem(SECTIONS[table].title.upper())
            self.setItemData(self.count() - 1, 0, Qt.ItemDataRole.UserRole - 1)  # A heading
            for key in (key for key in offered if key.startswith(f"{table}.")):
                self.addItem(keys.label_with_unit(key), key)
                self.setItemData(self.count() - 1, key, Qt.ItemDataRole.ToolTipRole)
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 30)
