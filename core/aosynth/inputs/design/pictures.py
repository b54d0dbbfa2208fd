"""The design inside an exported PNG or SVG, with copies of the files that it links to."""

import base64
import re
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from aosynth.design.design import Design, with_remarks
from aosynth.design.keys import signature
from aosynth.errors import DesignError
from aosynth.inputs.design.design_file import from_toml
from aosynth.inputs.design.embedded import with_copies
from aosynth.inputs.files import MAX_TEXT_BYTES, read_start
from aosynth.inputs.links import Resolved, resolve
from aosynth.paths import on_disk

DESIGN_KEY, TITLE_KEY = "Design", "Title"
_PNG = b"\x89PNG\r\n\x1a\n"
_MOST_BYTES = 10**9
# A copy is compressed, and cut into pieces: libpng and libxml2 refuse one of over 8 or 10 MB.
_PIECE_BYTES = 2**20
_PNG_PIECE = b"aoLk"  # By its letters' case: ancillary, private, and safe to copy.
_SVG_PIECE = "linked-file"
Pieces = list[tuple[str, bytes]]
_SVG_KEYS = {"desc": DESIGN_KEY, "title": TITLE_KEY}


def is_picture(path: Path) -> bool:
    start = read_start(path, 2000)
    tagged = start.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<") and b"<svg" in start
    return start.startswith(_PNG) or tagged


def _pieces(resolved: Resolved) -> Iterator[tuple[str, bytes]]:
    for key, file in resolved.files:
        packed = zlib.compress(file.content, 1) if file.content else b""
        for start in range(0, len(packed), _PIECE_BYTES):
            yield key, packed[start : start + _PIECE_BYTES]


def _png_chunk(key: str, piece: bytes) -> bytes:
    chunk = _PNG_PIECE + key.encode() + b"\0" + piece
    return (len(chunk) - 4).to_bytes(4) + chunk + zlib.crc32(chunk).to_bytes(4)


def _svg_element(key: str, piece: bytes) -> bytes:
    text = base64.b64encode(piece).decode()
    element = f'<{_SVG_PIECE} xmlns="urn:aogui" key="{key}">{text}</{_SVG_PIECE}>'
    return f"<metadata>{element}</metadata>\n".encode()


def with_linked_files(picture: bytes, resolved: Resolved) -> bytes:
    """A whole PNG or SVG, with a copy of each linked file put in before its end."""
    is_png = picture.startswith(_PNG)
    end = picture.rindex(b"IEND") - 4 if is_png else picture.rindex(b"</svg>")
    parts = ((_png_chunk if is_png else _svg_element)(*each) for each in _pieces(resolved))
    whole = b"".join([picture[:end], *parts, picture[end:]])
    if len(whole) > _MOST_BYTES:
        raise DesignError("With its linked files, the picture would pass the limit of 1 GB.")
    return whole


def _copies(pieces: Pieces) -> dict[str, bytes]:
    copies = {}
    for key in dict(pieces):
        unpacker = zlib.decompressobj()
        packed = b"".join(piece for owner, piece in pieces if owner == key)
        copies[key] = unpacker.decompress(packed, _MOST_BYTES)
        if not unpacker.eof:
            raise ValueError("a linked file's copy is not whole")
    return copies


def _chunk_text(kind: bytes, body: bytes) -> str:
    """What follows the keyword, in each of PNG's three kinds of text chunk."""
    packed, encoding = kind == b"zTXt", "latin-1"
    if kind == b"iTXt":
        packed, encoding, body = body[0] == 1, "utf-8", body[2:].split(b"\0", 2)[2]
    elif packed:
        body = body[1:]
    return (zlib.decompressobj().decompress(body, MAX_TEXT_BYTES) if packed else body).decode(
        encoding
    )


def _png_parts(content: bytes) -> tuple[dict[str, str], Pieces]:
    texts, pieces, at = {}, [], len(_PNG)
    while at + 12 <= len(content):
        length, kind = struct.unpack_from(">I4s", content, at)
        if kind in (b"tEXt", b"zTXt", b"iTXt", _PNG_PIECE):
            end = at + 8 + length
            # A design that is cut short could still be valid, with defaults for what it lost.
            if zlib.crc32(content[at + 4 : end]).to_bytes(4) != content[end : end + 4]:
                raise ValueError("its text does not match its checksum")
            key, _, body = content[at + 8 : end].partition(b"\0")
            name = key.decode("latin-1")
            if kind == _PNG_PIECE:
                pieces.append((name, body))
            elif name in (DESIGN_KEY, TITLE_KEY):
                texts[name] = _chunk_text(kind, body)
        at += length + 12
    return texts, pieces


def _svg_parts(content: bytes) -> tuple[dict[str, str], Pieces]:
    if b"<!ENTITY" in content:  # A few nested ones can expand to billions of letters.
        raise ValueError("it declares entities")
    root = ElementTree.fromstring(content)
    parts = {part.tag.rpartition("}")[2]: part.text or "" for part in root}
    pieces = [
        (each.attrib["key"], base64.b64decode(each.text or ""))
        for each in root.iterfind(f".//{{*}}{_SVG_PIECE}")
    ]
    return {key: parts[tag] for tag, key in _SVG_KEYS.items() if tag in parts}, pieces


def from_picture(path: Path) -> Design:
    content = read_start(path, min(on_disk(path).stat().st_size, _MOST_BYTES))
    try:
        texts, pieces = (_png_parts if content.startswith(_PNG) else _svg_parts)(content)
        copies = _copies(pieces)
    except (ValueError, LookupError, zlib.error, ElementTree.ParseError) as failure:
        raise DesignError(f"The picture is damaged, or cut short ({failure}).") from None
    if not re.search(r"(?m)^format = ", texts.get(DESIGN_KEY, "")):
        raise DesignError(
            "This picture holds no design: aogui did not write it, or another program has "
            "saved it since and left the design out."
        )
    design = from_toml(texts[DESIGN_KEY], path.parent)
    if copies:
        return with_copies(design, copies)
    resolved = resolve(design)  # An older picture has full paths, and no copies.
    # The first release's code did not count what the linked files held.
    codes = (mark[-10:] for mark in (resolved.signature, signature(design)))
    found = any(file.stamp for _, file in resolved.files)
    if found and not any(code in texts.get(TITLE_KEY, code) for code in codes):
        remark = f"A linked file has changed since {path.name} was made, so the figures may differ."
        return with_remarks(design, [remark])
    return design
