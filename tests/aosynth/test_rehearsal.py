"""What a bundle ships, and the window compiles while idle, is all that any design needs."""

import json
import subprocess
import sys
from pathlib import Path

_CODE = """
import importlib, json, pkgutil
import aosynth
from aosynth import rehearsal, studies
from aosynth.runtime.jit import KERNELS
from random_designs import random_designs

for module in pkgutil.walk_packages(aosynth.__path__, "aosynth."):
    importlib.import_module(module.name)
compiled = lambda: {kernel.__name__: sorted(map(str, kernel.signatures)) for kernel in KERNELS}
rehearsal.rehearse()
before = compiled()
for design in (*random_designs(10), *random_designs(10, guided=True)):
    aosynth.evaluate(design.with_values({"science.pixels": 64})).summary()
studies.gain_map(aosynth.optimize(aosynth.load("general-4m")))
print(json.dumps([before, compiled()]))
"""


def test_it_reaches_every_kernel_with_every_type_that_designs_bring():
    benchmarks = Path(__file__).parents[2] / "benchmarks"
    before, after = json.loads(
        subprocess.check_output([sys.executable, "-c", _CODE], cwd=benchmarks)
    )
    assert len(before) >= 10 and [name for name, types in before.items() if not types] == []
    assert after == before
