"""All that is open. Panels, tabs and commands share this, so that none needs to know another."""

from collections.abc import Mapping

from PySide6.QtCore import QObject, QTimer, Signal

from aogui.state.document import Document
from aogui.state.export_queue import ExportQueue
from aogui.state.live import Live
from aogui.state.pins import Pins
from aogui.state.review import Review
from aogui.state.worker import Worker
from aosynth import Design, DesignError
from aosynth.charts.looks import Look
from aosynth.design.alternatives import ALTERNATIVES, OF_THE_LAYERS, OTHER_WAY, stored_key
from aosynth.design.keys import number_spec, why_idle
from aosynth.design.schema.conditions import Condition
from aosynth.design.study import Study, brightness_key
from aosynth.inputs.links import Resolved

# Asking is surer than being told: editors replace files, and network drives send no notice.
_LOOK_EVERY_MS = 300


class Workspace(QObject):
    study_changed = Signal()
    looks_changed = Signal()
    ways_changed = Signal()
    renewed = Signal()
    """A new design has begun, so every control must be as it was at first."""
    typing_wanted = Signal()
    """Whatever has been typed must now be entered."""
    # What a panel or a tab asks of the layers above it:
    sweep_asked = Signal(str)
    optimum_asked = Signal()
    field_asked = Signal(str)
    link_asked = Signal(str)
    profile_asked = Signal()
    profile_pasted = Signal(str)
    profile_export_asked = Signal()
    file_asked = Signal(object)
    copy_asked = Signal(object)
    plot_menu_asked = Signal(object, object)
    # What there is to tell the user:
    optimum_told = Signal(str, str)
    told = Signal(str)

    def __init__(self, design: Design, parent: QObject) -> None:
        super().__init__(parent)
        self.document = Document(design, self)
        self.worker = Worker(self)
        self.pins = Pins(self)
        self.study = Study()
        self.study_edited = False
        """By the user, since it was opened or saved."""
        self.ways: frozenset[str] = frozenset()
        """The alternatives that the panels show, in place of the file's keys."""
        self.looks: dict[str, Look] = {}
        """By the figure's name. Another design starts without any."""
        self.sweep_seen = False
        self._judged: tuple[Design, dict[object, list[Condition]]] = design, {}
        self.document.replaced.connect(self._forget_looks)
        self._brightness = brightness_key(Design())
        self.document.changed.connect(self._follow_the_star)
        self.live = Live(self.document, self.pins, self.worker)
        self.review = Review(self.document, self.worker)
        self.read_files: dict[str, str] = {}
        """What each tab has been given to read, by the tab's name. No export may replace one."""
        self.exports = ExportQueue(self.worker)
        self._watch = QTimer(self, interval=_LOOK_EVERY_MS)
        self._watch.timeout.connect(self.look_at_files)

    def start(self) -> None:
        self.worker.start()
        self._watch.start()

    def stop(self) -> None:
        self._watch.stop()
        self.worker.stop()

    def look_at_files(self) -> None:
        self.document.look_at_files()
        self.pins.look_at_files()

    def present(self) -> Resolved:
        """What every command starts from: with what was just typed, and the files as they are."""
        self.typing_wanted.emit()
        self.look_at_files()
        return self.document.resolved

    @property
    def problem(self) -> DesignError | None:
        """Why what is on show is not the answer to what the fields say."""
        return self.document.refusal or self.live.error

    def reason_against(self, key: str) -> DesignError | None:
        if not self.document.reasons and self.live.error is None:
            return None
        problems = (*self.document.reasons.values(), self.live.error)
        ways = (key, OTHER_WAY.get(key, key))
        blamed = (problem for problem in problems if problem is not None and problem.key in ways)
        return self.document.reasons.get(key) or next(blamed, None)

    def unmet(self, needs: tuple[Condition, ...]) -> list[Condition]:
        """Many fields share their needs, and all ask at every step of a drag."""
        design = self.document.design
        if design is not self._judged[0]:
            self._judged = design, {}
        if (known := self._judged[1].get(needs)) is None:
            known = self._judged[1][needs] = [need for need in needs if not need.holds(design)]
        return known

    def is_put_aside(self, key: str) -> bool:
        """Whether the panels show this value its other way."""
        return OTHER_WAY.get(key) in self.ways or (
            key in ALTERNATIVES and key in OTHER_WAY and key not in self.ways
        )

    def leaning_on(self, key: str) -> list[str]:
        """The alternatives on show that would move with this key."""
        return [way for way in sorted(self.ways) if ALTERNATIVES[way].leans_on == stored_key(key)]

    def set_by_hand(self, values: Mapping[str, object]) -> None:
        """What the panels show stays as it is: two frames of delay are still two at a new rate."""
        design, held = self.document.design, {}
        for way in (way for key in values for way in self.leaning_on(key)):
            whole = design.value(way) % 1 == 0 or not number_spec(way).whole
            if whole and not why_idle(design, way) and way not in self.document.refused:
                held[way] = design.value(way)
        # A count of lenslets names the system, so a mirror that matched the sensor still does.
        count = {**held, **values}.get("wfs.lenslets")
        if count is not None and design.dm.pitch_m == design.wfs.pitch_m:
            held.pop("dm.actuators", None)
            held |= {} if design.dm.follows_wfs else {"dm.pitches": count}
        try:
            design.with_values({**values, **held})
        except DesignError:  # The refusal is then the typed value's alone.
            held = {}
        self.document.edit({**values, **held})
        if "wfs.lenslets" in values and "dm.pitches" in held:
            self.told.emit("The actuator pitch was the lenslets', and has followed it.")

    def prefer(self, key: str) -> None:
        if self.is_put_aside(key):
            self.ways = self.ways ^ ({key, OTHER_WAY[key]} & ALTERNATIVES.keys())
            self.ways_changed.emit()

    def take_back(self) -> None:
        """Drop what was refused; or else undo the change that left no result."""
        if self.document.refused or self.live.error is None:
            self.document.discard_refused()
        else:
            self.document.history.undo()

    @property
    def settled(self) -> bool:
        return self.worker.idle and not self.live.gathering

    def value_from_a_file(self, key: str) -> object:
        """What a linked profile puts in place of a key's value, if anything."""
        design, stored = self.document.design, stored_key(key)
        answer = self.live.answer if design.atmosphere.profile_file else None
        if answer is not None and answer.values and key in OF_THE_LAYERS:
            return design.with_values(answer.values).value(key)
        if answer is None or stored not in answer.values:
            return None
        if stored == key:
            return answer.values[key]
        return design.with_values({stored: answer.values[stored]}).value(key)

    def set_look(self, name: str, look: Look) -> None:
        self.looks[name] = look
        self.looks_changed.emit()

    def _forget_looks(self) -> None:
        self.looks = {}
        self.looks_changed.emit()

    def _follow_the_star(self) -> None:
        """With a laser, a sweep of the guide star's magnitude turns to the tip-tilt star's."""
        before, self._brightness = self._brightness, brightness_key(self.document.design)
        if before != self._brightness and self.study.vary.startswith(f"{before}="):
            count = self.study.vary.split(":")[2:3] or ["65"]
            low, high = number_spec(self._brightness).span
            self.adopt_study(
                self.study.changed(vary=f"{self._brightness}={low:g}:{high:g}:{count[0]}")
            )

    def set_study(self, study: Study) -> None:
        self.study_edited |= study != self.study
        self.adopt_study(study)

    def adopt_study(self, study: Study) -> None:
        """One that is not the user's own doing."""
        if study != self.study:
            self.study = study
            self.study_changed.emit()
