"""No output lands on an input, whatever the command and by whatever name."""

import os
import shutil

import pytest

import aosynth
from aogui.cli import main
from aosynth import DesignError
from aosynth.exports.fits import write_fits
from support import DATA, symlink, work

DESIGN = """
atmosphere.profile_file = "site.csv"
[[pins]]
letter = "B"
atmosphere.profile_file = "pinned.csv"
"""
COMMANDS = [
    "optimize {} --save",
    "run {} --fits",
    "run {} --scopesim",
    "run {} --profile-csv",
    "run {} --set atmosphere.profile_file= --profile-csv",
    "sweep {} --vary loop.gain=0.1,0.2 --csv",
    "field {} --fits",
    "field {} --scopesim",
    "coverage {} --strehl 0.1 --csv",
    "screenshot {}",
]
INPUTS = [
    ("d.toml", "site.csv"),
    ("d.toml", "pinned.csv"),
    *((name, name) for name in ("dropped-keys.ini", "format-1.fits", "format-1.png")),
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("platformdirs.user_data_path", lambda *_: tmp_path / "data")
    (tmp_path / "d.toml").write_text(DESIGN)
    for name in ("site.csv", "pinned.csv"):
        (tmp_path / name).write_text("height_m,weight\n5000,1\n")
    for name in ("faults/dropped-keys.ini", "format-1.fits", "format-1.png"):
        shutil.copy(DATA / name, tmp_path)
    return tmp_path


@pytest.mark.parametrize("link", [None, symlink, os.link])
@pytest.mark.parametrize(("opened", "victim"), INPUTS)
def test_no_output_lands_on_an_input(folder, capsys, opened, victim, link):
    before, out = (folder / victim).read_bytes(), "other.toml" if link else victim
    if link:
        link(victim, out)
    for command in COMMANDS:
        assert main([*command.format(opened).split(), out]) == 2
        assert "one of the inputs" in capsys.readouterr().err
    with pytest.raises(DesignError, match="one of the inputs"):
        aosynth.save(aosynth.load(opened), out)
    with pytest.raises(DesignError, match="one of the inputs"):
        write_fits(work(aosynth.load(opened)), out)
    assert (folder / victim).read_bytes() == before


def test_only_a_design_may_replace_its_own_file(capsys):
    assert main(["run", "d.toml", "--profile-csv", "d.toml"]) == 2
    assert "came from it" in capsys.readouterr().err
    before = aosynth.load("d.toml")
    assert main(["optimize", "d.toml", "--over", "gain", "--save", "d.toml"]) == 0
    after = aosynth.load("d.toml")
    assert after.loop.gain != before.loop.gain and after.origin.pins == before.origin.pins


def test_two_outputs_do_not_share_a_file(capsys):
    assert main(["run", "d.toml", "--fits", "out", "--profile-csv", "./out"]) == 2
    assert "another output" in capsys.readouterr().err
