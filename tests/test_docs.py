import re
import runpy
from pathlib import Path

import pytest

from aogui.shell.manual import PAGES

ROOT = Path(__file__).parent.parent


def test_the_reference_is_that_of_the_fields():
    script = runpy.run_path(str(ROOT / "packaging" / "design_reference.py"))
    assert script["PAGE"].read_text("utf-8") == script["page"](), (
        "Run packaging/design_reference.py"
    )


def test_the_manual_holds_every_page():
    assert sorted(PAGES) == sorted(path.name for path in (ROOT / "docs").glob("*.md"))


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *(ROOT / "docs" / name for name in PAGES)], ids=lambda p: p.name
)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8")) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pages = "".join(
        (ROOT / "docs" / name).read_text("utf-8") for name in ("python.md", "fitting.md")
    )
    blocks = re.findall(r"```python\n(.*?)```", pages, re.S)
    (tmp_path / "examples.py").write_text("\n".join(blocks), "utf-8")
    names = runpy.run_path("examples.py")
    assert names["table"]["strehl"].shape == (3,)
    assert names["fit"].strehl == pytest.approx(0.663, abs=1e-3)
    assert (tmp_path / "best.toml").exists()


def test_every_equation_of_the_paper_has_a_file():
    page, numbers = (ROOT / "docs" / "equations.md").read_text("utf-8"), set()
    for listed in re.findall(r"(?m)^\| ([\d–, ]+) \|", page):
        for first, last in re.findall(r"(\d+)(?:–(\d+))?", listed):
            numbers |= {*range(int(first), int(last or first) + 1)}
    assert numbers == {*range(1, 63)}
    files = re.findall(r"`([\w/]+\.py)`", page)
    assert [name for name in files if not (ROOT / "core" / "aosynth" / name).exists()] == []
