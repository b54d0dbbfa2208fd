"""From a frame and a design to the design that fits its star."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from aosynth.computation import Computation
from aosynth.design import keys
from aosynth.design.design import Design
from aosynth.design.schema.fields import Number
from aosynth.design.schema.section import checked
from aosynth.errors import DesignError
from aosynth.imaging.otf import Otf
from aosynth.imaging.psf import psf_image
from aosynth.imaging.pupil import Annulus
from aosynth.inputs.images import frame_header
from aosynth.inputs.images.star_frame import LEAST_PIXELS, StarFrame, read_frame
from aosynth.inputs.links import Resolved, resolve
from aosynth.runtime.blas import one_blas_thread
from aosynth.studies.fit import doubts
from aosynth.studies.fit.cutout import Cutout, cut_out
from aosynth.studies.fit.errors import Errors, errors_of
from aosynth.studies.fit.finding import Place
from aosynth.studies.fit.model import StarModel
from aosynth.studies.fit.outcome import ImageFit, outcome_of
from aosynth.studies.fit.solver import ZERNIKE_UNIT_NM, Point, Problem
from aosynth.studies.fit.unknowns import JITTER, SEEING, USUAL_KEYS, Unknowns, named_keys
from aosynth.studies.fit.zernikes import FIRST_NOLL, ZERNIKES
from aosynth.units import MAS, Array

_BOX = Number("", "", unit="pixels", limits=(LEAST_PIXELS, 1024), whole=True)
_MODES = Number("", "", limits=(0, 63), whole=True)
_COORDINATE = Number("", "", unit="pixels", limits=(-1e6, 1e6))
# In λ/D. A box of this radius holds any halo that matters, and a larger one is slow.
_USUAL_REACH = 200
_STARTS_FOR_ZERNIKES = 3
Watch = Callable[[float, Point], None]
"""It is given the share of the work that is done, and each step."""


class FitOptions(NamedTuple):
    """As given, and so not yet checked."""

    pixel_mas: Any = None
    wavelength_um: Any = None
    at: Any = None
    box: Any = None
    free: str | Sequence[str] | None = None
    zernikes: Any = 0


def _as_taken(
    resolved: Resolved, frame: StarFrame, options: FitOptions
) -> tuple[Resolved, list[str]]:
    """With the frame's pixels and band."""
    science, values, notes = resolved.design.science, dict[str, object](), []
    if options.pixel_mas is None:
        values, note = frame_header.pixel_scale(frame)
        notes.append(note)
    else:
        values["science.pixel_mas"] = checked(
            "The pixel scale",
            replace(keys.number_spec("science.pixel_mas"), auto=False),
            options.pixel_mas,
        )
    if options.wavelength_um is None:
        band, note = frame_header.science_band(frame, science)
        notes += [note] * bool(frame.header)
    else:
        centre = checked(
            "The wavelength", keys.number_spec("science.wavelength_um"), options.wavelength_um
        )
        band = frame_header.at_wavelength(science, centre)
    return resolved.with_values(values | band), notes


def _place(at: Any) -> Place:
    parts = at.replace(",", " ").split() if isinstance(at, str) else list(np.ravel(at))
    try:
        x, y = (checked("at", _COORDINATE, float(part)) for part in parts)
    except (TypeError, ValueError):
        raise DesignError("The star's place must be two numbers of pixels, as in 75,80.") from None
    return x, y


def _cutout(work: Computation, frame: StarFrame, options: FitOptions) -> Cutout:
    perfect = Otf(
        Annulus(work.outline.diameter, work.system.loop.obscuration), work.colours()[0][0], None
    )
    core = psf_image([(perfect, 1.0)], work.pixel_mas * MAS, 3)
    return cut_out(
        frame.values,
        None if options.at is None else _place(options.at),
        None if options.box is None else checked("The box", _BOX, options.box),
        _USUAL_REACH * work.resolution_mas / work.pixel_mas,
        frame_header.saturation(frame),
        2 * core.max() / np.median(core),
    )


def _why_seeing_is_held(work: Computation, cutout: Cutout) -> str:
    loop = work.system.loop
    cutoff = min(loop.sensor.cutoff, 0.5 / loop.mirror.pitch)
    radius, reach = cutoff * work.system.wavelength / MAS, (cutout.reach - 1) * work.pixel_mas
    if loop.controller.corrects and reach < radius:
        return (
            f"the image ends inside the control radius, of {radius:.0f} mas, and only the halo "
            "beyond that shows the seeing"
        )
    return ""


class Fitter:
    """Making one checks all that was given, and finds the star."""

    def __init__(self, resolved: Resolved, frame: StarFrame, options: FitOptions) -> None:
        self.resolved, said = _as_taken(resolved, frame, options)
        self._notes = [*frame.notes, *said]
        self._modes = checked("The count of Zernikes", _MODES, options.zernikes)
        static = self.resolved.design.static
        if self._modes and static.zernike_place != "science":
            if any(static.zernike_nm):
                raise DesignError(
                    "Only Zernikes in the science arm can be fitted: see static.zernike_place.",
                    "static.zernike_place",
                )
            self.resolved = self.resolved.with_values({"static.zernike_place": "science"})
        work = Computation(self.resolved)
        self._resolution, self.cutout = work.resolution_mas, _cutout(work, frame, options)
        self.unknowns = Unknowns(
            work.design, self._free_keys(work, options.free), work.resolution_mas
        )
        if self.cutout.used.sum() < 4 * (len(self.unknowns.keys) + self._modes + 4):
            raise DesignError("The box has too few good pixels for so many values: enlarge it.")
        self._notes += doubts.of_airmass(self.resolved.design, frame_header.airmass(frame))

    def _free_keys(self, work: Computation, given: str | Sequence[str] | None) -> list[str]:
        free = list(USUAL_KEYS) if given is None else named_keys(given)
        if self._modes and any(key.startswith(ZERNIKES) for key in free):
            raise DesignError(f"Free either items of {ZERNIKES} or a count of Zernikes.", ZERNIKES)
        unknowns = Unknowns(work.design, free, work.resolution_mas)
        start = unknowns.applied(work.design, unknowns.start)
        for key, why in keys.idle_reasons(start, free).items():
            if given is not None and not (key == JITTER[2] and set(JITTER) <= set(free)):
                raise DesignError(f"{key} cannot be fitted, because {why}.", key)
        if why := _why_seeing_is_held(work, self.cutout):
            held = [key for key in free if SEEING in keys.stored_members(key)]
            self._notes += [
                f"The seeing is held at {work.design.value(SEEING):.3g}″: {why}."
            ] * bool(held)
            free = [key for key in free if key not in held]
        return free

    def _problem(self, design: Design, modes: int, is_draft: bool) -> Problem:
        """One that goes on from a design that an earlier one found."""
        model = StarModel(self.resolved.with_design(design), self.cutout, modes, is_draft)
        self.unknowns = Unknowns(design, self.unknowns.keys, self._resolution, is_near=True)
        return Problem(model, self.cutout, self.unknowns)

    def _with_zernikes(self, point: Point) -> Design:
        if not len(point.more_nm):
            return point.design
        own = point.design.static.zernike_nm
        terms = np.pad(own, (0, max(FIRST_NOLL - 1 + self._modes - len(own), 0)))
        terms[FIRST_NOLL - 1 :][: self._modes] += point.more_nm
        return point.design.with_values({ZERNIKES: terms.tolist()})

    def _from(self, point: Point, more_nm: Array) -> Array:
        """Coordinates that go on from there."""
        count = len(self.unknowns.keys)
        moves = point.coordinates[count + len(point.more_nm) :]
        return np.concatenate([self.unknowns.start, more_nm / ZERNIKE_UNIT_NM, moves])

    def _with_first_zernikes(self, point: Point, watch: Watch) -> Point:
        """At 0 an even mode has no slope, so each try starts somewhere else."""
        draft, tries = self._problem(point.design, self._modes, is_draft=True), list[Point]()
        size_nm = 30 * point.design.science.centre_um / math.sqrt(self._modes)
        for more in np.random.default_rng(0).normal(
            0, size_nm, (_STARTS_FOR_ZERNIKES, self._modes)
        ):
            show = functools.partial(watch, 0.2 + 0.5 * len(tries) / _STARTS_FOR_ZERNIKES)
            tries.append(draft.solve(self._from(point, more), 1e-3, 30, show)[0])
        return min(tries, key=draft.cost)

    def run(self, watch: Watch = lambda *_: None) -> ImageFit:
        """A draft first, which finds the bad pixels and the grid that the last fit needs."""
        design, unknowns = self.resolved.design, self.unknowns
        start = np.append(unknowns.start, np.zeros(2 * len(self.cutout.stars)))
        first = self.resolved.with_design(unknowns.applied(design, unknowns.start))
        draft = Problem(StarModel(first, self.cutout, is_draft=True), self.cutout, unknowns)
        point, _ = draft.solve(start, 1e-3, 20, functools.partial(watch, 0.1))
        self.cutout = self.cutout.without_outliers(point.model, point.amounts[-1])
        if self._modes:
            point = self._with_first_zernikes(point, watch)
        for _ in range(3):
            problem = self._problem(self._with_zernikes(point), self._modes, is_draft=False)
            start = self._from(point, np.zeros(self._modes))
            point, has_ended = problem.solve(start, 1e-6, 60, functools.partial(watch, 0.8))
            work = Computation(self.resolved.with_design(self._with_zernikes(point)))
            if work.otf_extent <= problem.model.extent:  # Or else the grid was too short for it.
                break
        unsettled = ["The fit was stopped before it had settled."] * (not has_ended)
        return outcome_of(
            problem, point, work, self._errors(problem, point), unsettled + self._notes
        )

    def _errors(self, problem: Problem, point: Point) -> Errors:
        """On the fitted jitter's own axes, since others bend sharply near its bound."""
        is_inside = self.cutout.reach_from(point.stars[0]) < max(self.cutout.values.shape)
        if not (point.amounts[0] > 0 and is_inside):
            raise DesignError("There is no star in the image that the model can fit.")
        self.unknowns = Unknowns(point.design, self.unknowns.keys, self._resolution, is_near=True)
        aligned = Problem(problem.model, self.cutout, self.unknowns)
        return errors_of(aligned, aligned.at(self._from(point, point.more_nm)))


@one_blas_thread
def fit_image(
    design: Design,
    image: Any,
    *,
    pixel_mas: float | None = None,
    wavelength_um: float | None = None,
    at: Any = None,
    box: int | None = None,
    free: str | Sequence[str] | None = None,
    zernikes: int = 0,
    hdu: str | int | None = None,
    plane: int | None = None,
) -> ImageFit:
    """The design that best fits a star. `image` is a FITS file's path, or an array [y, x].

    The star is the brightest, or the one `at` x, y. `free` replaces the usual keys.
    """
    options = FitOptions(pixel_mas, wavelength_um, at, box, free, zernikes)
    return Fitter(resolve(design), read_frame(image, hdu, plane), options).run()
