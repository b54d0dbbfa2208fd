"""Run the named parts of the benchmark, or all of them, and print a table for each."""

import os
import platform
import sys

import agreement
import fitting
import keck_frame
import lasers
import model
import observing
import processes
import release
import review
import stages
import worst_cases

PARTS = {
    "release": release.model,
    "release-slider": release.slider,
    "profile": stages.profile,
    "studies": model.studies,
    "controllers": model.controllers,
    "ground-layer": model.ground_layer,
    "growth": model.growth,
    "random": worst_cases.thousand,
    "busy": worst_cases.busy_core,
    "lasers": lasers.presets,
    "lasers-growth": lasers.growth,
    "lasers-random": lasers.thousand,
    "conditions": review.conditions,
    "stars": observing.stars,
    "every-set": observing.every_set_of_twenty,
    "fit": fitting.beside_maoppy,
    "fit-errors": fitting.errors,
    "window": processes.window,
    "memory": processes.memory,
    "bundle": processes.bundle,
    "agreement": agreement.budgets,
    "lasers-agreement": agreement.laser_budgets,
    "keck": keck_frame.comparison,
}


def main() -> None:
    names = sys.argv[1:] or list(PARTS)
    if unknown := set(names) - set(PARTS):
        sys.exit(f"There is no part {unknown.pop()}: the parts are {', '.join(PARTS)}.")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in names:
        print(f"\n{name}")
        for what, figure in PARTS[name]():
            print(f"  {what:<48} {figure}", flush=True)


if __name__ == "__main__":
    main()
