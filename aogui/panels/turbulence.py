"""The Turbulence panel: sites, seeing, the layers, and what follows from them."""

from PySide6.QtWidgets import QApplication, QHBoxLayout

from aogui.panels.form import Form, keys_of
from aogui.panels.list_table import Keys, ListModel, ListTable
from aogui.plots.chart import ChartView
from aogui.state.workspace import Workspace
from aogui.widgets.editors import Menu
from aogui.widgets.labels import Label, plain_tip, tool_button
from aosynth.design.atmosphere import LAYER_LISTS
from aosynth.design.design import SPECS
from aosynth.design.sites import SITES
from aosynth.design.typed import as_number
from aosynth.design.wording import in_labels
from aosynth.exports.text import rounded

COLUMN_KEYS = [f"atmosphere.{name}" for name in LAYER_LISTS]


class TurbulencePanel(Form):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.site = Menu()
        self.site.setAccessibleName("Site")
        self.site.setPlaceholderText("Custom profile")
        for name, site in SITES.items():
            self.site.addItem(site.name, name)
        self.site.activated.connect(self._move_to_site)
        rows = [key for key in keys_of("atmosphere") if key not in COLUMN_KEYS]
        rows += ["atmosphere.theta0_arcsec", "atmosphere.ground_fraction"]
        self.add_group("Site", rows).heading.insertWidget(2, self.site, 4)
        self.derived = Label(role="muted").yield_width()
        self.derived.setToolTip("Along the line of sight, at 500 nm.")
        self.column.addWidget(self.derived)
        self._add_table()
        plots = QHBoxLayout()
        for name in ("profile", "winds"):
            plots.addWidget(self.plot(ChartView(zoomable=False), name, 12))
        self.column.addLayout(plots)
        workspace.live.delivered.connect(self._show_derived)
        workspace.live.changed.connect(self._show_derived)
        self._show_derived()
        self.restyle()

    def _add_table(self) -> None:
        self.layers = ListModel(self.workspace.document, COLUMN_KEYS, "layer", least=1)
        self.table = ListTable(self.layers, "Layers")
        self.table.show_rows(7.4)
        self.message = Label(role="error", wrap=True)
        self.buttons = QHBoxLayout()
        self.buttons.addWidget(Label("Layers", bold=True), 1)
        self.add, self.remove = tool_button("Add"), tool_button("Remove")
        self.add.clicked.connect(self._add_layer)
        self.remove.clicked.connect(self.table.remove_selected)
        self.remove.setToolTip("Remove the selected layers, or else the last.")
        self.buttons.addWidget(self.add)
        self.buttons.addWidget(self.remove)
        for text, tip, signal in (
            (
                "Import…",
                "From CSV, text or FITS. You can also paste rows into the table.",
                self.workspace.profile_asked,
            ),
            ("Export…", "As CSV.", self.workspace.profile_export_asked),
        ):
            button = tool_button(text, tip)
            button.clicked.connect(signal)
            self.buttons.addWidget(button)
        self.table.key_actions |= {Keys.Paste: self.paste, Keys.Copy: self.copy}
        self.column.addLayout(self.buttons)
        self.column.addWidget(self.table)
        self.column.addWidget(self.message)

    def reveal(self, key: str) -> None:
        if key not in COLUMN_KEYS:
            super().reveal(key)
            return
        self.scroll_to(self.table)
        self.table.setCurrentIndex(self.layers.index(0, COLUMN_KEYS.index(key)))
        self.table.setFocus()

    def _add_layer(self) -> None:
        height, *rest = self.layers.rows[-1]
        self.layers.append((height + 1000, *rest))

    def paste(self) -> None:
        """One column goes in at the current cell. Anything wider replaces the profile."""
        text, at = QApplication.clipboard().text(), self.table.currentIndex()
        unit = SPECS[COLUMN_KEYS[at.column()]].unit
        cells = [as_number(line, unit) for line in text.strip().splitlines()]
        if cells and at.isValid() and all(isinstance(cell, float) for cell in cells):
            key = COLUMN_KEYS[at.column()]
            self.workspace.document.edit(
                {f"{key}[{at.row() + row}]": cell for row, cell in enumerate(cells)}, "paste"
            )
        else:
            self.workspace.profile_pasted.emit(text)

    def copy(self) -> None:
        rows: dict[int, list[str]] = {}
        for index in sorted(self.table.selectionModel().selectedIndexes()):
            rows.setdefault(index.row(), []).append(index.data())
        QApplication.clipboard().setText("\n".join("\t".join(row) for row in rows.values()))

    def _move_to_site(self) -> None:
        site = SITES[self.site.currentData()]
        self.workspace.document.edit(site.values, f"move to {site.name}")

    def _show_derived(self) -> None:
        live = self.workspace.live
        self.derived.setEnabled(not live.stale)
        if live.answer is None:
            return
        summary = live.answer.summary
        angle, time = (
            rounded(summary[k], 3).replace("–", "∞") for k in ("theta0_arcsec", "tau0_ms")
        )
        self.derived.setText(f"r₀ = {summary['r0_m']:.3g} m     θ₀ = {angle}″     τ₀ = {time} ms")

    def refresh(self) -> None:
        super().refresh()
        self.layers.refresh()
        design, problem = self.workspace.document.design, self.workspace.problem
        self.message.say(in_labels(problem) if problem and problem.key in COLUMN_KEYS else "")
        linked = bool(design.atmosphere.profile_file)
        self.table.setHidden(linked)
        self.add.setEnabled(not linked)
        self.remove.setEnabled(not linked and self.layers.rowCount() > 1)
        if linked:
            self.groups[0].more.setChecked(True)
        name = design.value("atmosphere.site")
        self.site.select(name)
        self.site.setToolTip(plain_tip(SITES[name].description) if name in SITES else "")
