"""The designs of the comparisons, with the results that other programs gave for them."""

import json
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import aosynth

DATA = Path(__file__).parent.parent / "data"


class Performance(NamedTuple):
    strehl: float
    total_nm: float


class Case(NamedTuple):
    design: aosynth.Design
    recorded: Performance


def rows(file):
    return json.loads((DATA / f"{file}.json").read_text("utf-8"))


def predicted(design):
    result = aosynth.evaluate(design)
    return Performance(result.strehl, result.budget_nm.total)


def _solved(system, *files):
    return {
        f"{file}: {row['name']}": Case(
            system.with_values(row["set"]),
            Performance(row["expect"]["strehl"], row["expect"]["total_nm"]),
        )
        for file in files
        for row in rows(file)
    }


SCAO_SYSTEM = aosynth.load(DATA / "monte-carlo.toml")
# The mean of two runs of OOPAO 1.0.0, on two kinds of phase screen.
SIMULATED = {
    row["name"]: Case(
        SCAO_SYSTEM.with_values(row["set"]), Performance(mean(row["strehl"]), mean(row["total_nm"]))
    )
    for row in rows("monte-carlo")
}
# From a finite-pupil solver that is not in the repository.
ONE_STAR = _solved(SCAO_SYSTEM, "edge", "finite-aperture")
CONTROLLERS = _solved(SCAO_SYSTEM, "controllers")
LASERS_AND_TOMOGRAPHY = _solved(
    aosynth.load(DATA / "lasers.toml"), "lasers", "tomography", "more-lasers"
)
