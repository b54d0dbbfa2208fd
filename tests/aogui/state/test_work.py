"""Pins and studies are work: no save, quit, crash or other design loses them."""

import json
import os
import shutil

import pytest

import aosynth
from aogui.commands.pinning import pin
from aogui.commands.recovering import offer_recovery
from aogui.state.recovery import Recovery
from aogui.widgets.dialogs import Button
from aosynth.design.study import Study
from aosynth.inputs.design.design_file import study_in
from support import DATA, LASER_INI, symlink

SWEEP = "loop.lag_ms=0:2:3"


def set_up_a_sweep(app, vary=SWEEP):
    app.workspace.set_study(app.workspace.study.changed(vary=vary, max_rate_hz=900))


def make_pins(app, folder):
    """C, of another system and with a file of its own, and then A."""
    (folder / "site.csv").write_text("height_m,weight\n5000,1\n")
    for _ in "AB":
        pin(app.workspace)
    app.window.files.open("general-4m")
    app.document.edit({"name": 'A "site"', "atmosphere.profile_file": folder / "site.csv"})
    pin(app.workspace)
    app.workspace.pins.remove("A")
    app.workspace.pins.remove("B")
    app.window.files.open("paper")
    pin(app.workspace)
    app.questions.clear()
    assert [letter for letter, _ in app.workspace.pins.designs] == ["C", "A"]
    return app.workspace.pins.designs


def crash(app, folder):
    """Leave a copy as a dead window does, and begin again. Returns the copy and the next keeper."""
    first = Recovery(app.window.files.work, folder / "first")
    assert first.keep()
    (copy,) = (folder / "first").glob("*.json")
    shutil.copy(copy, folder / "left.json")
    first.close()
    app.window.files.new()
    app.questions.clear()
    return folder / "left.json", Recovery(app.window.files.work, folder)


def recover(app, recovery, reply):
    app.reply = reply
    offer_recovery(app.window, app.window.files, recovery)
    recovery.close()


def test_a_plain_save_holds_the_pins_and_the_study(app, tmp_path):
    pins = make_pins(app, tmp_path)
    set_up_a_sweep(app)
    assert app.save_as(tmp_path / "a.toml") and not app.window.isWindowModified()
    app.window.files.new()
    app.window.files.open(tmp_path / "a.toml")
    assert (app.workspace.pins.designs, app.workspace.study.vary) == (pins, SWEEP)
    assert app.window.tabs.current_name == "overview" and app.questions == []
    app.workspace.pins.remove("C")
    assert app.window.isWindowModified() and app.window.files.save()
    assert aosynth.load(tmp_path / "a.toml").origin.pins == pins[1:]


def test_a_design_with_neither_is_saved_with_neither(app, tmp_path):
    app.show("curves")
    app.document.edit({"guide_star.kind": "laser", "model.fidelity": "refined"})
    app.save_as(tmp_path / "a.toml")
    assert not {"[study]", "[[pins]]"} & {*(tmp_path / "a.toml").read_text().splitlines()}


@pytest.mark.parametrize("part", ["pins", "study"])
def test_a_quit_asks_about_them(app, tmp_path, part):
    pin(app.workspace) if part == "pins" else set_up_a_sweep(app)
    app.window.files.open("general-4m")  # They stay, so there is nothing to ask yet.
    app.reply = Button.Cancel
    assert not app.window.close() and app.window.isWindowModified()
    assert [f"the {part}" in question for question in app.questions] == [True]
    app.reply, app.next_path = Button.Save, tmp_path / "a.toml"
    assert app.window.close()
    saved = aosynth.load(tmp_path / "a.toml")
    assert (len(saved.origin.pins), bool(study_in(saved))) == (part == "pins", part == "study")


def test_a_file_that_would_push_them_out_asks_first(app, tmp_path):
    pins = make_pins(app, tmp_path)
    app.save_as(tmp_path / "a.toml", view="overview")
    app.window.files.new()
    for _ in "ABC":
        pin(app.workspace)
    set_up_a_sweep(app)
    app.reply = Button.Cancel
    app.window.files.open(tmp_path / "a.toml")
    assert "the pins and the study" in app.questions[0] and app.document.path is None
    app.reply = Button.Discard
    app.workspace.pins.remove("C")
    app.window.files.open(tmp_path / "a.toml")
    assert app.workspace.pins.designs[2:] == pins
    assert [letter for letter, _ in app.workspace.pins.designs] == list("DBCA")


def test_reopening_a_file_does_not_double_its_pins(app, tmp_path):
    pins = make_pins(app, tmp_path)
    app.save_as(tmp_path / "a.toml")
    app.window.files.open(tmp_path / "a.toml")
    assert app.workspace.pins.designs == pins and not app.window.isWindowModified()


@pytest.mark.parametrize("added", ["[[pins]]\nletter = 'D'\n", "[study]\nmap = true\n"])
def test_a_pin_or_a_study_from_elsewhere_is_not_overwritten_in_silence(app, tmp_path, added):
    app.save_as(path := tmp_path / "a.toml")
    path.write_text(text := path.read_text("utf-8") + added, "utf-8")
    set_up_a_sweep(app)
    app.reply = Button.Cancel
    assert not app.window.files.save() and "Another program" in app.questions[0]
    assert path.read_text("utf-8") == text


def test_a_slip_in_the_sweep_does_not_keep_the_design_from_being_saved(app, tmp_path):
    set_up_a_sweep(app, "loop.gain=0:1:5:log")
    app.reply = Button.Yes
    assert app.save_as(tmp_path / "a.toml") and "zero" in app.questions[0]
    assert study_in(aosynth.load(tmp_path / "a.toml")) is None and app.window.isWindowModified()


@pytest.mark.parametrize("vary", [SWEEP, "loop.gain=0:1:5:log"])
def test_a_crash_loses_neither(app, tmp_path, vary):
    pins = make_pins(app, tmp_path)
    (path := tmp_path / "a.toml").write_text("[atmosphere]\nr0_m = 0.12  # measured")
    app.window.files.open(path)
    set_up_a_sweep(app, vary)
    design, (copy, recovery) = app.document.design, crash(app, tmp_path)
    recover(app, recovery, Button.Yes)
    assert (app.document.design, app.document.path, copy.exists()) == (design, path, False)
    assert (app.workspace.pins.designs, app.workspace.study.vary) == (pins, vary)
    assert app.window.files.save() and "# measured" in path.read_text()
    assert aosynth.load(path).origin.pins == pins


def test_a_copy_stays_until_the_recovered_work_has_one_of_its_own(app, tmp_path, monkeypatch):
    pin(app.workspace)
    copy, recovery = crash(app, tmp_path)

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full_disk)
    recover(app, recovery, Button.Yes)
    assert len(app.workspace.pins.pinned) == 1 and copy.exists()


@pytest.mark.parametrize(
    "content",
    [
        json.dumps({"path": "", "design": "[atmosphere]\nr0_m = 0.12\nseeing_arcsec = 1"}),
        json.dumps({"path": "", "design": "format = 2 # 0.12"}),
        '{"design": "r0_m = 0.12',
        "[0.12]",
    ],
)
def test_a_copy_that_cannot_be_read_is_still_offered(app, tmp_path, content):
    (copy := tmp_path / "left.json").write_text(content)
    recovery = Recovery(app.window.files.work, tmp_path)
    for reply in (Button.Cancel, Button.Save):  # The second cancels in the file chooser.
        recover(app, recovery, reply)
        assert str(copy) in app.questions.pop() and copy.exists()
    app.next_path = tmp_path / "recovered.txt"
    recover(app, recovery, Button.Save)
    assert "0.12" in app.next_path.read_text() and not copy.exists()


@pytest.fixture
def tiptop(app, tmp_path):
    """Just opened, so that its gain is still the stand-in."""
    (path := tmp_path / "laser.ini").write_text(LASER_INI)
    finished = aosynth.load(path)
    app.window.files.open(path)
    assert app.document.design.tip_tilt.gain != finished.tip_tilt.gain
    return finished


@pytest.mark.parametrize("suffix", ["toml", "fits", "png", "svg"])
def test_a_tiptop_file_written_at_once_is_what_the_window_shows(app, tmp_path, tiptop, suffix):
    app.next_path = path = tmp_path / f"out.{suffix}"
    write = {"toml": app.window.files.save, "fits": app.window.exporting.save_fits}
    write.get(suffix, lambda: app.export(app.view("psf"), path))()
    again = app.settle() and aosynth.load(path)
    assert again == tiptop == app.document.design and not app.window.isWindowModified()
    assert again.origin.notes == tiptop.origin.notes != ()


def test_a_pin_made_at_once_has_the_gain_too(app, tiptop):
    pin(app.workspace)
    assert app.workspace.pins.design("A") == tiptop


def test_a_drag_only_delays_the_gain(app, tmp_path, tiptop):
    app.document.begin_drag()
    app.document.edit({"science.offset_arcsec": 1})
    app.settle()
    assert app.save_as(tmp_path / "a.toml")
    assert aosynth.load(tmp_path / "a.toml") == tiptop.with_values({"science.offset_arcsec": 1})


def test_a_crash_before_the_gain_is_found_does_not_keep_the_stand_in(app, tmp_path, tiptop):
    set_up_a_sweep(app)
    recover(app, crash(app, tmp_path)[1], Button.Yes)
    assert app.settle().design == tiptop and app.window.isWindowModified()
    assert not app.save_as(tmp_path / "laser.ini") and "came from it" in app.questions[-1]


@pytest.mark.parametrize("link", [symlink, os.link])
@pytest.mark.parametrize("victim", ["site.csv", "format-1.png"])
def test_nothing_lands_on_a_pins_file_or_on_what_was_opened(app, tmp_path, victim, link):
    make_pins(app, tmp_path)
    app.window.files.open(shutil.copy(DATA / "format-1.png", tmp_path))
    app.click(app.show("compare").restore["A"])
    before = (tmp_path / victim).read_bytes()
    link(tmp_path / victim, tmp_path / "out.toml")
    assert not app.save_as(tmp_path / "out.toml")
    exporting = app.window.exporting
    for export in (exporting.save_fits, exporting.save_profile):
        export()
    app.report(app.next_path, "budget")
    app.export(app.view("psf"), app.next_path)
    app.settle()
    assert ["one of the inputs" in text for text in app.questions] == [True] * 5
    assert (tmp_path / victim).read_bytes() == before


def test_a_new_design_is_new(app, tmp_path, settings):
    limits, image, field, coverage = (
        app.window.tabs[name] for name in ("limits", "image", "field", "coverage")
    )
    boxes = (limits.level, image.bands, coverage.latitudes, coverage.longitude, coverage.patrol)
    ticks = (limits.optimize, field.as_gain, coverage.optimize)

    def controls():
        return [box.text() for box in boxes], [tick.isChecked() for tick in ticks]

    at_first = controls()
    for box in boxes:
        app.type(box, "1")
    for tick in ticks:
        app.click(tick)
    app.pick(image.unit, "lod")
    app.type("wfs.pitch_m", "20x20")
    app.workspace.set_study(Study().changed(optimize=True))
    pin(app.workspace)
    app.window.files.new()
    assert len(app.questions) == 1 and controls() == at_first
    assert (app.document.design, app.workspace.study) == (aosynth.Design(), Study())
    assert app.workspace.pins.pinned == () and not app.window.isWindowModified()
    assert app.row("wfs.lenslets").isHidden() and settings.value("ways") == ""
    assert app.view("radial:mas") and app.view("radial:lod") is None
