"""The Live tab's frames."""

from __future__ import annotations

import functools
from pathlib import Path

from aogui.state.jobs.files import counting
from aogui.state.requests import Emit, Piece
from aosynth.inputs.links import Resolved
from aosynth.runtime import pausing
from aosynth.runtime.blas import one_blas_thread


class _Film:
    """It moves on when it is asked with a new tick, so that a paused frame can be exported."""

    def __init__(self, resolved: Resolved, corrected: bool, take: int) -> None:
        from aosynth.studies.camera import Camera

        self._camera = Camera(resolved, corrected)
        self._frames, self._tick, self._piece = self._camera.frames(take), -1, Piece()

    def at(self, tick: int) -> Piece:
        from aosynth.charts.camera import frame_pictures

        if tick > self._tick:
            with pausing.without_giving_way():  # A generator that is interrupted cannot go on.
                camera, frame = self._camera, next(self._frames)
            text = f"Frame {frame.number}. They are {1e3 * camera.step:g} ms apart on the sky."
            pictures = frame_pictures(camera, frame)
            self._tick, self._piece = tick, Piece(pictures, " ".join([text, *camera.remarks]))
        return self._piece


_film = functools.lru_cache(maxsize=1)(_Film)


@one_blas_thread
def frame(emit: Emit, resolved: Resolved, corrected: bool, take: int, tick: int) -> None:
    emit(_film(resolved, corrected, take).at(tick))


def export_cube(emit: Emit, resolved: Resolved, path: Path, corrected: bool, count: int) -> None:
    from aosynth.exports.frames import write_frames
    from aosynth.studies.camera import Camera

    write_frames(Camera(resolved, corrected), path, count, counting(emit, count))
