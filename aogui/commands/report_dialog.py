"""Which sections to put in the report."""

from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QGridLayout, QWidget

from aogui.report.blocks import TITLES, lacking
from aogui.state.workspace import Workspace
from aogui.widgets.editors import Box
from aogui.widgets.labels import Label
from aogui.widgets.layouts import column_of, line_of
from aosynth import DesignError
from aosynth.design.band_lists import band_names, in_bands
from aosynth.design.wording import in_labels

Buttons = QDialogButtonBox.StandardButton


class ReportDialog(QDialog):
    """It keeps `left_out` up to date, for the next time."""

    def __init__(self, parent: QWidget, workspace: Workspace, left_out: set[str]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Sections of the report")
        self._design, self._left_out = workspace.document.design, left_out
        self.sections: tuple[str, ...] = ()
        self.band_list: tuple[str, ...] = ()
        self.checks = {name: QCheckBox(title) for name, title in TITLES.items()}
        self.bands, self.message = Box(), Label(role="error", wrap=True)
        self.bands.setText("J, H, K")
        idle = lacking(
            self._design, bool(workspace.pins.pinned), "conditions" in workspace.read_files
        )
        idle |= {} if workspace.sweep_seen else {"sweep": "The Curves tab has not been opened."}
        grid = QGridLayout()
        for place, (name, check) in enumerate(self.checks.items()):
            check.setChecked(name not in idle and name not in left_out)
            check.setEnabled(name not in idle)
            check.setToolTip(idle.get(name, ""))
            grid.addWidget(check, *divmod(place, (len(TITLES) + 1) // 2)[::-1])
        buttons = QDialogButtonBox(Buttons.Ok | Buttons.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        always = Label("The title page and the model's caveats are always there.", "muted")
        column_of(
            self, grid, line_of("Bands for the PSF", self.bands), always, self.message, buttons
        )

    def accept(self) -> None:
        self.sections = tuple(name for name, check in self.checks.items() if check.isChecked())
        try:
            self.band_list = tuple(in_bands(self._design, band_names(self.bands.text())))
            if not self.sections:
                raise DesignError("Tick at least one section.")
        except DesignError as error:
            self.message.say(in_labels(error))
            return
        self._left_out |= {name for name, check in self.checks.items() if check.isEnabled()}
        self._left_out -= set(self.sections)
        super().accept()
