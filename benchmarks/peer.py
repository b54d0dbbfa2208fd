"""P3, the engine of TIPTOP, doing the same job as a whole result of ours."""

import ast
import configparser
import contextlib
import importlib.metadata
import io
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

SYSTEMS = {size: Path(__file__).with_name(f"peer-{size}.ini") for size in ("8m", "39m")}
LASER_SAMPLES = ("ERIS_LGS", "MavisMCAO", "HarmoniLTAO", "MosaicGLAO")


def sample(name: str) -> Path:
    """One of the parameter files that TIPTOP and P3 install."""
    files = (f for own in ("astro-p3", "astro-tiptop") for f in importlib.metadata.files(own) or ())
    return next(Path(file.locate()) for file in files if file.name == f"{name}.ini")


def p3_model(path: Path) -> Any:
    """With its budget, FWHM and encircled energy."""
    from p3.aoSystem.fourierModel import fourierModel

    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return fourierModel(
            str(path),
            display=False,
            getErrorBreakDown=True,
            getFWHM=True,
            getEncircledEnergy=True,
            computeFocalAnisoCov=False,  # With one laser, it would raise.
        )


def p3_seconds(system: Path, gain: float = 0.5, seeing: float = 0.65) -> float:
    parser = configparser.ConfigParser()
    parser.optionxform = str  # type: ignore[assignment, method-assign]
    parser.read(system, encoding="utf-8")
    parser["RTC"]["LoopGain_HO"], parser["atmosphere"]["Seeing"] = str(gain), str(seeing)
    for key in ("Zenith", "Azimuth"):
        parser["sources_science"][key] = str(ast.literal_eval(parser["sources_science"][key])[:1])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "system.ini"
        with path.open("w", encoding="utf-8") as stream:
            parser.write(stream)
        start = time.perf_counter()
        p3_model(path)
        return time.perf_counter() - start


if __name__ == "__main__":
    p3_model(SYSTEMS[sys.argv[1]])
