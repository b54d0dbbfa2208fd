"""The Deformable mirror panel, with the curves of the paper's Fig. 2, and any further mirrors."""

from PySide6.QtWidgets import QVBoxLayout, QWidget

from aogui.panels.editable_list import EditableList
from aogui.panels.form import Form, keys_of
from aogui.panels.list_table import ListModel
from aogui.plots.chart import ChartView
from aogui.state.workspace import Workspace
from aosynth.design import keys
from aosynth.design.places import has_constellation
from aosynth.design.tomography import MAX_MORE_MIRRORS, MIRROR_LISTS

MIRROR_KEYS = [f"tomography.{name}" for name in MIRROR_LISTS]
_NEW_HEIGHTS_M = (10000.0, 4000.0, 16000.0, 7000.0)


class MirrorPanel(Form):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.add_group("Mirror", keys_of("dm"))
        model = ListModel(workspace.document, MIRROR_KEYS, "mirror", least=0)
        self.mirrors = EditableList(model, "More mirrors", MAX_MORE_MIRRORS, self._add_mirror)
        self._aloft = QWidget()
        layout = QVBoxLayout(self._aloft)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.mirrors)
        for name, lines in (("side-view", 16), ("layer-shares", 12)):
            layout.addWidget(self.plot(ChartView(zoomable=False), name, lines))
        self.column.addWidget(self._aloft)
        self.show_when(self._aloft, has_constellation)
        for curve in ("influence", "transfer", "response"):
            self.column.addWidget(self.plot(ChartView(zoomable=False), f"mirror-{curve}", 11.5))

    def _add_mirror(self) -> None:
        """With the tomography that it needs, and a field for it to correct."""
        document = self.workspace.document
        design = document.design
        table = design.tomography
        height = next(at for at in _NEW_HEIGHTS_M if at not in table.mirror_heights_m)
        pitch = (design.dm.pitch_m, *table.mirror_pitches_m)[-1]
        lists = (*table.mirror_heights_m, height), (*table.mirror_pitches_m, pitch)
        values = keys.with_companions(design, "tomography.method", "mmse")
        widest = max(abs(complex(*place)) for place in design.guide_star.constellation_arcsec)
        if not (table.mirror_heights_m or table.field_radius_arcsec):
            values["tomography.field_radius_arcsec"] = round(widest)
        document.edit(values | dict(zip(MIRROR_KEYS, lists, strict=True)), "add a mirror")

    def reveal(self, key: str) -> None:
        if key in MIRROR_KEYS:
            self.go_to(self._aloft, self.mirrors.add)
        else:
            super().reveal(key)
