"""IHME's NetCDF forecasts of population and mortality, of which one country is loaded."""

import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from alzcli.errors import AlzError, listing
from alzcli.files import hdf
from alzcli.inputs.layouts import places
from alzcli.inputs.tables import Table, limits
from alzcli.text import legible

_ROWS = ("location_id", "sex_id", "age_group_id", "year_id")
_VARIABLES = {"population": ("population", "number"), "value": ("deaths", "rate")}


def matches(path: Path, kind: str) -> bool:
    """NetCDF 4 is HDF5 inside, like a pandas table, which PyTables marks near its start."""
    if kind != "hdf":
        return kind == "netcdf"
    with path.open("rb") as file:
        return b"PYTABLES_FORMAT_VERSION" not in file.read(1 << 16)


def read(path: Path, codes: list[str]) -> Table:
    """The countries' rows, laid out as a ``get_draws`` table."""
    import xarray as xr

    try:
        with hdf.LOCK, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # The library cannot open a name that is not valid text, but reads the same bytes.
            source = path if legible(path) == str(path) else path.read_bytes()
            with xr.open_dataset(source, engine="netcdf4", decode_times=False) as dataset:
                return _table(path, dataset, codes)
    except (OSError, ValueError, KeyError, RuntimeError, AttributeError) as error:
        raise AlzError(f"{path} is a cut or corrupt NetCDF file. Copy it again.") from error


def _table(path: Path, dataset: Any, codes: list[str]) -> Table:
    name = legible(path)
    variable = next((known for known in _VARIABLES if known in dataset.data_vars), None)
    missing = [axis for axis in (*_ROWS, "draw") if axis not in dataset.coords]
    if variable is None or missing:
        raise AlzError(
            f"{name} is not one of IHME's forecasts: it lacks "
            f"{listing(missing) or 'the variable population or value'}. See docs/data.md."
        )
    data = dataset[variable]
    if "scenario" in data.coords:
        if 0 not in data["scenario"].values:
            raise AlzError(f"{name} lacks the reference scenario, 0. Give a file that has it.")
        data = data.sel(scenario=0) if "scenario" in data.dims else data

    held = [int(number) for number in data["location_id"].values.ravel()]
    wanted = [places.GBD_IDS.get(code) for code in codes]
    others = frozenset(places.by_id(str(number)) or str(number) for number in held)
    if not set(held) & set(wanted):
        return Table(name, pd.DataFrame(), skipped_labels=others)
    if "location_id" in data.dims:
        data = data.sel(location_id=[number for number in held if number in wanted])
    limits.check_bytes(name, 8 * data.size)
    data = data.load().expand_dims([axis for axis in (*_ROWS, "draw") if axis not in data.dims])
    if extra := set(data.dims) - {*_ROWS, "draw"}:
        raise AlzError(
            f"{name} has the unknown dimension {listing(extra)}. Select one value of it."
        )
    _check_classic_length(path, dataset)

    rows = data.stack(row=_ROWS).transpose("row", "draw").to_pandas().astype(float)
    names = [f"draw_{int(draw)}" for draw in rows.columns]
    measure, metric = _VARIABLES[variable]
    frame = rows.set_axis(names, axis=1).copy().reset_index().assign(measure=measure, metric=metric)
    return Table(name, frame.set_axis(range(1, len(frame) + 1)), skipped_labels=others)


def _check_classic_length(path: Path, dataset: Any) -> None:
    """The library reads zeros past the end of a cut NetCDF 3 file, and says nothing."""
    with path.open("rb") as file:
        is_classic = file.read(3) == b"CDF"
    stored = sum(
        variable.size * variable.encoding.get("dtype", variable.dtype).itemsize
        for variable in dataset.variables.values()
    )
    if is_classic and path.stat().st_size < stored:
        raise OSError("shorter than its variables")
