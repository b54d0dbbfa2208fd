"""Test, build, install, try and remove the Windows program under Wine. dev.py runs this."""

import sys

import windows_installers
import wine
from places import check_size


def test() -> None:
    wine.python("-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", "-p", "no:cacheprovider")


def bundle() -> None:
    wine.python("packaging/bundle.py", "--unwrapped")
    for installer in windows_installers.both():
        check_size(installer)


def smoke() -> None:
    wine.python("packaging/smoke.py")


def main() -> None:
    steps = {step.__name__: step for step in (test, bundle, smoke)}
    if unknown := set(sys.argv[1:]) - set(steps):
        sys.exit(f"There is no step {unknown.pop()!r}: the steps are {', '.join(steps)}.")
    wine.set_up()
    try:
        for name in sys.argv[1:] or steps:
            steps[name]()
    finally:
        wine.stop()


if __name__ == "__main__":
    main()
