"""A kernel's code on disk is used again, but never after any part of it has changed."""

import os
import subprocess
import sys

import pytest

FILES = {
    "helper.py": "from aosynth.runtime.jit import inlined\n@inlined\ndef one(): return 1\n",
    "constant.py": "TEN = 10\n",
    "law.py": (
        "from typing import NamedTuple\n"
        "class Law(NamedTuple):\n    gain: int\n    def apply(self): return 100 * self.gain\n"
    ),
    "main.py": (
        "from aosynth.runtime.jit import kernel, method_of_tuple\n"
        "from constant import TEN\nfrom helper import one\n"
        "apply = method_of_tuple('apply')\n"
        "@kernel\ndef total(law): return one() + TEN + apply(law)\n"
    ),
}


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("helper.py", "", "", "111 1"),
        ("helper.py", "return 1", "return 2", "112 0"),
        ("constant.py", "10", "20", "121 0"),
        ("law.py", "100", "200", "211 0"),
        ("law.py", "Law", "Rule", "111 0"),
    ],
)
def test_a_change_in_another_file_is_noticed(tmp_path, name, old, new, expected):
    def total_and_hits():
        kind = "Rule" if "Rule" in (tmp_path / "law.py").read_text() else "Law"
        code = f"import law, main; t = main.total; print(t(law.{kind}(1)), len(t.stats.cache_hits))"
        settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", code]
        return subprocess.check_output(command, cwd=tmp_path, env=settings, text=True).strip()

    for each, text in FILES.items():
        (tmp_path / each).write_text(text)
    assert total_and_hits() == "111 0"
    (tmp_path / name).write_text(FILES[name].replace(old, new))
    assert total_and_hits() == expected
