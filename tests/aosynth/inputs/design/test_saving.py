"""Whatever opens can be saved, and opened again as the same design."""

import json
import random
import re
import shutil

import pytest

import aosynth
from aosynth import DesignError
from aosynth.design.alternatives import ALTERNATIVES
from aosynth.design.design import SECTIONS, SPECS, Pin, with_origin
from aosynth.design.schema.fields import Items
from aosynth.inputs.design import catalogue, saving
from aosynth.inputs.design.design_file import from_toml, portable_toml, study_in
from support import DATA, LASER_INI, design, symlink

ODD_TEXTS = [
    'a "quoted" # word = [1',
    "back\\slash\\",
    "two\nlines\r\n\ttabbed",
    "Ørsted – 望遠鏡 “curly” \u00a0\u2212\u2028\ufeff\uffff 🔭",
    "\0\x1a\x1b\x7f",
    "'''\"\"\" – '",
    "\n[study]\nformat = 2\nTelescopeDiameter = 8\n",
    "",
]
CHOICES = [
    [{"name": text} for text in ODD_TEXTS],
    [{"description": text} for text in ODD_TEXTS],
    [{"wfs.lenslets": 20}, {"wfs.pitch_m": 0.25}],
    [{"dm.actuators": 17}, {"dm.pitches": 13}, {"dm.pitch_m": 0.4}],
    [{"dm.follows_wfs": True}, {"dm.follows_wfs": "FALSE"}],
    [{"atmosphere.r0_m": 0.12}, {"atmosphere.seeing_arcsec": 1}],
    [{"loop.rate_hz": 700}, {"loop.integration_ms": 1e-3}],
    [{"loop.delay_frames": 2.5}, {"loop.lag_ms": 0}],
    [{"loop.mode": " Open"}, {"loop.gain": 0.1 + 0.2}],
    [{"atmosphere.heights_m[1]": 1234.5}, {"atmosphere.heights_m": [*range(0, 9000, 1000)]}],
    [{"atmosphere.outer_scale_m": "inf"}, {"atmosphere.outer_scale_m": 30}],
    [{"guide_star.positions_arcsec[0][1]": -3}, {"guide_star.positions_arcsec": [[1, 2], [3, 4]]}],
    [{"static.zernike_nm": 5}, {"static.zernike_nm": [0, 0, 0, 60]}, {"static.zernike_nm": []}],
    [{"wfs.electrons_per_s": [1e18]}, {"wfs.electrons_per_s": "Auto"}],
    [{"model.terms": ["Noise", "aliasing"]}, {"model.terms": "noise"}],
    [{"atmosphere.profile_file": name} for name in ("site.csv", "../é #1/si'te.csv", "")],
]


def draw_values(rng):
    groups = rng.sample(CHOICES, rng.randint(1, 8))
    return {key: value for group in groups for key, value in rng.choice(group).items()}


class Typist:
    """Writes values in each of the ways that TOML and the reader allow."""

    def __init__(self, rng):
        self.rng, self.comments = rng, 0

    def comment(self):
        if self.rng.random() < 0.6:
            return ""
        self.comments += 1
        return f'  # remark-{self.comments}: it\'s "odd" = [ {{ –'

    def key(self, name):
        name = self.rng.choice([name, name, name.upper(), name.title()])
        quotes = ['"{}"', "'{}'", '"{} "'] if "." in name or "[" in name else ['"{}"', "{}", "{}"]
        return self.rng.choice(quotes).format(name)

    def value(self, value):
        if isinstance(value, list) and self.rng.random() < 0.5:
            comma = self.rng.choice([",\n", ",  # item ]\n", "  # item,\n,", ",\n# item\n\n"])
            end = self.rng.choice(["\n]", "]", comma + "]" if value else "\n# none\n]"])
            return "[\n" + comma.join(f"  {json.dumps(item)}" for item in value) + end
        text = json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
        if isinstance(value, str) and self.rng.random() < 0.5:
            return '""' + re.sub(r"(?<!\\)\\n", "\n", text) + '""'
        return text

    def pair(self, name, value):
        return self.key(name) + self.rng.choice(["=", " = ", "\t=  "]) + self.value(value)

    def design(self, values, inside=""):
        tables = {}
        for key, value in values.items():
            table, _, name = key.rpartition(".")
            tables.setdefault(table, {})[name] = value
        top, below = [self.pair(*each) for each in tables.pop("", {}).items()], []
        for table, entries in tables.items():
            pairs, name = [self.pair(*each) for each in entries.items()], self.key(table)
            form = self.rng.choice(["header", "header", "split", "dotted", "inline", "quoted"])
            if form == "dotted":
                top += [f"{name} . {pair}" for pair in pairs]
            elif form == "inline":
                top.append(f"{name} = {{ {', '.join(pairs)} }}")
            elif form == "quoted" and table in SECTIONS:
                top += [self.pair(f"{table}.{key}", value) for key, value in entries.items()]
            elif form == "split" and table in SECTIONS:
                below += [
                    f"[{inside}{table}]",
                    *pairs[:1],
                    f"[{inside}{table.upper()}]",
                    *pairs[1:],
                ]
            else:
                below += [f" [ {inside}{name} ]", *pairs, ""]
        return "".join(f"{line}{self.comment()}\n" for line in (*top, *below))


def draw_file(rng):
    typist, values = Typist(rng), draw_values(rng) | rng.choice([{"format": 1}, {}])
    if rng.random() < 0.5:
        values |= {"study.notes": rng.choice(ODD_TEXTS), "study.vary": "loop.gain=0.1:0.5:3"}
        values |= rng.choice(
            [{}, {"study.pins": [["loop.gain=0.2", "name=Low"], ["wfs.pixels=4"]]}]
        )
    text = typist.design(values)
    for letter in rng.sample("ABCD", rng.randint(0, 2)):
        text += "[[pins]]\n" + typist.design({"letter": letter} | draw_values(rng), "pins.")
    return text.rstrip("\n") if rng.random() < 0.3 else text


def sweep_of(opened):
    return (study := study_in(opened)) and study.changed(pins=())


def assert_survives(opened, rng, path):
    """Edit, save and reopen, twice over."""
    for _ in range(2):
        edited = opened.with_values(draw_values(rng))
        aosynth.save(edited, path)
        again = aosynth.load(path)
        assert again == edited and again.origin.pins == opened.origin.pins
        assert again.origin.notes == opened.origin.notes and sweep_of(again) == sweep_of(opened)
        opened = again
    text = path.read_bytes()
    aosynth.save(opened, path)
    assert path.read_bytes() == text


@pytest.mark.parametrize("seed", range(80))
def test_whatever_opens_is_saved_and_opens_as_the_same_design(tmp_path, seed):
    rng, path = random.Random(seed), tmp_path / "design.toml"
    path.write_bytes((text := draw_file(rng)).encode())
    (tmp_path / "elsewhere").mkdir()
    target = tmp_path / rng.choice(["design.toml", "elsewhere/copy.toml", "no-suffix"])
    assert_survives(aosynth.load(path), rng, target)
    remarks = [re.findall(r"remark-\d+", each) for each in (text, target.read_text("utf-8"))]
    assert sorted(remarks[0]) == sorted(remarks[1])


@pytest.mark.parametrize("name", ["saved.toml", "saved.txt"])
@pytest.mark.parametrize("text", [LASER_INI, (DATA / "faults" / "dropped-keys.ini").read_text()])
def test_a_tiptop_import_is_saved_with_its_warnings(tmp_path, text, name):
    (tmp_path / "theirs.ini").write_text(text)
    imported = aosynth.load(tmp_path / "theirs.ini")
    assert imported.origin.notes
    aosynth.save(imported, tmp_path / name)
    again = aosynth.load(tmp_path / name)
    assert (again, again.origin.notes) == (imported, imported.origin.notes)
    aosynth.save(edited := again.with_values({"loop.rate_hz": 300}), tmp_path / name)
    assert aosynth.load(tmp_path / name) == edited


@pytest.mark.parametrize(
    ("key", "text"), [("site", '"mauna-kea"'), ("ground_fraction", 0.3), ("theta0_arcsec", 4)]
)
def test_a_way_to_give_the_layers_is_saved_whole(tmp_path, key, text):
    (path := tmp_path / "a.toml").write_text(f"[atmosphere]\n{key} = {text}  # why\n")
    opened = aosynth.load(path).with_values({"loop.gain": 0.1})
    aosynth.save(opened, path)
    assert aosynth.load(path) == opened and "# why" in path.read_text()
    assert opened.atmosphere != aosynth.Design().atmosphere


@pytest.mark.parametrize(
    "key", [key for key, way in ALTERNATIVES.items() if not isinstance(SPECS[way.stored], Items)]
)
def test_a_second_form_gives_way_to_the_files_key_in_its_place(tmp_path, key):
    (path := tmp_path / "a.toml").write_text("[{}]\n{} = 10  # why\n".format(*key.split(".")))
    opened, stored = aosynth.load(path), ALTERNATIVES[key].stored
    aosynth.save(opened.with_values({"loop.gain": 0.1}), path)
    assert aosynth.load(path).value(key) == 10
    assert f"\n{stored.split('.')[1]} = {opened.value(stored)}  # why\n" in path.read_text()


@pytest.mark.parametrize(
    "fault", [("gain = 0.3", "gain = 0.4"), ("gain = 0.3", "gain = ["), ('"B"', '"C"')]
)
def test_a_file_is_replaced_only_by_one_that_reads_back(tmp_path, monkeypatch, fault):
    (path := tmp_path / "a.toml").write_text("format = 1")
    write = saving.to_toml
    monkeypatch.setattr(saving, "to_toml", lambda *given: write(*given).replace(*fault))
    with pytest.raises(DesignError, match="would not open again"):
        aosynth.save(with_origin(design({"loop.gain": 0.3}), pins=(Pin("B", design()),)), path)
    assert path.read_text() == "format = 1" and list(tmp_path.iterdir()) == [path]


def test_a_list_whose_commas_begin_its_lines_can_be_shortened(tmp_path):
    (path := tmp_path / "a.toml").write_text("[static]\nzernike_nm = [\n1 # one\n, 2 # two\n,]")
    for terms in ([1], []):
        aosynth.save(edited := aosynth.load(path).with_values({"static.zernike_nm": terms}), path)
        assert aosynth.load(path) == edited


def test_a_design_too_large_to_open_is_not_saved(tmp_path, monkeypatch):
    monkeypatch.setattr("aosynth.inputs.files.MAX_TEXT_BYTES", 10_000)
    with pytest.raises(DesignError, match="too large"):
        aosynth.save(design({"description": "x" * 10_000}), tmp_path / "a.toml")
    assert list(tmp_path.iterdir()) == []


def test_a_symbolic_link_opens_as_the_same_design_by_either_name(tmp_path):
    (tmp_path / "real").mkdir()
    (real := tmp_path / "real" / "a.toml").write_text("format = 1")
    symlink(real, link := tmp_path / "a.toml")
    linked = design({"atmosphere.profile_file": tmp_path / "site.csv"})
    aosynth.save(linked, link)
    assert link.is_symlink() and aosynth.load(link) == linked == aosynth.load(real)


def test_a_studys_pins_do_not_move_with_the_design(tmp_path):
    example = catalogue.examples()["16-four-kinds-of-correction"]
    aosynth.save(example, tmp_path / "same.toml")
    assert study_in(aosynth.load(tmp_path / "same.toml")) == study_in(example)
    aosynth.save(example.with_values({"loop.gain": 0.11}), tmp_path / "other.toml")
    pins = aosynth.load(tmp_path / "other.toml").origin.pins
    assert [(letter, pin.loop.gain) for letter, pin in pins] == [
        (letter, example.loop.gain) for letter in "ABC"
    ]
    exported = portable_toml(example.with_values({"loop.gain": 0.11}))
    assert from_toml(exported, tmp_path).origin.pins == ()


def test_a_slip_in_a_studys_pins_neither_stops_the_file_nor_is_dropped(tmp_path):
    (path := tmp_path / "a.toml").write_text("format = 1\nstudy.pins = [['loop.gian=0.2']]")
    aosynth.save(aosynth.load(path), path)
    assert study_in(aosynth.load(path)).pins == (("loop.gian=0.2",),)


def test_the_first_file_with_pins_opens_whole(tmp_path):
    opened = aosynth.load(shutil.copy(DATA / "format-1-pins.toml", tmp_path))
    (first, laser), (second, natural) = opened.origin.pins
    assert (first, laser.name, laser.guide_star.kind) == ("C", "One laser", "laser")
    assert (second, natural.atmosphere.profile_file) == ("A", str(tmp_path / "sites" / "b.csv"))
    assert (opened.loop.gain, natural.loop.gain) == (0.3, 0.5)
    assert [len(each.origin.notes) for each in (opened, laser, natural)] == [1, 0, 1]
    assert study_in(opened).vary == "loop.gain=0.1:0.5:3"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("pins = 3", "Each pin must be a table"),
        ("[[pins]]\nname = 'x'", "one of A, B, C, D"),
        ("[[pins]]\nletter = 'A'\n[[pins]]\nletter = 'a'", "Pin A is given twice"),
        ("[[pins]]\nletter = 'B'\nloop.gian = 1", "In pin B: Unknown key"),
        ("import_warnings = [1]", "import_warnings"),
        ("[loop]\ngain = 0.1\n'gain ' = 0.2", "loop.gain is given twice"),
    ],
)
def test_bad_pins_and_warnings_name_the_cause(tmp_path, text, message):
    (tmp_path / "a.toml").write_text(f"format = 1\n{text}")
    with pytest.raises(DesignError, match=message):
        aosynth.load(tmp_path / "a.toml")
