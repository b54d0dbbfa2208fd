"""The answer, along the top of the window."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetricsF, QResizeEvent
from PySide6.QtWidgets import QApplication, QGridLayout, QWidget

from aogui.state.requests import Answer
from aogui.state.workspace import Workspace
from aogui.widgets.labels import Label, Link, plain_tip
from aogui.widgets.styling import APART, DISPLAY, HEADING, NEAR, SMALL
from aosynth import Design
from aosynth.budget import TERMS
from aosynth.design.budget_lines import lines_in
from aosynth.design.review import sense
from aosynth.design.wording import band_text, figure_title, with_powers
from aosynth.exports.text import rounded

_COUNTED = {"good": True, "error": False, "muted": None}
_SIGNS = {True: "✓", False: "✕", None: "…"}
Summary = Mapping[str, Any]


class _Cell(NamedTuple):
    title: str
    help: str
    value: Callable[[Summary, Design], float | None]
    unit: str
    detail: Callable[[Summary, Design], str]
    of_the_image: bool = False
    """Whether it depends on the science band."""


def _largest_term(summary: Summary, design: Design) -> str:
    if off := len(TERMS) - len(set(design.model.terms)):
        return f"{off} of {len(TERMS)} terms off"
    *lines, _ = lines_in(summary, design).values()
    largest = max(lines, key=lambda line: line.nm)
    return f"most: {largest.label.lower()}" if largest.nm else ""


def _sensor_detail(summary: Summary, _: Design) -> str:
    if summary["optical_gain"] is not None:
        return f"optical gain {summary['optical_gain']:.2f}"
    return "" if summary["nea_arcsec"] is None else f"noise {summary['nea_arcsec']:.3g}″"


_CELLS = {
    "strehl": _Cell(
        "Strehl",
        "The PSF's peak over that of the perfect PSF.",
        lambda summary, _: summary["strehl"],
        "",
        lambda summary, _: f"Maréchal {rounded(summary['marechal_strehl'], 3)}",
        of_the_image=True,
    ),
    "total": _Cell(
        "Total error",
        "Rms wavefront error over the pupil, less piston.",
        lambda summary, _: summary["budget_nm"]["total"],
        " nm",
        _largest_term,
    ),
    "fwhm": _Cell(
        "FWHM",
        "Diameter of the circle with the area of the PSF above half its peak.",
        lambda summary, _: summary["fwhm_mas"],
        " mas",
        lambda s, _: f"{rounded(s['fwhm_major_mas'], 3)} × {rounded(s['fwhm_minor_mas'], 3)}",
        of_the_image=True,
    ),
    "ee50": _Cell(
        "Half-energy Ø",
        "Diameter of the circle that holds half of all the light.",
        lambda summary, _: summary["ee50_diameter_mas"],
        " mas",
        lambda s, _: f"{s['encircled_energy']:.0%} in {s['aperture_mas']:.4g} mas",
        of_the_image=True,
    ),
    "electrons": _Cell(
        "Electrons",
        "Per lenslet and frame.",
        lambda summary, _: summary["electrons"],
        "",
        _sensor_detail,
    ),
    "margin": _Cell(
        "Gain margin",
        "The largest stable gain over the gain.",
        lambda s, design: (
            s["max_gain"] / design.loop.gain if s["max_gain"] and design.loop.gain else None
        ),
        " ×",
        lambda s, _: f"stable to {s['max_gain']:.3g}" if s["max_gain"] else "",
    ),
}


class Headline(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.values = {name: Label("…", scale=DISPLAY, bold=True).yield_width() for name in _CELLS}
        self.details = {name: Label(role="muted", scale=SMALL).yield_width() for name in _CELLS}
        self.titles = {name: Label(c.title, "muted").yield_width() for name, c in _CELLS.items()}
        grid = QGridLayout(self)
        grid.setContentsMargins(APART, NEAR, APART, NEAR)
        grid.setVerticalSpacing(0)
        for column, (name, cell) in enumerate(_CELLS.items()):
            labels = (self.titles[name], self.values[name], self.details[name])
            for row, label in enumerate(labels):
                label.setToolTip(plain_tip(cell.help))
                grid.addWidget(label, row, column)
            grid.setColumnStretch(column, 1)
        self.verdict = Link(scale=HEADING, bold=True)
        self.verdict.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.verdict.setCursor(Qt.CursorShape.PointingHandCursor)
        self.verdict.clicked.connect(lambda: workspace.field_asked.emit("requirements.values"))
        self.verdict.hide()
        grid.addWidget(self.verdict, 0, len(_CELLS), 3, 1)
        for signal in (workspace.review.delivered, workspace.review.changed):
            signal.connect(self._dim)
        workspace.live.delivered.connect(self._show)
        workspace.live.changed.connect(self._dim)

    def restyle(self) -> None:
        """As large as the cells allow, so that no digit is ever cut off."""
        room = (
            0.9
            * (self.width() - 50 - self.verdict.isVisibleTo(self) * 6 * self.fontMetrics().height())
            / len(_CELLS)
        )
        metrics = QFontMetricsF(QApplication.font())
        for labels, longest, largest in (
            (self.values.values(), "0000 mas ", DISPLAY),
            (self.details.values(), "A: 0.000 at 1.65 µm", SMALL),
            (self.titles.values(), "Strehl at 1.65 µm", 1),
        ):
            for label in labels:
                label.rescale(min(largest, room / metrics.horizontalAdvance(longest)))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.restyle()

    def _dim(self) -> None:
        for label in (*self.values.values(), *self.details.values(), self.verdict):
            label.setEnabled(not self._workspace.live.stale)
        self._judge()

    def _judge(self) -> None:
        answer, review = self._workspace.live.answer, self._workspace.review
        met = answer.met if answer else ()
        if None in met and review.piece and review.current and self._workspace.live.current:
            met = review.piece.met
        text, role = "✓ Met", "good"
        if False in met:
            text, role = "✕ Missed", "error"
        elif None in met:
            text, role = "Checking…" if review.busy else "Not judged", "muted"
        was_hidden = self.verdict.isHidden()
        self.verdict.say(f"{text}\n{met.count(_COUNTED[role])} of {len(met)}" * bool(met), role)
        if answer and met:
            each = zip(answer.design.requirements.bounds, met, strict=False)
            lines = (
                f"{_SIGNS[ok]} {figure_title(n, answer.design)} {sense(n)} {b:g}"
                for (n, b), ok in each
            )
            self.verdict.setToolTip(plain_tip("\n".join(lines)))
        if was_hidden != self.verdict.isHidden():
            self.restyle()

    def _show(self, answer: Answer) -> None:
        band = band_text(answer.design)
        self.titles["strehl"].setText(f"Strehl {band}")
        for name, cell in _CELLS.items():
            value = cell.value(answer.summary, answer.design)
            self.values[name].setText(
                with_powers(rounded(value, 3)) + cell.unit * (value is not None)
            )
            detail = cell.detail(answer.summary, answer.design)
            for letter, (design, summary) in list(answer.pinned.items())[-1:]:
                pinned = cell.value(summary, design)
                if cell.of_the_image and band_text(design) != band:
                    detail = f"{letter}: {rounded(pinned, 3)} {band_text(design)}"
                elif value is not None and pinned is not None:
                    sign = "−" if value < pinned else "+"
                    detail = f"{sign}{rounded(abs(value - pinned), 2)} from {letter}"
            self.details[name].setText(with_powers(detail))
        self._dim()
