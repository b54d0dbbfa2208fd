"""A kernel's code on disk is used again, but never if it is stale, damaged or another's."""

import os
import shutil
import subprocess
import sys

import pytest

from aosynth.runtime import kernel_store, processors

FILES = {
    "helper.py": "from aosynth.runtime.jit import inlined\n@inlined\ndef one(): return 1\n",
    "constant.py": "TEN = 10\nSCALE = 100\nFAR = 1000\n",
    "inner.py": "from typing import NamedTuple\nclass Pair(NamedTuple):\n    a: int\n    b: int\n",
    "law.py": (
        "from typing import NamedTuple\nfrom constant import SCALE\nfrom inner import Pair\n"
        "class Law(NamedTuple):\n    pair: Pair\n    def apply(self): return SCALE * self.pair.a\n"
    ),
    "main.py": (
        "import constant\nfrom aosynth.runtime.jit import kernel, method_of_tuple\n"
        "from constant import TEN\nfrom helper import one\n"
        "apply = method_of_tuple('apply')\n"
        "@kernel\ndef total(law): return one() + TEN + apply(law) + constant.FAR\n"
        "@kernel\ndef other(law): return 7\n"
    ),
}
SHIP = (
    "import pathlib; from aosynth.runtime import kernel_store as store;"
    "store.shipped = store.Shipped(pathlib.Path('shipped'), '{}');"
)


@pytest.fixture
def run(tmp_path):
    """The kernel's value, and whether it came from the disk."""

    def in_a_new_process(kernel="total", first="", **variables):
        code = (
            f"{first}import law, main; k = main.{kernel};"
            "print(k(law.Law(law.Pair(a=1, b=5))), len(k.stats.cache_hits))"
        )
        settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")} | variables
        command = [sys.executable, "-B", "-c", code]
        return subprocess.check_output(command, cwd=tmp_path, env=settings, text=True).strip()

    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return in_a_new_process


def test_a_change_in_any_file_is_noticed(run, tmp_path):
    assert [run(), run()] == ["1111 0", "1111 1"]
    for name, old, new, expected in [
        ("helper.py", "return 1", "return 2", 1112),
        ("constant.py", "TEN = 10", "TEN = 20", 1122),
        ("constant.py", "SCALE = 100", "SCALE = 200", 1222),
        ("constant.py", "FAR = 1000", "FAR = 2000", 2222),
        ("inner.py", "a: int\n    b: int", "b: int\n    a: int", 2222),
        ("law.py", "pair.a", "pair.b", 3022),
    ]:
        (tmp_path / name).write_text((tmp_path / name).read_text().replace(old, new))
        assert run() == f"{expected} 0", (name, new)
    assert len(list(tmp_path.rglob("*.kernel"))) == 1


def test_another_kernels_or_processors_file_is_not_run(run, tmp_path):
    assert run("other") == "7 0"
    assert run(NUMBA_CPU_NAME="generic") == "1111 0"
    foreign = [path.read_bytes() for path in tmp_path.rglob("*.kernel")]
    shutil.rmtree(tmp_path / "cache")
    assert run() == "1111 0" and len(foreign) == 2
    (ours,) = tmp_path.rglob("*.kernel")
    for content in foreign:
        ours.write_bytes(content)
        assert run() == "1111 0"


def test_shipped_kernels_serve_their_own_build_alone(run, tmp_path):
    assert run(first=SHIP.format("old")) == "1111 0"
    (tmp_path / "cache" / "aosynth").rename(tmp_path / "shipped")
    assert run(first=SHIP.format("old")) == "1111 1"
    (tmp_path / "constant.py").write_text(FILES["constant.py"].replace("TEN = 10", "TEN = 20"))
    assert run(first=SHIP.format("new")) == "1121 0"


def test_a_damaged_file_is_not_loaded(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    kernel_store.save("a.kernel", b"recipe", b"code")
    assert kernel_store.load("a.kernel", b"recipe") == b"code"
    (path,) = tmp_path.rglob("a.kernel")
    whole = path.read_bytes()
    for damaged in (b"", whole[:-1], whole[:-1] + b"f", whole + b"\0"):
        path.write_bytes(damaged)
        assert kernel_store.load("a.kernel", b"recipe") is None


def test_with_no_writable_folder_it_is_compiled_each_time(run, tmp_path):
    assert run(NUMBA_CACHE_DIR=str(tmp_path / "main.py")) == "1111 0"


def test_a_processor_that_lacks_any_feature_gets_the_plain_kernels(monkeypatch):
    monkeypatch.setattr("platform.machine", lambda: "AMD64")
    every = dict.fromkeys(processors.targets()["x86-64-v3"], True)
    assert processors.best_target(every) == "x86-64-v3"
    for feature in ("avx2", "fma", "bmi2"):
        assert processors.best_target(every | {feature: False}) == "x86-64"
