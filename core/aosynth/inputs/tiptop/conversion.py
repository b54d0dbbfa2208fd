"""Turn a TIPTOP parameter file into a design, and say what was left out or approximated."""

import cmath
import math
import textwrap
from pathlib import Path, PurePosixPath

from aosynth.design.design import Design, Origin
from aosynth.errors import DesignError
from aosynth.inputs.tiptop.lasers import lag_ms, narrow_band, translate_guiding
from aosynth.inputs.tiptop.syntax import Parameters, Translated
from aosynth.units import ARCSEC, FWHM_PER_SIGMA, MICRON, SEEING_WAVELENGTH

_CENTROIDERS = {"wcog": "weighted-cog", "tcog": "weighted-cog", "cog": "cog", "qc": "quad-cell"}
_EFFECTIVE = {"telescope.pathapodizer", "telescope.pathstaticoff", "sensor_science.dispersion"}


def _holds_something(value: object) -> bool:
    return any(map(_holds_something, value)) if isinstance(value, list | tuple) else bool(value)


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # A name too long, or a folder that may not be entered
        return False


def _find(written: str, folder: Path) -> str:
    """Paths are usually relative to an installed package, even with a leading slash."""
    path = PurePosixPath(written.replace("\\", "/"))
    parts = [part for part in path.parts if part != "/"]
    folder = folder.resolve()
    candidates = [folder / path]
    for start in range(len(parts)):
        for base in (folder, *folder.parents):
            # Far from the file, a bare name would match by chance.
            if base == folder or start == 0 or len(parts) - start > 2:
                candidates += [base.joinpath(*parts[start:]), base.joinpath("p3", *parts[start:])]
    return str(next((candidate for candidate in candidates if _is_file(candidate)), candidates[0]))


class _Translation(Translated):
    def __init__(self, file: Parameters, folder: Path) -> None:
        super().__init__(effective=set(_EFFECTIVE))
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

    def atmosphere(self) -> None:
        file = self.file
        wavelength = file.positive("atmosphere.Wavelength", SEEING_WAVELENGTH)
        if file.number("atmosphere.Seeing", 0.0) or not file.items("atmosphere.r0_value"):
            r0 = 0.976 * wavelength / (file.positive("atmosphere.Seeing") * ARCSEC)
        else:
            r0 = file.positive("atmosphere.r0_value")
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

    def sources(self) -> None:
        file = self.file
        file.positive("sources_science.Wavelength")
        self._spectrum()
        self.values |= {
            "science.wavelength_um": file.numbers("sources_science.Wavelength")[0] / MICRON,
            "science.offset_arcsec": abs(offset := file.number("sources_science.Zenith", 0.0)),
            "science.direction_deg": file.number("sources_science.Azimuth", 0.0)
            + 180 * (offset < 0),
        }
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
            "dm.pitch_m": file.numbers("DM.DmPitchs")[0],
            "dm.influence": "ideal",
            "dm.control_area": "circle"
            if file.word("DM.AoArea", "circle") == "circle"
            else "square",
        }
        return rate

    def sensor(self, rate: float) -> None:
        file = self.file
        kind = file.word("sensor_HO.WfsType", "Shack-Hartmann").lower()
        if kind not in ("shack-hartmann", "pyramid"):
            raise DesignError(
                f"sensor_HO.WfsType = {kind!r} must be 'Shack-Hartmann' or 'Pyramid'."
            )
        if file.items("sensor_HO.SizeLenslets"):
            pitch = file.positive("sensor_HO.SizeLenslets")
        else:
            pitch = file.positive("telescope.TelescopeDiameter") / file.positive(
                "sensor_HO.NumberLenslets", 20.0
            )
        wavelength = file.positive("sources_HO.Wavelength")
        excess = file.number("sensor_HO.ExcessNoiseFactor", 1.0)
        self.values |= {
            "wfs.kind": kind,
            "wfs.pitch_m": pitch,
            "wfs.band_um": narrow_band(wavelength),
            "wfs.electrons_per_s": file.number("sensor_HO.NumberPhotons", math.inf) * rate,
            "wfs.read_noise_e": file.number("sensor_HO.SigmaRON", 0.0),
            "wfs.excess_noise": excess,
        }
        self._background()
        if kind == "pyramid":
            self.values["wfs.modulation"] = file.number("sensor_HO.Modulation", 0.0)
            self.values["wfs.optical_gain"] = "auto"
            if file.number("sensor_HO.Binning", 1.0) != 1:
                self.notes.append(
                    "The pyramid's sensor_HO.Binning is left out: widen wfs.pitch_m instead."
                )
            self.notes.append(
                "The pyramid's optical gain is found from the residual; TIPTOP's is 1."
            )
        else:
            self._centroider()
        if file.items("sensor_HO.NoiseVariance"):
            variance = file.number("sensor_HO.NoiseVariance")
            if variance < 0:
                raise DesignError("sensor_HO.NoiseVariance must not be negative.")
            science = min(file.numbers("sources_science.Wavelength"))
            if kind == "shack-hartmann":
                angle = math.sqrt(variance) * science / (2 * math.pi * pitch)
                self.values["wfs.nea_arcsec"] = angle / ARCSEC
            else:  # The flux whose photon noise is this variance
                variance *= (science / wavelength) ** 2
                self.values["wfs.electrons_per_s"] = (
                    excess / variance * rate if variance else math.inf
                )
                self.values |= {
                    "wfs.read_noise_e": 0,
                    "wfs.dark_e_per_s": 0,
                    "wfs.sky_e_per_s": "auto",
                }

    def _background(self) -> None:
        file = self.file
        if spot := max(file.first_row("sensor_HO.SpotFWHM")[:2], default=0):
            self.values["wfs.spot_arcsec"] = spot / 1000
        for theirs, ours in (("Dark", "dark_e_per_s"), ("SkyBackground", "sky_e_per_s")):
            if rate := file.number(f"sensor_HO.{theirs}", 0.0):
                self.values[f"wfs.{ours}"] = rate
                self.notes.append(f"sensor_HO.{theirs} is counted, though TIPTOP ignores it.")

    def _centroider(self) -> None:
        file = self.file
        algorithm = file.word("sensor_HO.Algorithm", "wcog").lower()
        if algorithm not in _CENTROIDERS:
            raise DesignError(
                f"sensor_HO.Algorithm = {algorithm!r} must be one of {', '.join(_CENTROIDERS)}."
            )
        self.values["wfs.centroid"] = _CENTROIDERS[algorithm]
        if file.items("sensor_HO.PixelScale"):
            self.values["wfs.pixel_arcsec"] = file.number("sensor_HO.PixelScale") / 1000
        if file.items("sensor_HO.FieldOfView") or algorithm == "cog":
            self.values["wfs.pixels"] = file.number("sensor_HO.FieldOfView")
        if algorithm == "tcog":  # A threshold keeps the spot's own pixels, whatever the window.
            self.notes.append(
                "sensor_HO.Algorithm 'tcog' is read as a weighting as wide as the spot."
            )
        elif algorithm != "wcog":
            return
        elif file.word("sensor_HO.WindowRadiusWCoG") == "optimize":
            self.notes.append(
                "sensor_HO.WindowRadiusWCoG 'optimize' is read as the spot's own width."
            )
        else:
            self.values["wfs.window_pixels"] = file.number("sensor_HO.WindowRadiusWCoG", 5.0)


def from_tiptop(text: str, path: Path) -> Design:
    file = Parameters(text, is_yaml=path.suffix.lower() in (".yml", ".yaml") or "=" not in text)
    file.number("telescope.TelescopeDiameter")  # The first thing to miss in a file of another kind.
    translation = _Translation(file, path.parent)
    translation.telescope()
    translation.jitter()
    translation.atmosphere()
    translation.sources()
    translation.sensor(translation.loop())
    translate_guiding(file, translation)
    notes = translation.notes
    notes += [
        f"Only the first of the {n} values of {key} is used." for key, n in file.shortened.items()
    ]
    unused = file.unasked()
    if missed := [
        key
        for key in unused
        if key.lower() in translation.effective and _holds_something(file.items(key))
    ]:
        notes.insert(
            0, f"These TIPTOP keys change its result, but are left out: {', '.join(missed)}."
        )
    if idle := [key for key in unused if key not in missed]:
        translation.asides.append(
            f"These keys are left out too, and change no figure: {', '.join(idle)}."
        )
    name = path.stem.encode(errors="replace").decode()
    named = {"name": name, "description": f"From the TIPTOP file {name}{path.suffix}."}
    # Saved as comments, so that the converted file still says what it lacks.
    comments = "".join(
        f"# {line}\n"
        for note in (*notes, *translation.asides)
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
