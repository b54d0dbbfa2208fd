"""The design inside an exported PNG or SVG."""

import re
import struct
import zlib
from pathlib import Path
from xml.etree import ElementTree

from aosynth.design.design import Design, with_remarks
from aosynth.design.keys import signature
from aosynth.errors import DesignError
from aosynth.inputs.design.design_file import from_toml
from aosynth.inputs.files import MAX_TEXT_BYTES, read_start
from aosynth.inputs.links import resolve

DESIGN_KEY, TITLE_KEY = "Design", "Title"
_PNG = b"\x89PNG\r\n\x1a\n"
_MOST_BYTES = 100_000_000
_SVG_KEYS = {"desc": DESIGN_KEY, "title": TITLE_KEY}


def is_picture(path: Path) -> bool:
    start = read_start(path, 2000)
    tagged = start.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<") and b"<svg" in start
    return start.startswith(_PNG) or tagged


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


def _png_texts(content: bytes) -> dict[str, str]:
    texts, at = {}, len(_PNG)
    while at + 12 <= len(content):
        length, kind = struct.unpack_from(">I4s", content, at)
        if kind in (b"tEXt", b"zTXt", b"iTXt"):
            end = at + 8 + length
            # A design that is cut short could still be valid, with defaults for what it lost.
            if zlib.crc32(content[at + 4 : end]).to_bytes(4) != content[end : end + 4]:
                raise ValueError("its text does not match its checksum")
            key, _, body = content[at + 8 : end].partition(b"\0")
            if (name := key.decode("latin-1")) in (DESIGN_KEY, TITLE_KEY):
                texts[name] = _chunk_text(kind, body)
        at += length + 12
    return texts


def _svg_texts(content: bytes) -> dict[str, str]:
    if b"<!ENTITY" in content:  # A few nested ones can expand to billions of letters.
        raise ValueError("it declares entities")
    parts = {
        part.tag.rpartition("}")[2]: part.text or "" for part in ElementTree.fromstring(content)
    }
    return {key: parts[tag] for tag, key in _SVG_KEYS.items() if tag in parts}


def from_picture(path: Path) -> Design:
    content = read_start(path, _MOST_BYTES)
    try:
        texts = (_png_texts if content.startswith(_PNG) else _svg_texts)(content)
    except (ValueError, LookupError, zlib.error, ElementTree.ParseError) as failure:
        raise DesignError(f"The picture is damaged, or cut short ({failure}).") from None
    if not re.search(r"(?m)^format = ", texts.get(DESIGN_KEY, "")):
        raise DesignError(
            "This picture holds no design: aogui did not write it, or another program has "
            "saved it since and left the design out."
        )
    design = from_toml(texts[DESIGN_KEY], path.parent)
    resolved = resolve(design)
    # The first release's code did not count what the linked files held.
    codes = (mark[-10:] for mark in (resolved.signature, signature(design)))
    if resolved.files and not any(code in texts.get(TITLE_KEY, code) for code in codes):
        remark = f"A linked file has changed since {path.name} was made, so the figures may differ."
        return with_remarks(design, [remark])
    return design
