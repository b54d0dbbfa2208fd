"""A console or a pipe that is not UTF-8."""

import io

import pytest

from aogui.cli import main


def printed(monkeypatch, code_page, command):
    monkeypatch.setattr("sys.stdout", stream := io.TextIOWrapper(io.BytesIO(), code_page))
    assert main(command.split()) == 0
    stream.flush()
    return stream.buffer.getvalue()


@pytest.mark.parametrize("code_page", ["cp1252", "cp437", "ascii"])
def test_a_missing_sign_becomes_plain_words(monkeypatch, code_page):
    text = printed(monkeypatch, code_page, "coverage paper --strehl 0.2 --no-optimize")
    assert b"within 60 arcsec" in text and b"\\u" not in text
    text = printed(monkeypatch, code_page, "run paper --set name=λ/D–θ–Łódź")
    assert b"lambda/D" in text and b"\\" not in text
    assert b"?" not in printed(monkeypatch, code_page, "presets")


def test_a_piped_csv_is_utf_8_like_a_saved_one(monkeypatch):
    text = printed(monkeypatch, "cp1252", "sweep paper --set name=Łódź --vary loop.gain=0.2:0.4:2")
    assert "Łódź" in text.decode()
