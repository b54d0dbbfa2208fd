"""A menu of the design's parameters, which can be searched."""

from PySide6.QtGui import QKeyEvent

from aogui.widgets.editors import Menu
from aogui.widgets.search import Entry, Search
from aosynth import Design
from aosynth.design import keys
from aosynth.design.alternatives import OTHER_WAY
from aosynth.design.design import SECTIONS, SPECS
from aosynth.design.schema.fields import Choice, Switch
from aosynth.design.wording import search_words


class KeyMenu(Menu):
    """Every number in the design, by section. With `choices`, the choices and the site too."""

    def __init__(self, choices: bool = False, optional: bool = False) -> None:
        super().__init__(22)
        self._choices, self._optional = choices, optional
        self._design = Design()

    def offer(self, design: Design, chosen: str) -> None:
        """Until it is opened, the menu holds only what is chosen."""
        self._design = design
        if self.currentData() != chosen:
            self._hold(chosen)

    def _hold(self, key: str) -> None:
        self.clear()
        self.addItem(keys.label_with_unit(key) if key else "nothing else", key)

    def entries(self) -> list[Entry]:
        offered = [keys.BOTH_PITCHES, keys.BOTH_COUNTS]
        for key in keys.number_keys(self._design, most_items=40):
            offered += [key, OTHER_WAY[key]] if key in OTHER_WAY else [key]
        offered += ["atmosphere.theta0_arcsec", "atmosphere.ground_fraction"]
        entries = [Entry("nothing else", "")] * self._optional
        if self._choices:
            offered.append("atmosphere.site")
            offered += [key for key, spec in SPECS.items() if isinstance(spec, Choice | Switch)]
        offered.sort(key=lambda key: "[" in key)
        offered = [key for key in offered if not key.startswith("requirements.")]
        offered = [key for key in offered if not keys.is_of_another_system(self._design, key)]
        # The layers' many items would bury the sections after them.
        for table in sorted(SECTIONS, key=lambda table: table == "atmosphere"):
            if own := [key for key in offered if key.startswith(f"{table}.")]:
                entries.append(Entry(SECTIONS[table].title.upper(), None))
                entries += [Entry(keys.label_with_unit(k), k, search_words(k)) for k in own]
        return entries

    def open_search(self) -> Search:
        search = Search(self, self.entries(), self.currentData())
        search.chosen.connect(self._choose)
        search.pop_up(self.mapToGlobal(self.rect().bottomLeft()))
        return search

    def _choose(self, key: str) -> None:
        self._hold(key)
        self.activated.emit(0)

    def showPopup(self) -> None:
        self.open_search()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.text().isalpha():
            self.open_search().box.setText(event.text())
        else:
            super().keyPressEvent(event)
