"""`exposure` and `stars`."""

import csv
import json

import pytest

import aosynth
from support import result

CATALOGUE = """name,ra,dec,Vmag
3017364028971010433,150.001,0,9
=far(),150,0.01,8
elsewhere,20,5,10
"""


@pytest.fixture
def catalogue(tmp_path):
    (path := tmp_path / "stars.csv").write_text(CATALOGUE)
    return path


def test_exposure(run):
    code, _, error = run("exposure", "paper")
    assert code == 2 and "science.bandwidth_um" in error
    expected = result({"science.band": "H"}).exposure
    found = json.loads(run("exposure", "paper", "--set", "science.band=H", "--json")[1])
    assert found.items() >= expected.items()
    bands = json.loads(run("exposure", "paper", "--bands", "J,H", "--json")[1])["bands"]
    assert bands["H"]["snr"] == pytest.approx(expected.snr, rel=1e-4)
    assert f"{expected.limiting_magnitude:.2f}" in run("exposure", "paper", "--bands", "J,H")[1]


def test_stars(run, catalogue, tmp_path):
    outputs = "--csv", tmp_path / "o.csv", "--save", tmp_path / "o.toml"
    code, out, _ = run("stars", "paper", catalogue, "--target", "10:0:0 0:0:0", "--json", *outputs)
    best, other = json.loads(out)["choices"]
    assert (code, best["stars"], best["magnitudes"]) == (0, ["3017364028971010433"], [9])
    assert (best["positions_arcsec"], other["positions_arcsec"]) == ([[-3.6, 0]], [[0, 36]])
    assert aosynth.evaluate(aosynth.load(tmp_path / "o.toml")).strehl == best["strehl"]
    rows = list(csv.DictReader((tmp_path / "o.csv").read_text("utf-8-sig").splitlines()))
    assert [row["stars"] for row in rows] == ["3017364028971010433", "'=far()"]
    code, _, error = run("stars", "paper", catalogue, "--target", "150 0", "--csv", catalogue)
    assert code == 2 and "one of the inputs" in error


def test_a_list_of_targets(run, catalogue, tmp_path):
    (targets := tmp_path / "t.csv").write_text("name,ra,dec\nB,20,5\nnone,300,5\nA,150,0\n")
    command = "stars", "paper", catalogue, "--targets", targets, "--no-optimize"
    found = json.loads(run(*command, "--json")[1])["choices"]
    assert [(each["target"], each["stars"]) for each in found] == [
        ("B", ["elsewhere"]),
        ("none", []),
        ("A", ["3017364028971010433"]),
    ]
    assert "none: The target is far from every row" in run(*command)[1]
