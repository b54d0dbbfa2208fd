"""What Windows users have. The tests that need Windows itself run in `dev.py windows`."""

import contextlib
import shutil
import sys
import time

import pytest

import aosynth
from aogui.cli import main
from aosynth import DesignError
from aosynth.paths import on_disk, with_long_prefix
from support import design

on_windows = pytest.mark.skipif(sys.platform != "win32", reason="It needs Windows's locks.")
LONG = "\\".join(["folder"] * 40)


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        (r"C:\short\a.csv", r"C:\short\a.csv"),
        (rf"C:\x\..\{LONG}/a.csv", rf"\\?\C:\{LONG}\a.csv"),
        (rf"\\server\share\{LONG}", rf"\\?\UNC\server\share\{LONG}"),
        (rf"\\?\C:\{LONG}", rf"\\?\C:\{LONG}"),
    ],
    ids=["short", "drive", "network", "prefixed"],
)
def test_a_long_path_gets_microsofts_prefix(path, expected):
    assert with_long_prefix(path) == expected


def test_everything_works_in_a_folder_over_260_letters_deep(tmp_path):
    deep = tmp_path.joinpath(*["Études et résultats 2026"] * 12)
    on_disk(deep).mkdir(parents=True)
    on_disk(deep / "site.csv").write_text("height_m,weight\n5000,1\n")
    linked = design({"atmosphere.profile_file": deep / "site.csv"})
    aosynth.save(linked, deep / "a.toml")
    assert '"site.csv"' in on_disk(deep / "a.toml").read_text("utf-8")
    assert main(["run", str(deep / "a.toml"), "--fits", str(deep / "a.fits")]) == 0
    sweep = ["--vary", "loop.gain=0.2:0.4:2", "--csv", str(deep / "a.csv")]
    assert main(["sweep", str(deep / "a.toml"), *sweep]) == 0
    assert aosynth.load(deep / "a.fits") == aosynth.load(deep / "a.toml") == linked
    shutil.rmtree(on_disk(deep))


@contextlib.contextmanager
def held_open(path, share):
    """As another program does. Excel shares reading, which is 1; others share nothing."""
    import _winapi

    handle = _winapi.CreateFile(str(path), _winapi.GENERIC_READ, share, 0, 3, 0, 0)
    try:
        yield
    finally:
        _winapi.CloseHandle(handle)


@on_windows
def test_a_csv_that_a_spreadsheet_shows_is_read_but_not_written(tmp_path, capsys):
    (table := tmp_path / "site.csv").write_text(text := "height_m,weight\n5000,1\n")
    with held_open(table, share=1):
        assert main(["run", "paper", "--set", f"atmosphere.profile_file={table}"]) == 0
        assert main(["sweep", "paper", "--vary", "loop.gain=0.2:0.4:2", "--csv", str(table)]) == 2
    assert "another program has it open" in capsys.readouterr().err
    assert table.read_text() == text and list(tmp_path.iterdir()) == [table]


@on_windows
def test_a_locked_file_is_read_once_it_is_let_go(tmp_path):
    (table := tmp_path / "site.csv").write_text("height_m,weight\n5000,1\n")
    time.sleep(0.05)
    linked = design({"atmosphere.profile_file": table})
    with held_open(table, share=0), pytest.raises(DesignError, match="another program has it"):
        aosynth.evaluate(linked)
    assert aosynth.evaluate(linked).design == linked
