import configparser

import pytest

import aosynth
from support import DATA


@pytest.fixture
def changed(tmp_path):
    """Opens four lasers and three tip-tilt stars, with other values. None removes a name."""

    def load(*changes, suffix=".ini"):
        parser = configparser.ConfigParser(interpolation=None)
        parser.optionxform = str
        parser.read(DATA / "faults" / "lasers.ini", "utf-8")
        file = {name: dict(parser[name]) for name in parser.sections()}
        for name, value in (pair for each in changes for pair in each.items()):
            section, _, key = name.partition(".")
            if value is not None:
                file.setdefault(section, {})[key] = value
            elif key:
                del file[section][key]
            else:
                del file[section]
        heading, line = ("[{}]\n", "{} = {}\n") if suffix == ".ini" else ("{}:\n", "  {}: {}\n")
        text = "".join(
            heading.format(name) + "".join(line.format(*pair) for pair in entries.items())
            for name, entries in file.items()
        )
        (tmp_path / f"lasers{suffix}").write_text(text, "utf-8")
        return aosynth.load(tmp_path / f"lasers{suffix}")

    return load
