"""FITS only. The stock hook takes all of astropy, and fails without matplotlib."""

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

datas = collect_data_files("astropy", includes=["CITATION"])
# The parsers of units are read as source.
datas += collect_data_files("astropy.units.format", include_py_files=True, includes=["*tab.py"])
hiddenimports = collect_submodules("astropy.constants", lambda name: "tests" not in name)
