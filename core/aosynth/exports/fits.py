"""A result as a FITS file, with its whole design inside."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from astropy.io import fits

from aosynth.budget import ROWS, TERMS
from aosynth.charts.spectra import spectrum_images
from aosynth.computation import Computation
from aosynth.design.design import Design
from aosynth.errors import DesignError
from aosynth.figure_spec import FigureSpec
from aosynth.figures import FIGURES, QUICK_FIGURES
from aosynth.imaging.screens import screen_size
from aosynth.inputs.design.design_file import portable_toml
from aosynth.inputs.design.embedded import DESIGN_EXTENSION, link_extension
from aosynth.inputs.design.guard import check_output
from aosynth.inputs.files import replacing
from aosynth.inputs.links import Resolved
from aosynth.numerics.ladder import round_up_to_ladder
from aosynth.numerics.quadrature import Axis
from aosynth.paths import PathLike
from aosynth.runtime.blas import one_blas_thread
from aosynth.runtime.pausing import give_way
from aosynth.studies.seeing_limit import seeing_limited
from aosynth.units import MICRON, NANOMETRE, AnyArray
from aosynth.version import __version__

MOST_CUBE_BYTES = 1e9


def _ascii(text: str) -> str:
    """A header holds printable ASCII only; the exact text is in the DESIGN extension."""
    return text.encode("unicode_escape").decode()


def add_band(header: Any, design: Design) -> None:
    header["WAVELEN"] = (design.science.centre_um * MICRON, "[m] centre of the science band")
    header["BANDWID"] = (design.science.width_um * MICRON, "[m]")


def primary(resolved: Resolved) -> Any:
    hdu, design = fits.PrimaryHDU(), resolved.design
    hdu.header["CREATOR"] = f"aogui {__version__}"
    hdu.header["LONGSTRN"] = ("OGIP 1.0", "long strings may be continued")
    hdu.header["DESIGN"] = _ascii(resolved.signature)
    add_band(hdu.header, design)
    hdu.header["DIAMETER"] = (design.telescope.diameter_m, "[m]")
    return hdu


def image(
    name: str, data: AnyArray, unit: str, meaning: str, axes: tuple[str, str, float, float]
) -> Any:
    """`axes` is the suffix of CTYPE, the unit, the step, and the index of 0."""
    hdu = fits.ImageHDU(data, name=name)
    hdu.header["BUNIT"] = unit
    hdu.header["CONTENT"] = meaning
    kind, axis_unit, step, origin = axes
    for number, letter in enumerate("XY", start=1):
        cards = {
            "CTYPE": letter + kind,
            "CUNIT": axis_unit,
            "CRPIX": origin + 1.0,
            "CRVAL": 0.0,
            "CDELT": step,
        }
        hdu.header.update({f"{key}{number}": value for key, value in cards.items()})
    return hdu


def psf_image(name: str, data: AnyArray, pixel_mas: float) -> Any:
    axes = ("OFFSET", "mas", pixel_mas, data.shape[-1] // 2)
    return image(name, data, "pixel-1", "each pixel's share of all the light", axes)


def screens_image(cube: AnyArray, diameter: float) -> Any:
    axes = ("PUPIL", "m", diameter / cube.shape[-1], (cube.shape[-1] - 1) / 2)
    return image("SCREENS", cube, "nm", "residual optical path; 0 outside the pupil", axes)


def add_warnings(header: Any, warnings: Sequence[str]) -> None:
    for warning in warnings:
        header.add_comment(_ascii(f"Warning: {warning}"))


def design_extensions(resolved: Resolved) -> Iterator[Any]:
    contents = {DESIGN_EXTENSION: portable_toml(resolved.design).encode()}
    contents |= {link_extension(key): file.content for key, file in resolved.files}
    for name, content in contents.items():
        if content:
            hdu = fits.ImageHDU(np.frombuffer(content, np.uint8), name=name)
            hdu.header["CONTENT"] = (
                "the bytes of a file: the design as TOML, or one that it links to"
            )
            yield hdu


def write(path: PathLike, hdus: list[Any]) -> None:
    with replacing(path) as draft:
        fits.HDUList(hdus).writeto(draft, output_verify="exception", checksum=True)


def _card_order(spec: FigureSpec[Any]) -> tuple[int, bool]:
    """The first two batches of figures are as one, with their budget at the end."""
    return max(spec.since, 2), spec.since <= 2 and bool(spec.row)


def _add_metrics(header: Any, work: Computation) -> None:
    for spec in sorted((FIGURES[name] for name in QUICK_FIGURES), key=_card_order):
        if spec.card and (value := spec.read(work)) is not None:
            off = spec.row in TERMS and spec.row not in work.design.counted_terms
            header[spec.card[0]] = (value, spec.card[1] + ": switched off" * off)


def _whole(right: AnyArray, left: AnyArray) -> AnyArray:
    upper = np.hstack([left[:, :0:-1], right])
    return np.vstack([upper[:0:-1, ::-1].conj(), upper])


def _pupil_plane(work: Computation) -> Iterator[Any]:
    otf, reach = work.otf_at(work.system.wavelength), work.otf_extent
    count = int(min(max(round_up_to_ladder(8 * reach * work.loop.sensor.cutoff, 1, 1), 128), 1024))
    for name, extent in (("OTF", reach), ("STRUCTURE", work.loop.diameter)):
        axis = Axis(np.linspace(0, extent, count + 1), np.zeros(count + 1))
        axes = ("SHIFT", "m", extent / count, count)
        if name == "OTF":
            values = _whole(*otf.displaced(axis, *otf.sides(axis)))
            yield image(name, values.real, "", "OTF at the band's centre, real part", axes)
            if np.iscomplexobj(values):
                yield image("OTF_IMAG", values.imag, "", "its imaginary part", axes)
        else:
            even, odd = work.structure_at(otf.wavelength).halved(axis)
            phase = 2 * _whole(even + odd, even - odd)
            yield image(name, phase, "rad2", "structure function of the residual phase", axes)


def _spectra(work: Computation) -> tuple[list[Any], list[Any]]:
    """Those that a release has placed already, and the newer ones, which go last."""
    frequencies, terms, *_ = spectrum_images(work)
    axes = ("FREQ", "m-1", float(frequencies[1] - frequencies[0]), (len(frequencies) - 1) / 2)
    older, newer = list[Any](), list[Any]()
    for term, values in terms.items():
        content = "spectrum of optical path, with piston"
        hdu = image(f"PSD_{term.upper()}", values, "nm2 m2", content, axes)
        (older if ROWS[term].since == 1 else newer).append(hdu)
    return older, newer


def _screens(work: Computation, count: int, seed: int) -> Any:
    size = screen_size(work.system.loop)
    cube = np.empty((count, size, size), np.float32)
    for plane, screen in zip(cube, work.screens(size).independent(seed), strict=False):
        give_way()
        plane[:] = screen / NANOMETRE
    hdu = screens_image(cube, work.loop.diameter)
    hdu.header["SEED"] = seed
    return hdu


def _later_images(work: Computation, bands: Sequence[str]) -> Iterator[Any]:
    """These follow the design, so that the first release's extensions keep their numbers."""
    for name, each in work.in_bands(bands).items():
        hdu = psf_image(f"PSF_{name}", each.psf, each.pixel_mas)
        add_band(hdu.header, each.design)
        _add_metrics(hdu.header, each)
        yield hdu
    yield psf_image("SEEING_PSF", Computation(seeing_limited(work)).psf, work.pixel_mas)
    contrast = psf_image("CONTRAST", work.contrast, work.pixel_mas)
    contrast.header.update(
        BUNIT="", CONTENT="raw, behind a perfect coronagraph, over the perfect peak"
    )
    yield contrast


@one_blas_thread
def write_fits(
    work: Computation, path: PathLike, screens: int = 0, seed: int = 0, bands: Sequence[str] = ()
) -> None:
    check_output(path, work.design)
    most = int(MOST_CUBE_BYTES / (4 * screen_size(work.system.loop) ** 2))
    if not (0 <= screens <= most and 0 <= seed < 2**63):
        raise DesignError(
            f"There can be from 0 to {most} screens (1 GB), with a seed of 0 or more."
        )
    head = primary(work.resolved)
    psf = psf_image("PSF", work.psf, work.pixel_mas)
    for hdu in (head, psf):
        _add_metrics(hdu.header, work)
    add_warnings(head.header, work.warnings)
    hdus = [head, psf, psf_image("DIFFRACTION_PSF", work.diffraction_psf, work.pixel_mas)]
    spectra, newer_spectra = _spectra(work)
    hdus += [*_pupil_plane(work), *spectra]
    if screens:
        hdus.append(_screens(work, screens, seed))
    hdus += [*design_extensions(work.resolved), *_later_images(work, bands), *newer_spectra]
    write(path, hdus)
