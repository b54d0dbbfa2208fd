"""Only what we use. The stock hook takes all of astropy, and fails without matplotlib."""

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

datas = collect_data_files("astropy", includes=["CITATION", "io/votable/data/*.txt"])
# The parsers of units and angles are read as source.
for package in ("astropy.units.format", "astropy.coordinates.angles"):
    datas += collect_data_files(package, include_py_files=True, includes=["*tab.py"])
hiddenimports = collect_submodules("astropy.constants", lambda name: "tests" not in name)
