"""The product beside the finite-pupil solver, and both beside other programs' recorded results."""

from functools import cache

import pytest

from support import lasers
from validation.accuracy import (
    PROMISED,
    SIMULATED_STREHL,
    WORST_MISS,
    Accuracy,
    with_known_misses,
)
from validation.cases import LASERS_AND_TOMOGRAPHY, ONE_STAR, SIMULATED, predicted
from validation.referees.finite_pupil import solve
from validation.tables import differences, print_table

CASES = ONE_STAR | LASERS_AND_TOMOGRAPHY
EDGE_NOISE = "Known miss: too little error on a heavily obscured pupil with plain least squares"
LITTLE_OVERLAP = "Known miss: too little error where the lasers' beams overlap little aloft"
SEVERAL_MIRRORS = "Known miss: the fit of several mirrors is approximate"
KNOWN_MISSES = {
    "edge: half obscured": EDGE_NOISE,
    "finite-aperture: 16 across 4 m, number 12": EDGE_NOISE,
    "tomography: 4 m": LITTLE_OVERLAP,
    "tomography: two mirrors, stars": SEVERAL_MIRRORS,
    **{f"more-lasers: tomography {number}": SEVERAL_MIRRORS for number in (2, 4, 10, 14)},
}
BETWEEN_SOLVERS = Accuracy(strehl=0.01, total_error=0.03)
# The most Strehl that docs/trust.md puts down to the recorded solver's stiffer edge actuators.
STIFFNESS_STREHL = 0.04


@cache
def solved(name):
    return solve((CASES | SIMULATED)[name].design)


@cache
def ours(name):
    return predicted((CASES | SIMULATED)[name].design)


def family(design):
    if design.tomography.mirror_heights_m:
        return "MCAO"
    if design.tomography.method == "mmse":
        return "Tomography, one DM"
    return "LGS, averaged" if design.guide_star.kind == "laser" else "SCAO"


def names_by_family():
    groups = {}
    for name, case in CASES.items():
        groups.setdefault(family(case.design), []).append(name)
    return groups


@pytest.mark.parametrize("name", with_known_misses(CASES, KNOWN_MISSES))
def test_the_promised_accuracy(name):
    PROMISED.check(ours(name), solved(name))


def test_no_known_miss_is_worse_than_the_manual_says():
    print_table(
        "Known misses",
        ["Design", "Solver", "aogui", "Total error"],
        [
            [
                name,
                f"{solved(name).strehl:.3f}",
                f"{ours(name).strehl:.3f}",
                f"{100 * (ours(name).total_nm / solved(name).total_nm - 1):+.1f} %",
            ]
            for name in KNOWN_MISSES
        ],
    )
    for name in KNOWN_MISSES:
        WORST_MISS.check(ours(name), solved(name))


def test_every_family_is_within_the_worst_miss():
    """The designs of `more-lasers` and `finite-aperture` had no part in shaping the model."""
    table = []
    for system, names in names_by_family().items():
        held_out = [name for name in names if name.startswith(("more-lasers", "finite-aperture"))]
        for label, chosen in ((system, names), ("of which held out", held_out)):
            pairs = [(ours(name), solved(name)) for name in chosen]
            table.append([label, len(chosen), *differences(pairs)])
    print_table("aogui less the solver", ["System", "Designs", "Strehl", "Total error"], table)
    for name in CASES:
        WORST_MISS.check(ours(name), solved(name))


def test_the_solver_beside_the_recorded_solutions():
    print_table(
        "Beside the recorded solutions",
        ["System", "Solver: Strehl", "Total error", "aogui: Strehl", "Total error"],
        [
            [
                system,
                *differences([(solved(name), CASES[name].recorded) for name in names]),
                *differences([(ours(name), CASES[name].recorded) for name in names]),
            ]
            for system, names in names_by_family().items()
        ],
    )
    for name, case in CASES.items():
        if family(case.design) == "SCAO":
            assert 0 < case.recorded.strehl - solved(name).strehl < STIFFNESS_STREHL, name
        else:
            BETWEEN_SOLVERS.check(solved(name), case.recorded)


def test_both_beside_the_end_to_end_simulation():
    table = []
    for name, (design, simulated) in SIMULATED.items():
        paper = predicted(design.with_values({"model.fidelity": "paper"}))
        each = (simulated, solved(name), ours(name), paper)
        table.append([name, *(f"{figures.strehl:.3f}" for figures in each)])
    print_table("End to end", ["Strehl", "OOPAO", "Solver", "refined", "paper"], table)
    for name, (_, simulated) in SIMULATED.items():
        found = solved(name).strehl, ours(name).strehl
        assert found == pytest.approx((simulated.strehl,) * 2, abs=SIMULATED_STREHL), name


@pytest.mark.parametrize(
    "stars", [[[10, 0], [45, 10]], [[25, 5], [-12, 30], [-8, -20]], [[20, 0], [30, 2], [40, -1]]]
)
def test_stars_combined_for_the_least_motion(stars):
    table = []
    for method in ("least-squares", "mmse"):
        design = lasers({"tip_tilt.positions_arcsec": stars, "tip_tilt.method": method})
        exact, found = solve(design), predicted(design)
        table.append([method, f"{exact.strehl:.3f}", f"{found.strehl:.3f}"])
        PROMISED.check(found, exact)
    print_table(f"Tip-tilt stars at {stars}", ["Method", "Solver", "aogui"], table)
