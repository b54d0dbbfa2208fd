"""A menu of the figures that a design can be judged by."""

from collections.abc import Iterable

from aogui.widgets.editors import Menu
from aosynth.design.review import REQUIRABLE
from aosynth.figures import FIGURES

_FIRST = ("strehl", "total_nm", "fwhm_mas", "strehl_at_half_sky", "planet_contrast_at_5")


def figure_menu(names: Iterable[str] = REQUIRABLE, nothing: str = "", letters: int = 12) -> Menu:
    """With `nothing`, that is its first entry."""
    menu = Menu(letters)
    if nothing:
        menu.addItem(nothing, "")
    for name in sorted(names, key=lambda name: name not in _FIRST):
        unit = FIGURES[name].unit
        menu.addItem(FIGURES[name].title + f" ({unit})" * bool(unit), name)
    menu.view().setMinimumWidth(menu.view().sizeHintForColumn(0) + 20)
    menu.setAccessibleName("Figure")
    return menu
