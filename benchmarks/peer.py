"""P3, the engine of TIPTOP, doing the same job as a whole result of ours."""

import configparser
import contextlib
import io
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

SYSTEMS = {size: Path(__file__).with_name(f"peer-{size}.ini") for size in ("8m", "39m")}


def p3_model(path: Path) -> Any:
    """With its budget, FWHM and encircled energy."""
    from p3.aoSystem.fourierModel import fourierModel

    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return fourierModel(
            str(path), display=False, getErrorBreakDown=True, getFWHM=True, getEncircledEnergy=True
        )


def p3_seconds(size: str, gain: float = 0.5, seeing: float = 0.65) -> float:
    parser = configparser.ConfigParser()
    parser.optionxform = str  # type: ignore[assignment, method-assign]
    parser.read(SYSTEMS[size], encoding="utf-8")
    parser["RTC"]["LoopGain_HO"], parser["atmosphere"]["Seeing"] = str(gain), str(seeing)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "system.ini"
        with path.open("w", encoding="utf-8") as stream:
            parser.write(stream)
        start = time.perf_counter()
        p3_model(path)
        return time.perf_counter() - start


if __name__ == "__main__":
    p3_model(SYSTEMS[sys.argv[1]])
