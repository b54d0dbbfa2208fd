"""What to put in a FITS export, or in one for ScopeSim."""

from typing import NamedTuple

from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QFormLayout, QSpinBox, QWidget

from aogui.widgets.editors import Box
from aogui.widgets.labels import Label
from aosynth import Design, DesignError
from aosynth.design.band_lists import band_names, in_bands
from aosynth.design.bands import FILTERS
from aosynth.design.guide_star import MAX_OFFSET_ARCSEC
from aosynth.design.typed import as_number
from aosynth.design.wording import as_text, in_labels

_MOST_HALF_WIDTH = int(MAX_OFFSET_ARCSEC / 2**0.5)


class Options(NamedTuple):
    bands: tuple[str, ...] = ()
    screens: int = 0
    field: tuple[float, int] | None = None
    """Its half-width in arcseconds, and the PSFs across it."""
    pixel_mas: object = None


class OptionsDialog(QDialog):
    def __init__(self, parent: QWidget, design: Design, for_scopesim: bool) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export for ScopeSim" if for_scopesim else "Export as FITS")
        self._design, self.options = design, Options()
        self.bands, self.pixel = Box(), Box()
        self.bands.setText(as_text(design.origin.wavelengths_um))
        self.bands.setPlaceholderText("the design's own; or J, H, K")
        self.pixel.setText(as_text(design.science.pixel_mas))
        self.screens = QSpinBox(maximum=10_000)
        self.across_field = QCheckBox("PSFs across the field")
        self.half_width = QSpinBox(minimum=1, maximum=_MOST_HALF_WIDTH, prefix="± ", suffix="″")
        self.count = QSpinBox(minimum=2, maximum=201)
        self.half_width.setValue(30)
        self.count.setValue(5)
        self.message = Label(role="error", wrap=True)
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._form = form = QFormLayout(self)
        form.setSizeConstraint(form.SizeConstraint.SetFixedSize)  # It grows for a long message.
        form.addRow("Bands", self.bands)
        form.addRow(Label(f"Any of {', '.join(FILTERS)}, or wavelengths in µm.", "muted"))
        if for_scopesim:
            form.addRow("Pixel (mas)", self.pixel)
            form.addRow("", Label("Give the instrument's own: ScopeSim resamples poorly.", "muted"))
        else:
            form.addRow("Phase screens", self.screens)
        form.addRow("", self.across_field)
        form.addRow("Out to", self.half_width)
        form.addRow("PSFs across", self.count)
        form.addRow(self.message)
        form.addRow(buttons)
        self.across_field.toggled.connect(self._enable)
        self._enable(False)

    def _enable(self, across: bool) -> None:
        self.screens.setEnabled(not across)
        for box in (self.half_width, self.count):
            box.setEnabled(across)
            self._form.labelForField(box).setEnabled(across)

    def accept(self) -> None:
        pixel, across = as_number(self.pixel.text(), "mas"), self.across_field.isChecked()
        try:
            bands = band_names(self.bands.text()) if self.bands.text().strip() else ()
            in_bands(self._design.with_values({"science.pixel_mas": pixel}), bands)
        except DesignError as error:
            self.message.say(in_labels(error))
            return
        field = (float(self.half_width.value()), self.count.value()) if across else None
        changed = self.pixel.text() != as_text(self._design.science.pixel_mas)
        self.options = Options(
            bands, 0 if across else self.screens.value(), field, pixel if changed else None
        )
        super().accept()
