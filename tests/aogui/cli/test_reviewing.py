"""`check`, `conditions` and `report`."""

import json
import re

import pytest

from aogui.report.blocks import TITLES
from support import result


def requiring(bound):
    return "--set", "requirements.figures=[strehl]", "--set", f"requirements.values=[{bound}]"


@pytest.mark.parametrize(("sets", "status"), [((), 0), (requiring(0.3), 0), (requiring(0.9), 1)])
def test_check_gives_an_exit_code(run, sets, status):
    code, out, _ = run("check", "paper", *sets, "--json")
    found = json.loads(out)
    assert code == run("check", "paper", *sets)[0] == status
    assert [each["met"] for each in found["requirements"]] == [not status] * bool(sets)
    assert found["sizing"] == result().sizing


def test_conditions(run, tmp_path):
    (table := tmp_path / "site.csv").write_text("seeing\n0.65\n\nn/a\n2\n0.5\n")
    code, out, _ = run(
        "conditions", "paper", table, *requiring(0.3), "--json", "--csv", tmp_path / "o.csv"
    )
    found = json.loads(out)
    assert (code, found["count"], found["skipped"], found["met"]) == (0, 3, 1, 2 / 3)
    assert found["percentiles"]["50"] == pytest.approx(result().strehl)
    assert len((tmp_path / "o.csv").read_text().splitlines()) == 5
    code, _, error = run("conditions", "paper", table, "--csv", table)
    assert code == 2 and "one of the inputs" in error


def test_the_report_has_every_section(run, qapp, tmp_path, monkeypatch):
    from aogui.report import pages

    reports, write = [], pages.write_report
    monkeypatch.setattr(
        pages, "write_report", lambda *given: reports.append(given[0]) or write(*given)
    )
    study = '[study]\nvary = "loop.gain=0.2:0.5:3"\npins = [["loop.gain=0.2"]]\n'
    (tmp_path / "d.toml").write_text(
        f'[guide_star]\nkind = "laser"\n[telescope]\ndiameter_m = 2\n{study}'
    )
    options = *requiring(0.3), "--conditions", "elt-quartiles", "--json"
    found = json.loads(run("report", tmp_path / "d.toml", tmp_path / "r.pdf", *options)[1])
    assert found["sections"] == list(TITLES)
    assert (
        len(re.findall(rb"/Type /Page\b", (tmp_path / "r.pdf").read_bytes())) == found["pages"] > 6
    )
    assert [
        title
        for title, blocks in reports[0].sections.items()
        if len(blocks) == 1 and isinstance(blocks[0], str)
    ] == []
    code, _, error = run("report", "paper", tmp_path / "r.pdf", "--sections", "budget,feild")
    assert code == 2 and "feild" in error
