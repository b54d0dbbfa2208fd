"""The System panel: telescope, guide star, sensor, loop and science."""

from aogui.panels.form import Form, keys_of
from aogui.panels.sky_buttons import SkyButtons
from aogui.plots.picture import PictureView
from aogui.state.workspace import Workspace
from aosynth import Design
from aosynth.design.design import SECTIONS
from aosynth.design.keys import why_idle
from aosynth.design.wording import value_text

_TABLES = ("telescope", "guide_star", "wfs", "loop", "science")


def _special_pupil(design: Design) -> str:
    telescope = design.telescope
    if telescope.pupil_file:
        return "from a file"
    parts = {"segments": telescope.segment_size_m, "spiders": telescope.spiders}
    return ", ".join(name for name, value in parts.items() if value)


def _special_loop(design: Design) -> str:
    loop = design.loop
    if loop.tunes_itself:
        return value_text("loop.controller", loop.controller)
    return "leaky" * (loop.has_gain and loop.leak > 0)


class SystemPanel(Form):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._groups = groups = {
            table: self.add_group(SECTIONS[table].title, keys_of(table)) for table in _TABLES
        }
        self.add_group("Model and name", [*keys_of("model"), "name", "description"])
        pupil = self.plot(PictureView(zoomable=False), "pupil", 15)
        groups["telescope"].folded_layout.addWidget(pupil)
        spot = self.plot(PictureView(zoomable=False), "spot", 15)
        groups["wfs"].folded_layout.insertWidget(0, spot)
        self.show_when(spot, lambda design: not why_idle(design, "wfs.diffusion_pixels"))
        self.sky = SkyButtons(workspace.document)
        groups["guide_star"].heading.insertWidget(2, self.sky)

    def refresh(self) -> None:
        super().refresh()
        design = self.workspace.document.design
        self._groups["telescope"].in_use.setText(_special_pupil(design))
        self._groups["loop"].in_use.setText(_special_loop(design))
