"""The command line. Only the window and `screenshot` import Qt."""

import os
import sys
from collections.abc import Sequence

from aogui.cli.arguments import parse
from aogui.cli.code_pages import spell_out_missing_signs
from aosynth import DesignError

BAD_INPUT = 2
INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    spell_out_missing_signs()
    # The products here are too small to gain from BLAS threads, which would fight our own.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(variable, "1")
    try:
        arguments = parse(sys.argv[1:] if argv is None else argv)
        return int(arguments.command(arguments) or 0)
    except DesignError as error:
        print(f"aogui: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("aogui: interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # As after `| head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
