"""`Design`: one AO system and its conditions, frozen and checked."""

from __future__ import annotations

import functools
import operator
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from aosynth.design.alternatives import ALTERNATIVES, OF_THE_LAYERS
from aosynth.design.atmosphere import Atmosphere
from aosynth.design.camera import CameraTable
from aosynth.design.combinations import refuse_unmodelled
from aosynth.design.dm import MirrorTable
from aosynth.design.extra import Extra
from aosynth.design.guide_star import GuideStar, check_one_each
from aosynth.design.loop import LoopTable
from aosynth.design.model import Model
from aosynth.design.review import Allocations, Requirements
from aosynth.design.schema.fields import Items, OneOrEach, Spec, Text, show
from aosynth.design.schema.section import Section, checked, plain_errors, specs_of, unknown_key
from aosynth.design.science import Science
from aosynth.design.static import Static
from aosynth.design.telescope import Telescope
from aosynth.design.tip_tilt import TipTiltTable
from aosynth.design.tomography import Tomography
from aosynth.design.vibration import VibrationTable
from aosynth.design.wfs import SensorTable
from aosynth.errors import DesignError

MAX_ACROSS = 400
PIN_LETTERS = "ABCD"


class Pin(NamedTuple):
    """A design that is kept for comparison."""

    letter: str
    design: Design


@dataclass(frozen=True)
class Origin:
    """What a file held besides values. It takes no part in comparing designs."""

    toml: str = field(default="", compare=False)
    notes: tuple[str, ...] = field(default=(), compare=False)
    """The warnings of an import. Every file that holds the design holds these too."""
    remarks: tuple[str, ...] = field(default=(), compare=False)
    """Like `notes`, these join the warnings, but they lapse as soon as any value changes."""
    path: str = field(default="", compare=False)
    """Of the design file that `toml` is the text of, if there is one."""
    imported_from: str = field(default="", compare=False)
    """The path of the TIPTOP, FITS, PNG or SVG file that the design came from, if it did."""
    pins: tuple[Pin, ...] = field(default=(), compare=False, repr=False)
    """Those that go with the design, from the oldest to the latest."""
    wavelengths_um: tuple[float, ...] = field(default=(), compare=False)
    """All that a TIPTOP file asks for, if that is more than one."""
    wants_tilt_gain: bool = field(default=False, compare=False)
    """A TIPTOP file leaves `tip_tilt.gain` to an optimiser, and that has not yet run."""


def _defaults(section: type[Section]) -> Any:
    # Through the checks, so that a default has the types of a value that was read.
    return Field(
        default_factory=functools.cache(lambda: section(**dict(section.model_construct())))
    )


class Design(BaseModel):
    """A key is `table.field`, as in the design file; `table.field[2]` is one item of a list."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    name: Annotated[str, Text("Name", "Shown in the title, and on exports.", advanced=True)] = (
        "Untitled"
    )
    description: Annotated[
        str, Text("Description", "What the design is based on.", advanced=True)
    ] = ""
    telescope: Telescope = _defaults(Telescope)
    atmosphere: Atmosphere = _defaults(Atmosphere)
    dm: MirrorTable = _defaults(MirrorTable)
    wfs: SensorTable = _defaults(SensorTable)
    loop: LoopTable = _defaults(LoopTable)
    guide_star: GuideStar = _defaults(GuideStar)
    science: Science = _defaults(Science)
    static: Static = _defaults(Static)
    extra: Extra = _defaults(Extra)
    vibration: VibrationTable = _defaults(VibrationTable)
    model: Model = _defaults(Model)
    tip_tilt: TipTiltTable = _defaults(TipTiltTable)
    tomography: Tomography = _defaults(Tomography)
    allocations: Allocations = _defaults(Allocations)
    requirements: Requirements = _defaults(Requirements)
    camera: CameraTable = _defaults(CameraTable)
    origin: Origin = Field(default=Origin(), exclude=True, repr=False)

    def __init__(self, /, **tables: Any) -> None:
        with plain_errors(SPECS):
            super().__init__(**tables)
        for table in SECTIONS:
            getattr(self, table).check()
        self._follow_lenslets("pitch_m" in dict(tables.get("dm", {})))
        self._check()

    def value(self, key: str) -> Any:
        """The value under a key."""
        if getter := _GETTERS.get(key):
            return getter(self)
        base, indices = split_key(key)
        if way := ALTERNATIVES.get(base):
            derived = way.read(self.value)
            return derived if isinstance(derived, str) else float(f"{derived:.12g}")
        found: Any = self
        for name in base.split("."):
            found = getattr(found, name)
        for index in indices:
            found = found[_existing(key, found, index)]
        return found

    def with_values(self, values: Mapping[str, object]) -> Design:
        """A copy with some keys changed. They are checked together, so their order is free."""
        changed: dict[str, Any] = {}
        for key, value in values.items():
            base, indices = split_key(key)
            if indices:
                value = _replaced(key, changed.get(base, self.value(base)), indices, value)
            changed[base] = checked(base, KNOWN[base], value)
        if not changed.keys().isdisjoint(ALTERNATIVES):
            self._convert_alternatives(changed)
        updates: dict[str, Any] = {}
        for key, value in changed.items():
            table, _, name = key.partition(".")
            if name:
                section = updates.get(table) or getattr(self, table)
                value = section.model_copy(update={name: value})
            updates[table] = value
        for table in updates:
            if table in SECTIONS:
                updates[table].check()
        if self.origin.remarks:
            updates["origin"] = replace(self.origin, remarks=())
        design = self.model_copy(update=updates)
        design._follow_lenslets("dm.pitch_m" in changed)
        design._check()
        return design

    def _convert_alternatives(self, changed: dict[str, Any]) -> None:
        def get(key: str) -> Any:
            return changed[key] if key in changed else self.value(key)

        given = set(changed)
        for key, way in ALTERNATIVES.items():
            if key not in changed:
                continue
            if way.stored in changed and not way.reshapes:
                raise DesignError(f"{key} and {way.stored} are one value: give only one.", key)
            if key in OF_THE_LAYERS and get("atmosphere.profile_file"):
                raise DesignError(f"{key} cannot change the layers of a linked profile.", key)
            try:
                for stored, value in way.changes(changed.pop(key), get).items():
                    if (
                        key in OF_THE_LAYERS or stored not in given
                    ):  # A site yields to what is given.
                        changed[stored] = checked(stored, SPECS[stored], value)
            except DesignError as error:
                error.key = error.key or key
                raise

    def _follow_lenslets(self, pitch_given: bool) -> None:
        """Only for a design that is still being made."""
        if self.dm.follows_wfs and self.dm.pitch_m != self.wfs.pitch_m:
            self.__dict__["dm"] = self.dm.model_copy(update={"pitch_m": self.wfs.pitch_m})
            if pitch_given:
                remark = "dm.pitch_m has no effect, because dm.follows_wfs overrides it."
                self.__dict__["origin"] = with_remarks(self, [remark]).origin

    @property
    def counted_terms(self) -> frozenset[str]:
        """Of the four terms, those that are not switched off."""
        terms = frozenset(self.model.terms)
        if not self.loop.corrects:
            return terms - {"aliasing", "noise"}
        return terms - {"aliasing"} if self.wfs.spatial_filter else terms

    @property
    def has_lasers(self) -> bool:
        """In use, and so with a tip-tilt loop."""
        return self.guide_star.is_laser and self.loop.corrects

    @property
    def loops(self) -> dict[str, LoopTable]:
        """By the table that holds each one's keys."""
        return {"loop": self.loop} | ({"tip_tilt": self.tip_tilt.loop} if self.has_lasers else {})

    @property
    def extra_band(self) -> tuple[float, float]:
        """The extra error's lowest and highest frequency, in m⁻¹."""
        low, high = self.extra.lowest_per_m, self.extra.highest_per_m
        return (
            1 / self.telescope.diameter_m if low == "auto" else low,
            0.5 / self.wfs.pitch_m if high == "auto" else high,
        )

    def _check(self) -> None:
        sources = len(self.guide_star.constellation_arcsec)
        refuse_unmodelled(self, sources)
        check_one_each("wfs.electrons_per_s", self.wfs.electrons_per_s, sources)
        diameter = self.telescope.diameter_m
        if self.extra.rms_nm or any(self.allocations.rms_nm):
            low, high = self.extra_band
            if not 1.01 * low < high <= MAX_ACROSS / diameter:
                raise DesignError(
                    f"The extra error runs from {low:.4g} to {high:.4g} m⁻¹: "
                    "extra.highest_per_m must be above extra.lowest_per_m, and at most "
                    f"{MAX_ACROSS / diameter:.4g}.",
                    "extra.highest_per_m",
                )
        for key, pitch, parts in (
            ("wfs.pitch_m", self.wfs.pitch_m, "lenslets"),
            ("dm.pitch_m", self.dm.pitch_m, "actuator pitches"),
            *(
                (f"tomography.mirror_pitches_m[{mirror}]", pitch, "actuator pitches")
                for mirror, pitch in enumerate(self.tomography.mirror_pitches_m)
            ),
        ):
            if not 1 - 1e-9 <= diameter / pitch <= MAX_ACROSS + 1e-9:
                raise DesignError(
                    f"{key} = {pitch:g} puts {diameter / pitch:.4g} {parts} across "
                    f"telescope.diameter_m = {diameter:g}: the limits are 1 and {MAX_ACROSS}.",
                    split_key(key)[0],
                )


def require_design(given: object) -> None:
    """The command takes a preset's name, so it is a natural slip to pass one here."""
    if not isinstance(given, Design):
        raise DesignError(f"{given!r:.60} is not a Design: get one from aosynth.load.")


def with_origin(design: Design, **changes: Any) -> Design:
    return design.model_copy(update={"origin": replace(design.origin, **changes)})


def with_remarks(design: Design, remarks: Iterable[str]) -> Design:
    return with_origin(design, remarks=(*design.origin.remarks, *remarks))


SECTIONS: dict[str, type[Section]] = {
    name: info.annotation
    for name, info in Design.model_fields.items()
    if isinstance(info.annotation, type) and issubclass(info.annotation, Section)
}
SPECS: dict[str, Spec] = specs_of(Design) | {
    f"{table}.{name}": spec
    for table, section in SECTIONS.items()
    for name, spec in specs_of(section).items()
}
_GETTERS = {key: operator.attrgetter(key) for key in SPECS}
_LIKE = dict.fromkeys(OF_THE_LAYERS, "atmosphere.weights") | {"atmosphere.site": "name"}
# The file's keys, and the other ways to give some of them.
KNOWN = SPECS | {
    key: replace(way.spec, needs=SPECS[_LIKE.get(key, way.stored)].needs)
    for key, way in ALTERNATIVES.items()
}


def split_key(key: str) -> tuple[str, tuple[int, ...]]:
    """`a.b[1][0]` as `("a.b", (1, 0))`. An unknown key is refused."""
    if key in KNOWN:
        return key, ()
    parts = re.fullmatch(r"([^\[]*)((?:\[\d{1,6}\])*)", str(key).strip().lower())
    if parts is None or parts[1] not in (SPECS if parts[2] else KNOWN):
        raise unknown_key(str(key), KNOWN)
    return parts[1], tuple(map(int, re.findall(r"\d+", parts[2])))


def spec_of(key: str) -> Spec:
    base, indices = split_key(key)
    spec = KNOWN[base]
    for _ in indices:
        if not isinstance(spec, Items | OneOrEach):
            raise DesignError(f"{key} does not exist: {base} has no such items.", base)
        spec = spec.item
    return spec


def _existing(key: str, items: object, index: int) -> int:
    if not isinstance(items, tuple) or index >= len(items):
        raise DesignError(
            f"{key} does not exist: {show(items)} has no item {index}, counting from 0.",
            split_key(key)[0],
        )
    return index


def _replaced(key: str, items: Any, indices: tuple[int, ...], value: object) -> object:
    if not indices:
        return value
    at = _existing(key, items, indices[0])
    return (*items[:at], _replaced(key, items[at], indices[1:], value), *items[at + 1 :])
