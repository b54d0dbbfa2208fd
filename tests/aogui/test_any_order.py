"""Whatever is done to the window, in any order, it shows and writes the present design's numbers.

The test keeps a history of its own. It writes a linked profile's layers into the design that it
evaluates, so that a stale file cannot deceive both sides alike.
"""

import csv
import itertools
import random

import numpy as np
import pytest
from astropy.io import fits

import aosynth
from aogui.commands.pinning import pin
from aogui.plots.binding import Binding
from aogui.shell.window import PANELS, TABS
from aosynth import DesignError, studies
from aosynth.charts.comparison import side_by_side
from aosynth.charts.conditions import distribution_figures
from aosynth.charts.exposure import exposure_figures
from aosynth.charts.gallery import Gallery
from aosynth.charts.shapes import Bars, Picture, Sheet
from aosynth.exports.text import rounded
from support import figures, one_layer, work

VARY = {"guide_star.magnitude": [6, 9, 12]}
EDITS = [
    *(("loop.gain", value) for value in (0.2, 0.35, 3)),  # The last is unstable.
    *(("guide_star.magnitude", value) for value in (8, 11)),
    *(("wfs.pitch_m", value) for value in (0.2, 0.3)),
    ("science.offset_arcsec", 4),
    ("loop.rate_hz", 400),
]
SWITCHES = [
    {"dm.follows_wfs": True},
    {"model.terms": ["aliasing", "aniso_servo"]},
    {"science.band": "H"},
    {"loop.mode": "open"},
    {"tomography.method": "mmse"},
]


def numbers_of(figure):
    """In the order of its CSV, without the ghosts of pins."""
    if isinstance(figure, Picture):
        return figure.values.ravel()
    if isinstance(figure, Sheet):
        return np.array(
            [v for line in figure.lines for v in line.values[:1] if not isinstance(v, str) and v]
        )
    if isinstance(figure, Bars):
        return np.array([value for value in figure.sets[0].values if value])  # A pin adds rows.
    own = (series for series in figure.series if not (series.pin or series.is_backdrop))
    return np.concatenate([each.y[1::2] if each.style == "stems" else each.y for each in own])


def numbers_in(path):
    header, *rows = csv.reader(path.read_text("utf-8-sig").splitlines())
    column = 1 if header[0] in ("row", "Error", "Band", "Figure") else 2
    found = [float(row[column] or "nan") for row in rows if "(pin " not in row[0]]
    return [value for value in found if value or header[0] != "row"]


def expected(name, design):
    if name == "sweep":
        table = aosynth.sweep(design, VARY)
        return np.concatenate([table["strehl"], table["marechal_strehl"]])
    if name == "gain-map":
        return studies.gain_map(design).gain.ravel()
    aosynth.evaluate(design)
    if name == "field":
        return studies.field_map(design, 30, 3)["strehl"].ravel()
    if name == "bands":
        return [aosynth.evaluate(design.with_values({"science.band": b})).strehl for b in "JHK"]
    if name in ("how-often", "histogram", "percentiles"):
        found = studies.over_conditions(design, "elt-quartiles")
        return numbers_of(distribution_figures(found, design, finished=True)[name])
    if name in ("exposure", "snr-time", "snr-magnitude", "frame", "seeing-frame"):
        return numbers_of(exposure_figures(work(design))[name])
    if name == "comparison":
        return numbers_of(side_by_side({"Now": work(design)}))
    if name == "requirements":
        return []
    if name == "ranking":
        return [entry.down for entry in studies.sensitivities(design)[:12] if entry.down]
    return numbers_of(Gallery(work(design))[name])


def assert_same(found, wanted):
    largest = np.nan_to_num(np.abs(wanted)).max(
        initial=0
    )  # An unstable loop's sweep is one long gap.
    np.testing.assert_allclose(found, wanted, rtol=1e-6, atol=1e-9 * largest)


# Coverage and Stars take seconds, Live never shows the same twice, and Fit needs an image.
_LEFT_OUT = ("coverage", "stars", "live", "fit")
_STEADY_TABS = [name for own in TABS.values() for name in own if name not in _LEFT_OUT]
STEPS = []


def step(weight=1, **choices):
    def register(method):
        STEPS.extend([(method, choices)] * weight)
        return method

    return register


class Hand:
    def __init__(self, app, folder):
        self.app, self.folder, self.checked = app, folder, set()
        self.site, self.count = folder / "site.csv", itertools.count()
        self.written, self.pins, self.saved, self.typed = [], [], None, None
        self.files_pins = 0  # So many came with the open file, and leave with it.
        self.change_the_linked_file(2000)
        self.open_a_preset("teaching-1.5m")
        self.link_the_profile()

    def enter_typed(self):
        if typed := self.typed:
            self.typed = None
            self.change(typed)

    def change(self, values):
        if (changed := self.design.with_values(values)) != self.design:
            self.past, self.design, self.future = [*self.past, self.design], changed, []

    def unlinked(self, design):
        linked = design.atmosphere.profile_file
        return (
            design.with_values(one_layer(self.height) | {"atmosphere.profile_file": ""})
            if linked
            else design
        )

    def leave_the_box(self):
        self.app.workspace.typing_wanted.emit()
        self.enter_typed()

    @step(3, edit=EDITS, enter=[False, True])
    def type(self, edit, enter):
        self.leave_the_box()
        self.app.workspace.prefer(edit[0])
        box = self.app.row(edit[0]).box
        if box.isEnabled():
            box.selectAll()
            self.app.qtbot.keyClicks(box, str(edit[1]))
            self.typed = dict([edit])
            if enter:
                self.app.type(box, str(edit[1]))
                self.enter_typed()

    @step(values=SWITCHES)
    def switch(self, values):
        self.leave_the_box()
        self.app.document.edit(values)
        self.change(values)

    @step()
    def link_the_profile(self):
        self.switch({"atmosphere.profile_file": self.site})

    @step(height=[3000, 6000, 9000])
    def change_the_linked_file(self, height):
        self.height = height
        self.site.write_text(f"height_m,weight,speed,direction\n{height},1,10,0\n")

    @step()
    def undo(self):
        self.leave_the_box()
        self.app.document.history.undo()
        if self.past:
            self.future.append(self.design)
            self.design = self.past.pop()

    @step()
    def redo(self):
        self.leave_the_box()
        self.app.document.history.redo()
        if self.future:
            self.past.append(self.design)
            self.design = self.future.pop()

    @step(3, name=[*_STEADY_TABS, *PANELS])
    def turn_to(self, name):
        self.leave_the_box()
        self.app.window.show_view(name)

    def opened(self, design):
        self.design, self.past, self.future, self.typed = design, [], [], None
        assert not self.app.document.modified

    @step(name=["teaching-1.5m", "general-4m"])
    def open_a_preset(self, name):
        self.app.window.files.open(name)
        self.pins, self.files_pins = self.pins[self.files_pins :], 0
        self.opened(aosynth.load(name))

    @step()
    def pin(self):
        pin(self.app.workspace)
        self.enter_typed()
        if len(self.pins) < 4 and self.result_of(self.design):
            self.pins.append(self.design)

    @step(elsewhere=[False, True])
    def save(self, elsewhere):
        self.app.next_path = self.folder / f"{next(self.count)}.toml"
        assert self.app.window.files.save(ask_where=elsewhere)
        self.enter_typed()
        self.saved = self.app.document.path, self.design, [*self.pins]
        assert aosynth.load(self.saved[0]) == self.design and not self.app.document.modified
        self.checked.add("saved")

    @step()
    def reopen(self):
        if self.saved:
            for letter, _ in self.app.workspace.pins.pinned:
                self.app.workspace.pins.remove(letter)
            self.app.window.files.open(self.saved[0])
            self.pins, self.files_pins = [*self.saved[2]], len(self.saved[2])
            self.opened(self.saved[1])

    def visible(self):
        views = (plot.view for plot in self.app.window.findChildren(Binding))
        return [view for view in views if view.isVisible()]

    @step(3, which=range(6), suffix=[".csv", ".csv", ".png", ".fits"])
    def export(self, which, suffix):
        path, views = self.folder / f"{next(self.count)}{suffix}", self.visible()
        if suffix == ".fits" or not views:
            name, self.app.next_path = "", path.with_suffix(".fits")
            self.app.window.exporting.save_fits()
        else:
            name = views[which % len(views)].objectName()
            path = (
                path.with_suffix(".csv") if name in ("bands", "budget-table", "exposure") else path
            )
            self.app.export(views[which % len(views)], path)
        self.enter_typed()
        self.written.append((self.app.next_path, name, self.design, self.unlinked(self.design)))

    def result_of(self, design):
        try:
            return aosynth.evaluate(self.unlinked(design))
        except DesignError:
            return None

    @step(milliseconds=[0, 3, 10])
    def pause(self, milliseconds):
        self.app.qtbot.wait(milliseconds)

    @step(2)
    def settle(self):
        self.app.workspace.look_at_files()  # As its timer does.
        self.app.settle()
        assert self.app.document.design == self.design
        self.check_the_headline()
        for view in self.visible():
            self.check_view(view)
        while self.written:
            self.check_export(*self.written.pop())

    def check_the_headline(self):
        label, fresh = self.app.window.headline.values["strehl"], self.result_of(self.design)
        assert label.isEnabled() == (fresh is not None)
        if fresh is not None:
            answer = self.app.live.answer
            assert label.text() == rounded(fresh.strehl, 3)
            shown = [answer.summary, *(summary for _, summary in answer.pinned.values())]
            for summary, design in zip(shown, [self.design, *self.pins], strict=True):
                assert figures(summary) == pytest.approx(figures(self.result_of(design).summary()))

    def check_view(self, view):
        try:
            wanted = expected(view.objectName(), self.unlinked(self.design))
        except DesignError:
            assert view.dimmed
            self.checked.add("dimmed")
        else:
            assert not view.dimmed
            assert_same(numbers_of(view.figure), wanted)
            self.checked.add(view.objectName())

    def check_export(self, path, name, design, unlinked):
        try:
            wanted = expected(name, unlinked) if name else aosynth.evaluate(unlinked).psf
        except DesignError:
            assert not path.exists() and any(path.name in text for text in self.app.questions)
            return
        if path.suffix == ".png":
            again, unlink = aosynth.load(path), {"atmosphere.profile_file": ""}
            assert again.with_values(unlink) == design.with_values(unlink)
            stable = (each.with_values({"loop.gain": 0.2}) for each in (again, unlinked))
            theirs, ours = (aosynth.evaluate(each).strehl for each in stable)
            assert theirs == pytest.approx(ours)
        elif name == "comparison":  # Its first rows are rounded, with their changes.
            assert_same(numbers_in(path)[-len(wanted) :], wanted)
        else:
            assert_same(numbers_in(path) if name else fits.getdata(path, "PSF"), wanted)
        self.checked.add(path.suffix)


@pytest.mark.parametrize("seed", range(4))
def test_anything_in_any_order(app, tmp_path, monkeypatch, seed):
    monkeypatch.setattr("platformdirs.user_data_path", lambda *_: tmp_path / "data")
    for name in ("_POINTS", "_TOMOGRAPHY_POINTS"):
        monkeypatch.setattr(f"aogui.tabs.field.{name}", 3)
    app.workspace.set_study(app.workspace.study.changed(vary="guide_star.magnitude=6:12:3"))
    hand, rng = Hand(app, tmp_path), random.Random(seed)
    for _ in range(250):
        method, choices = rng.choice(STEPS)
        arguments = {name: rng.choice(options) for name, options in choices.items()}
        print(method.__name__, arguments)
        method(hand, **arguments)
    hand.settle()
    assert hand.checked >= {"saved", ".csv", ".png", ".fits"} and len(hand.checked) > 10
