"""Rules of the source that import-linter cannot hold."""

import ast
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parent.parent
PACKAGES = {"aogui": ROOT / "aogui", "aosynth": ROOT / "core" / "aosynth"}


def test_no_two_classes_share_a_name():
    sources = (path for package in PACKAGES.values() for path in package.rglob("*.py"))
    nodes = (node for path in sources for node in ast.walk(ast.parse(path.read_text("utf-8"))))
    names = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert len(names) > 100 and [name for name, count in names.items() if count > 1] == []


def test_each_folder_of_tests_mirrors_one_of_the_source():
    for name, package in PACKAGES.items():
        tests = ROOT / "tests" / name
        folders = {path.parent.relative_to(tests) for path in tests.rglob("test_*.py")}
        assert folders and [each for each in folders if not (package / each).is_dir()] == []
