"""A plot's limits, scales and colours."""

import math

from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QGridLayout, QWidget

from aogui.plots.binding import Binding
from aogui.plots.view import FigureView
from aogui.state.workspace import Workspace
from aogui.widgets.editors import Box, Menu
from aogui.widgets.labels import Label
from aosynth import DesignError
from aosynth.charts.looks import COLOUR_MAPS, AdjustableAxis, Look, Scale, axes_of
from aosynth.charts.shapes import Figure, Picture
from aosynth.design.typed import as_number
from aosynth.design.wording import with_powers

Buttons = QDialogButtonBox.StandardButton


class _AxisRow:
    """An empty box leaves that end to the figure."""

    def __init__(self, axis: AdjustableAxis, scale: Scale) -> None:
        self.axis, self.ends, self.log = axis, (Box(8), Box(8)), QCheckBox("log")
        for box, word, own, given in zip(self.ends, ("from", "to"), axis.span, scale, strict=False):
            box.setPlaceholderText(with_powers(f"{own:.3g}"))
            box.setAccessibleName(f"{axis.label}: {word}")
            box.setText("" if given is None else with_powers(f"{given:.4g}"))
        self.log.setChecked(axis.log if scale.log is None else scale.log)
        self.log.setEnabled(axis.may_change_scale)

    def _end(self, box: Box) -> float | None:
        label, log = self.axis.label, self.log.isChecked()
        if not box.text().strip():
            return None
        value = as_number(box.text(), label.rpartition("(")[2].removesuffix(")"))
        if not isinstance(value, float) or not math.isfinite(value) or abs(value) > 1e30:
            raise DesignError(f"{label}: “{box.text()}” is no usable number.")
        if log and value < 1e-30:
            raise DesignError(f"{label}: a log scale needs limits above 0.")
        return value

    def scale(self) -> Scale:
        (low, high), log = map(self._end, self.ends), self.log.isChecked()
        if low is not None and high is not None and low >= high:
            raise DesignError(f"{self.axis.label}: the first limit must be the lower.")
        fixed = log != self.axis.log or (low, high) != (None, None)
        return Scale(low, high, log if fixed else None)


class LookDialog(QDialog):
    def __init__(
        self, parent: QWidget, workspace: Workspace, plot: Binding, plain: Figure, view: FigureView
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Axes and colours")
        self._workspace, self._name = workspace, plot.name
        scales = plot.look.scales_for(plain)
        for at, (low, high) in enumerate(view.zoomed_to()):
            scales[at] = scales[at]._replace(low=low, high=high)
        self.rows = list(map(_AxisRow, axes_of(plain), scales))
        grid = QGridLayout(self)
        grid.setSizeConstraint(QGridLayout.SizeConstraint.SetFixedSize)
        for at, row in enumerate(self.rows):
            parts = (Label(row.axis.label), row.ends[0], Label("to"), row.ends[1], row.log)
            for column, part in enumerate(parts):
                grid.addWidget(part, at, column)
        self.colours, self.message = Menu(), Label(role="error", wrap=True)
        if isinstance(picture := view.figure, Picture):
            self.colours.addItems(COLOUR_MAPS)
            self.colours.setCurrentText(picture.colours)
            grid.addWidget(Label("Colours"), 3, 0)
            grid.addWidget(self.colours, 3, 1, 1, 3)
        self.buttons = QDialogButtonBox(Buttons.Ok | Buttons.Cancel | Buttons.Reset)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.buttons.button(Buttons.Reset).clicked.connect(lambda: self._finish(Look()))
        self.message.hide()
        grid.addWidget(self.message, 4, 0, 1, 5)
        grid.addWidget(self.buttons, 5, 0, 1, 5)

    def _finish(self, look: Look) -> None:
        self._workspace.set_look(self._name, look)
        super().accept()

    def accept(self) -> None:
        try:
            scales = tuple((row.axis.label, row.scale()) for row in self.rows)
        except DesignError as error:
            self.message.say(str(error))
        else:
            self._finish(Look(scales, self.colours.currentText()))
