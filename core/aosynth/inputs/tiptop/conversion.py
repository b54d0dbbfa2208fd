"""Turn a TIPTOP parameter file into a design, and say what was left out or approximated."""

import cmath
import math
import textwrap
from pathlib import Path, PureWindowsPath

from aosynth.design.design import Design, Origin
from aosynth.errors import DesignError
from aosynth.inputs.tiptop.lasers import laser_height, translate_lasers
from aosynth.inputs.tiptop.left_out import tell_of_the_rest
from aosynth.inputs.tiptop.mirrors import translate_mirrors
from aosynth.inputs.tiptop.parameters import Parameters
from aosynth.inputs.tiptop.sensor import translate_sensor
from aosynth.inputs.tiptop.syntax import sections_of
from aosynth.inputs.tiptop.translated import HIGHEST_IN_KM, Translated, directions, lag_ms
from aosynth.paths import on_disk, real_path
from aosynth.units import ARCSEC, FWHM_PER_SIGMA, MICRON, SEEING_WAVELENGTH

# From the ultraviolet to the far infrared. A seeing's wavelength outside that is in another unit.
_WAVELENGTHS_M = 1e-7, 1e-4
# Of the unknown names, so many are added to a refusal.
_MOST_HINTS = 3


def _is_file(path: Path) -> bool:
    try:
        return on_disk(path).is_file()
    except OSError:  # A name too long, or a folder that may not be entered
        return False


def _find(written: str, folder: Path) -> str:
    """Paths are usually relative to an installed package, even with a leading slash."""
    path = PureWindowsPath(written)  # It takes either slash, and knows a drive.
    parts = path.parts[bool(path.anchor) :]
    folder = Path(real_path(folder))
    candidates = [folder / path.as_posix()]
    for start in range(len(parts)):
        for base in (folder, *folder.parents):
            # Far from the file, a bare name would match by chance.
            if base == folder or start == 0 or len(parts) - start > 2:
                candidates += [base.joinpath(*parts[start:]), base.joinpath("p3", *parts[start:])]
    return str(next((candidate for candidate in candidates if _is_file(candidate)), candidates[0]))


class _Translation(Translated):
    def __init__(self, file: Parameters, folder: Path) -> None:
        super().__init__()
        self.file, self.folder = file, folder
        self.wavelengths_um: tuple[float, ...] = ()

    def telescope(self) -> None:
        file = self.file
        self.values |= {
            "telescope.diameter_m": file.positive("telescope.TelescopeDiameter"),
            "telescope.obscuration": file.number("telescope.ObscurationRatio", 0.0),
            "telescope.zenith_deg": file.number("telescope.ZenithAngle", 0.0),
            # P3 turns its arrays clockwise, with +y up.
            "telescope.pupil_angle_deg": 0 - file.number("telescope.PupilAngle", 0.0),
            "extra.rms_nm": file.number("telescope.extraErrorNm", 0.0),
            "extra.exponent": file.number("telescope.extraErrorExp", -2.0),
        }
        for theirs, ours in (
            ("PathPupil", "telescope.pupil_file"),
            ("PathStaticOn", "static.map_file"),
            ("windPsdFile", "vibration.psd_file"),
        ):
            if written := file.word(f"telescope.{theirs}"):
                self.values[ours] = _find(written, self.folder)
                self.values["telescope.trim_padding"] = False
        if any(modes := file.numbers("telescope.zCoefStaticOn", None)):
            self.values["static.zernike_nm"] = [0, *modes]
            self.notes.append(
                "telescope.zCoefStaticOn is rms over the pupil here. TIPTOP takes it over the "
                "square around that, so its error is 13 % larger, or more with an obscuration."
            )
        ends = {"Min": ("lowest", "1/D"), "Max": ("highest", "the sensor's cut-off")}
        for theirs, (ours, usual) in ends.items():
            if (end := file.number(f"telescope.extraError{theirs}", 0.0)) > 0:
                self.values[f"extra.{ours}_per_m"] = end
            elif self.values["extra.rms_nm"]:
                self.asides.append(f"With no telescope.extraError{theirs}, that end is at {usual}.")

    def jitter(self) -> None:
        """TIPTOP's `jitter_FWHM` and P3's `SpotFWHM`, which is rms despite its name, add up."""
        given = self.file.numbers("telescope.jitter_FWHM", 0.0)
        if len(given) not in (1, 3):
            raise DesignError("telescope.jitter_FWHM must be one width, or two and an angle.")
        widths = [given[0] / FWHM_PER_SIGMA, given[len(given) > 1] / FWHM_PER_SIGMA]
        angle = 0 - given[2] if len(given) == 3 else 0.0  # TIPTOP's is clockwise.
        x, y, crossed = [*self.file.first_row("sensor_science.SpotFWHM"), 0.0, 0.0, 0.0][:3]
        if x or y:
            # As a complex number, a covariance's departure from round simply adds.
            oval = (widths[0] ** 2 - widths[1] ** 2) * cmath.rect(1, 2 * angle)
            oval += complex(x**2 - y**2, 2 * crossed * abs(crossed))
            trace = widths[0] ** 2 + widths[1] ** 2 + x**2 + y**2
            if crossed**2 > abs(x * y) * (1 + 1e-9):
                raise DesignError(
                    "sensor_science.SpotFWHM must be the rms in x, the rms in y, and the signed "
                    "root of their covariance, which cannot pass their geometric mean."
                )
            widths = [math.sqrt(max(trace + sign * abs(oval), 0) / 2) for sign in (1, -1)]
            angle = cmath.phase(oval) / 2
            self.notes.append("sensor_science.SpotFWHM is read as jitter, in mas rms.")
        self.values["extra.jitter_mas"] = widths[0]
        if len(given) == 3 or widths[0] != widths[1]:
            self.values["extra.jitter_across_mas"] = widths[1]
            self.values["extra.jitter_angle_deg"] = math.degrees(angle)

    def _r0(self, wavelength: float) -> float:
        file = self.file
        spellings = [
            key for key in ("atmosphere.r0_value", "atmosphere.r0_Value") if file.peek(key)
        ]
        if file.number("atmosphere.Seeing", 0.0) or not spellings:
            return 0.976 * wavelength / (file.positive("atmosphere.Seeing") * ARCSEC)
        if len({file.positive(key) for key in spellings}) > 1:
            self.notes.append("atmosphere.r0_Value is left out, and r0_value serves both loops.")
        return file.positive(spellings[0])

    def atmosphere(self) -> None:
        file = self.file
        wavelength = file.positive("atmosphere.Wavelength", SEEING_WAVELENGTH)
        if not _WAVELENGTHS_M[0] <= wavelength <= _WAVELENGTHS_M[1]:
            raise DesignError(f"atmosphere.Wavelength = {wavelength:g} must be in m, as 500e-9 is.")
        if 0 < (top := max(file.numbers("atmosphere.Cn2Heights", 0.0))) <= HIGHEST_IN_KM:
            raise DesignError(
                f"atmosphere.Cn2Heights reach only {top:g}: they could be m or km. TIPTOP takes m, "
                "so if they are km, multiply each by 1000. If they are m, say so by adding a layer "
                f"of weight 0 above {HIGHEST_IN_KM} m."
            )
        r0 = self._r0(wavelength)
        r0 *= (SEEING_WAVELENGTH / wavelength) ** (6 / 5)
        weights = file.numbers("atmosphere.Cn2Weights", 1.0)
        self.values |= {
            "atmosphere.seeing_arcsec": 0.98 * SEEING_WAVELENGTH / r0 / ARCSEC,
            "atmosphere.outer_scale_m": file.number("atmosphere.L0", 25.0),
            "atmosphere.weights": weights,
        }
        for theirs, ours, usual in (
            ("Cn2Heights", "heights_m", 0.0),
            ("WindSpeed", "wind_speeds_m_s", 10.0),
            ("WindDirection", "wind_directions_deg", 0.0),
        ):
            given = file.numbers(f"atmosphere.{theirs}", None)
            if not given:
                told = self.asides if theirs == "WindDirection" else self.notes
                told.append(f"atmosphere.{theirs} is missing, and taken as {usual:g}.")
            self.values[f"atmosphere.{ours}"] = given or [usual] * len(weights)

    def science(self) -> None:
        file = self.file
        file.positive("sources_science.Wavelength")
        self._spectrum()
        self.values["science.wavelength_um"] = (
            file.numbers("sources_science.Wavelength")[0] / MICRON
        )
        if file.items("sensor_science.PixelScale"):
            self.values["science.pixel_mas"] = file.number("sensor_science.PixelScale")
        if (pixels := file.number("sensor_science.FieldOfView", -1.0)) != -1:
            self.values["science.pixels"] = pixels

    def _spectrum(self) -> None:
        file = self.file
        wanted = dict.fromkeys(
            float(f"{at / MICRON:.6g}") for at in file.numbers("sources_science.Wavelength")
        )
        if file.shortened.pop("sources_science.Wavelength", None):
            self.wavelengths_um, listed = tuple(wanted), ",".join(f"{at:g}" for at in wanted)
            self.notes.append(
                f"The first of {len(wanted)} science wavelengths is used. For all, choose them in "
                f"an export, or add --bands {listed} to the command."
            )
        width = file.number("sensor_science.SpectralBandwidth", 0.0)
        shares = file.numbers("sensor_science.Transmittance", 1.0)
        if width and len(shares) > 1:
            self.values["science.bandwidth_um"] = width / MICRON
            if len(set(shares)) > 1:
                self.notes.append(
                    "The band is taken as flat, and sensor_science.Transmittance is not."
                )
        elif width:
            self.asides.append("With one Transmittance, TIPTOP does not use the SpectralBandwidth.")

    def loop(self) -> float:
        """Returns the frame rate."""
        file = self.file
        rate = file.positive("RTC.SensorFrameRate_HO", 500.0)
        if not file.items("RTC.SensorFrameRate_HO"):
            self.notes.append("RTC.SensorFrameRate_HO is missing, and taken as 500 Hz.")
        gain = file.number("RTC.LoopGain_HO", 0.5)
        self.values |= {
            "loop.mode": "closed" if gain else "off",
            "loop.gain": gain or 0.5,
            "loop.integration_ms": 1000 / rate,
            "loop.lag_ms": lag_ms(file, self, "RTC.LoopDelaySteps_HO", rate),
        }
        return rate

    def guiding(self) -> None:
        """The sources and the target, and all that depends on where they are."""
        file, keys = self.file, ("Zenith", "Azimuth")
        sources = directions("sources_HO", *(file.numbers(f"sources_HO.{k}", 0.0) for k in keys))
        offset, angle = (file.number(f"sources_science.{key}", 0.0) for key in keys)
        (target,) = directions("sources_science", [offset], [angle])
        height = laser_height(file)
        translate_sensor(file, self, len(sources), self.loop())
        translate_mirrors(file, self, len(sources), height > 0, target)
        if self.axis:
            offset, turn = cmath.polar(target - self.axis)
            angle = math.degrees(turn)
        self.values |= {
            "guide_star.positions_arcsec": self.positions(sources),
            "science.offset_arcsec": abs(offset),
            "science.direction_deg": angle + 180 * (offset < 0),
        }
        if height:
            translate_lasers(file, self, height)


def _design(file: Parameters, path: Path, spelling_notes: list[str]) -> Design:
    file.number("telescope.TelescopeDiameter")  # The first thing to miss in a file of another kind.
    translation = _Translation(file, path.parent)
    translation.telescope()
    translation.jitter()
    translation.atmosphere()
    translation.science()
    translation.guiding()
    tell_of_the_rest(file, translation)
    notes = spelling_notes + translation.notes
    name = path.stem.encode(errors="replace").decode()
    named = {"name": name, "description": f"From the TIPTOP file {name}{path.suffix}."}
    # Saved as comments, since they are too slight for warnings.
    comments = "".join(
        f"# {line}\n"
        for note in translation.asides
        for line in textwrap.wrap("".join(filter(str.isprintable, note)), 98)
    )
    # Without the last digit's noise, which the conversions of units leave.
    values = {
        k: float(f"{v:.14g}") if isinstance(v, float) else v for k, v in translation.values.items()
    }
    origin = Origin(
        comments,
        tuple(notes),
        wavelengths_um=translation.wavelengths_um,
        wants_tilt_gain=translation.wants_tilt_gain,
    )
    return Design(origin=origin).with_values(named | values)


def from_tiptop(text: str, path: Path) -> Design:
    is_yaml = path.suffix.lower() in (".yml", ".yaml") or "=" not in text
    file = Parameters(sections_of(text, is_yaml))
    spelling_notes = file.spelling_notes()
    try:
        return _design(file, path, spelling_notes)
    except DesignError as error:  # What is missing is often there under another name.
        error.args = (" ".join([str(error), *spelling_notes[:_MOST_HINTS]]),)
        raise
