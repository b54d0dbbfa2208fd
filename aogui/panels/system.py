"""The System panel: star, sensor, loop, science and telescope."""

from aogui.panels.constellation import Constellation
from aogui.panels.form import Form, keys_of
from aogui.panels.mirror import MIRROR_KEYS
from aogui.panels.sky_buttons import SkyButtons
from aogui.panels.vibration import LINE_KEYS, vibration_lines
from aogui.plots.picture import PictureView
from aogui.state.workspace import Workspace
from aogui.widgets.labels import tool_button
from aosynth.design.design import SECTIONS
from aosynth.design.keys import why_idle
from aosynth.design.places import has_constellation

_IN_TABLES = (*LINE_KEYS, *MIRROR_KEYS)
_SPECIAL = {
    "telescope": ("spiders", "segment_size_m", "pupil_file"),
    "static": ("zernike_nm", "segment_piston_nm", "segment_tilt_nm", "map_file"),
    "extra": ("rms_nm", "jitter_mas"),
    "vibration": ("frequencies_hz", "psd_file"),
}


class SystemPanel(Form):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        tables = (
            "telescope",
            "guide_star",
            "tomography",
            "wfs",
            "loop",
            "tip_tilt",
            "science",
            "static",
            "extra",
            "vibration",
            "model",
        )
        groups = {
            table: self.add_group(
                SECTIONS[table].title, [k for k in keys_of(table) if k not in _IN_TABLES]
            )
            for table in tables
        }
        self.add_group("Name and description", ["name", "description"])
        pupil = self.plot(PictureView(zoomable=False), "pupil", 15)
        groups["telescope"].folded_layout.addWidget(pupil)
        spot = self.plot(PictureView(zoomable=False), "spot", 15)
        groups["wfs"].folded_layout.insertWidget(0, spot)
        self.show_when(spot, lambda design: not why_idle(design, "wfs.diffusion_pixels"))
        self.sky, self.vibration = (
            SkyButtons(workspace.document),
            vibration_lines(workspace.document),
        )
        groups["guide_star"].heading.insertWidget(1, self.sky)
        groups["vibration"].folded_layout.insertWidget(0, self.vibration)
        self._groups, self.constellation = groups, Constellation(self)
        self.column.insertWidget(self.column.indexOf(groups["guide_star"]) + 1, self.constellation)
        for part in (self.constellation, groups["tomography"]):
            self.show_when(part, has_constellation)
        self.show_when(groups["tip_tilt"], lambda design: design.guide_star.is_laser)
        workspace.document.replaced.connect(self._unfold_what_is_in_use)
        self.optimize = tool_button("Optimise")
        self.optimize.setToolTip(
            "Find the best integration time and gain; the Loop tab has the limits."
        )
        self.optimize.clicked.connect(workspace.optimum_asked)
        groups["loop"].heading.addWidget(self.optimize)

    def reveal(self, key: str) -> None:
        if key not in LINE_KEYS:
            super().reveal(key)
            return
        self._groups["vibration"].more.setChecked(True)
        self.go_to(self.vibration, self.vibration.add)

    def refresh(self) -> None:
        super().refresh()
        if not self.constellation.isHidden():
            self.constellation.refresh()

    def _unfold_what_is_in_use(self) -> None:
        """A design's special pupil, errors or stars should not be hidden when it opens."""
        design = self.workspace.document.design
        for table, keys in _SPECIAL.items():
            in_use = any(design.value(f"{table}.{key}") for key in keys)
            self._groups[table].more.setChecked(in_use)
        self._groups["loop"].more.setChecked(design.loop.tunes_itself or design.loop.leak > 0)
