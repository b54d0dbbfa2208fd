from pathlib import Path

import pytest

import aosynth
from aogui.commands.pinning import pin
from aogui.widgets import dialogs
from aogui.widgets.dialogs import Button
from aosynth.inputs.design.design_file import study_in

LESSON = 'format = 1\n[loop]\ngain = 0.4\n[study]\nnotes = "Look"\nvary = "loop.gain=0.1:0.5:3"\n'


@pytest.fixture
def opened(app, tmp_path):
    (path := tmp_path / "mine.toml").write_text(LESSON)
    app.window.files.open(path)
    app.type("loop.gain", "0.3")
    return path


def test_save_and_save_as_keep_the_files_study(app, opened):
    study = study_in(aosynth.load(opened))
    assert app.window.files.save() and app.save_as(opened.with_name("copy.toml"))
    for path in (opened, opened.with_name("copy.toml")):
        assert (study_in(aosynth.load(path)), aosynth.load(path).loop.gain) == (study, 0.3)


def test_a_study_outlives_later_saves_and_a_restored_pin(app, tmp_path):
    pin(app.workspace)
    app.workspace.sweep_asked.emit("loop.lag_ms")
    app.save_as(tmp_path / "a.toml", view="curves")
    app.type("loop.gain", "0.3")
    app.click(app.show("compare").restore["A"])
    app.save_as(tmp_path / "b.toml")
    assert study_in(aosynth.load(tmp_path / "b.toml")) == app.workspace.study


def test_save_as_keeps_our_comments_and_not_the_other_files(app, tmp_path):
    (tmp_path / "ours.toml").write_text("# Ours\nformat = 1\n")
    (tmp_path / "theirs.toml").write_text("# Theirs\n" + LESSON)
    app.window.files.open(tmp_path / "ours.toml")
    app.save_as(tmp_path / "theirs.toml")
    text = (tmp_path / "theirs.toml").read_text()
    assert ("# Ours" in text, "# Theirs" in text, "study" in text) == (True, False, False)


@pytest.mark.parametrize("edit", [LESSON.replace("0.4", "0.2"), LESSON + "half-typed ="])
@pytest.mark.parametrize("reply", [Button.Cancel, Button.Save, Button.Discard])
def test_an_edit_made_elsewhere_is_overwritten_only_on_request(app, opened, edit, reply):
    opened.write_text(edit)
    app.reply, app.next_path = reply, opened.with_name("copy.toml")
    assert app.window.files.save() == (reply != Button.Cancel) != app.document.modified
    assert len(app.questions) == 1 and "Another program" in app.questions[0]
    assert (opened.read_text() == edit) == (reply != Button.Discard)
    if reply != Button.Cancel:
        assert aosynth.load(app.document.path).loop.gain == 0.3


def test_a_comment_added_elsewhere_is_kept_without_a_question(app, opened):
    opened.write_text("# New\n" + LESSON)
    assert app.window.files.save() and app.window.files.save()
    assert (opened.read_text().startswith("# New"), app.questions) == (True, [])


def test_a_study_that_would_not_open_again_is_not_saved(app, opened):
    app.workspace.set_study(app.workspace.study.changed(vary="loop.gain=0:1:5:log"))
    assert not app.save_as(opened, view="curves")
    assert "zero" in app.questions[0] and opened.read_text() == LESSON


def test_notes_belong_to_their_file(app, opened):
    opened.write_text(LESSON.replace("Look", "Homework"))
    app.save_as(opened, view="loop")
    assert study_in(aosynth.load(opened)).notes == "Homework"
    app.window.files.open("general-4m")
    app.save_as(opened.with_name("other.toml"), view="loop")
    assert study_in(aosynth.load(app.next_path)).notes == ""


def test_reopening_the_open_file_shows_what_was_just_saved_to_it(app, opened):
    app.reply = Button.Save
    app.window.files.open(opened)
    assert (app.document.design.loop.gain, app.document.modified) == (0.3, False)


def test_an_installed_program_does_not_offer_its_own_folder(app, monkeypatch, tmp_path):
    offered = []
    monkeypatch.setattr(dialogs, "choose_to_save", lambda _, __, name, ___: offered.append(name))
    monkeypatch.setattr("sys.frozen", True, raising=False)
    monkeypatch.chdir(tmp_path)
    app.window.files.save()
    app.window.exporting.save_fits()
    assert [Path(name).is_relative_to(Path.home()) for name in offered] == [True, True]
