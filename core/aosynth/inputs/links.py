"""Resolve a design: take the files that it links to once, before any physics."""

import contextlib
import functools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from aosynth.design.alternatives import OF_THE_LAYERS
from aosynth.design.design import SPECS, Design, require_design
from aosynth.design.keys import signature, why_idle
from aosynth.design.linked import Linked, Profile, Stamped, Surface
from aosynth.design.schema.fields import File
from aosynth.errors import DesignError
from aosynth.inputs.files import Snapshot, naming
from aosynth.inputs.images.influence_file import read_surface
from aosynth.inputs.images.padding import Crop, boxes_to_cut, without_background
from aosynth.inputs.images.pupil_maps import read_amplitude, read_path_map, squared
from aosynth.inputs.snapshots import same_again, snapshot_of
from aosynth.inputs.tables.profile import Hints, hints_of, profile_from, table_in_file
from aosynth.inputs.tables.vibration_file import read_motion
from aosynth.paths import on_disk
from aosynth.runtime.cache import cached, lazy
from aosynth.units import Array

LINK_KEYS = tuple(key for key, spec in SPECS.items() if isinstance(spec, File))
_PUPIL, _MAP = "telescope.pupil_file", "static.map_file"


@contextlib.contextmanager
def _blaming(key: str, file: Snapshot) -> Iterator[None]:
    try:
        with naming(file):
            yield
    except DesignError as error:
        error.key = key
        raise


def _parsed(key: str, file: Snapshot | None, parse: Any, *options: object) -> Any:
    if file is None:
        return None
    with _blaming(key, file):
        return parse(file, *options)


@cached
def _profile(file: Snapshot, hints: Hints) -> Profile:
    return profile_from(table_in_file(file), hints)


@cached
def _influence(file: Snapshot, per_pitch: float | str) -> Stamped[Surface]:
    surface = read_surface(file, None if isinstance(per_pitch, str) else per_pitch)
    return Stamped(surface, file.path, f"{file.stamp} {per_pitch}")


_motion = cached(read_motion)


# Not in the shared store, where an image's own geometry would push it out.
@functools.lru_cache(maxsize=5)
def _images(
    pupil: Snapshot | None, static_map: Snapshot | None, trim: bool
) -> tuple[Stamped[Array] | None, Stamped[Array] | None, tuple[str, ...]]:
    amplitude = _parsed(_PUPIL, pupil, read_amplitude)
    path, notes = _parsed(_MAP, static_map, read_path_map), list[str]()
    if trim and amplitude is not None:
        amplitude = without_background(amplitude, notes)
    boxes = boxes_to_cut(amplitude, path, notes) if trim else (None, None)

    def cut(
        key: str, file: Snapshot | None, values: Array, box: Crop | None
    ) -> Stamped[Array] | None:
        if file is None:
            return None
        if box is not None:
            notes.append(
                f"{file.path.name} is padded: {box.side} of its {max(values.shape)} pixels are "
                "taken as the diameter. telescope.trim_padding turns this off."
            )
        with _blaming(key, file):
            return Stamped(squared(values, box, 0.0), file.path, f"{file.stamp} {box} {trim}")

    return (
        cut(_PUPIL, pupil, amplitude, boxes[0]),
        cut(_MAP, static_map, path, boxes[1]),
        tuple(notes),
    )


@dataclass(frozen=True)
class Resolved:
    """A design with its files' contents. Equal ones give equal numbers, so it keys every cache."""

    design: Design
    files: tuple[tuple[str, Snapshot], ...] = ()
    """By key. Those that are not in use too, since a sweep may bring one into use."""

    def with_values(self, values: Mapping[str, object]) -> "Resolved":
        """With the same files, as they were. A change of link needs `resolve`."""
        design = self.design
        if self.files and not values.keys().isdisjoint(OF_THE_LAYERS) and self.linked.profile:
            design = design.with_values(
                self.linked.profile.values | {"atmosphere.profile_file": ""}
            )
        return self.with_design(design.with_values(values))

    def with_design(self, design: Design) -> "Resolved":
        return Resolved(design, tuple(link for link in self.files if design.value(link[0])))

    @property
    def signature(self) -> str:
        return signature(self.design, "".join(file.stamp for _, file in self.files))

    @lazy
    def linked(self) -> Linked:
        """Raises if a file that is in use is bad."""
        if not self.files:
            return Linked()
        design = self.design
        used = {key: file for key, file in self.files if not why_idle(design, key)}

        def read(key: str, *how: object) -> Any:
            return _parsed(key, used.get(key), *how)

        pupil, static_map, notes = _images(
            used.get(_PUPIL), used.get(_MAP), design.telescope.trim_padding
        )
        return Linked(
            profile=read("atmosphere.profile_file", _profile, hints_of(design.atmosphere)),
            influence=read("dm.influence_file", _influence, design.dm.influence_per_pitch),
            pupil=pupil,
            static_map=static_map,
            vibration=read("vibration.psd_file", _motion),
            image_notes=notes,
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self.design, [(key, f.path, f.stamp) for key, f in self.files])


def _unpickled(design: Design, links: list[tuple[str, Path, str]]) -> Resolved:
    return Resolved(design, tuple((link[0], same_again(*link)) for link in links))


def resolve(design: Design) -> Resolved:
    """With the files as they are now. It is quick, unless one has changed."""
    require_design(design)
    paths = ((key, design.value(key)) for key in LINK_KEYS)
    return Resolved(design, tuple((key, snapshot_of(key, Path(at))) for key, at in paths if at))


def missing_links(design: Design) -> list[str]:
    used = (key for key in LINK_KEYS if design.value(key) and not why_idle(design, key))
    return [key for key in used if not on_disk(design.value(key)).exists()]
