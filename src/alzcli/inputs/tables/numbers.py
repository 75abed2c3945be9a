"""Numbers as spreadsheets write them: 1234.5, 1,234.5, 1.234,5 or 1 234,5; and 13% for 0.13.

Messages name a cell but never quote it, since some files are confidential.
"""

import numpy as np
import pandas as pd

from alzcli.errors import AlzError

_SPACING = "[\\s\u00a0\u202f\u2009'\u2019]"
_OTHER = {".": ",", ",": "."}


def _pattern(mark: str) -> str:
    """Any number written with this decimal mark."""
    whole = rf"(\d+|[1-9]\d{{0,2}}([{_OTHER[mark]}]\d{{3}})+)"
    return rf"[+-]?({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?"


def parse(cells: pd.DataFrame, name: str, usual_mark: str | None) -> pd.DataFrame:
    """Parse columns that share one way of writing numbers."""
    if all(pd.api.types.is_numeric_dtype(dtype) for dtype in cells.dtypes):
        return cells.astype(float)
    text = pd.concat([cells[column].astype("str") for column in cells], ignore_index=True)
    if usual_mark == "." and text.str.fullmatch(r"-?\d+(\.\d+)?(e-\d+)?").all():  # As downloaded.
        return _like(cells, text)
    text = text.fillna("").str.replace("\u2212", "-").str.strip()
    text = text.str.replace(rf"{_SPACING}(\d{{3}})", r"\1", regex=True)
    per = np.where(text.str.endswith("%"), 100, 1).reshape(cells.shape[::-1]).T
    text = text.str.replace(r" ?%$", "", regex=True)
    fits = {mark: text.str.fullmatch(_pattern(mark)).to_numpy(bool) for mark in _OTHER}

    def place(where: np.ndarray) -> str:
        column, row = divmod(int(where.argmax()), len(cells))
        return f"row {cells.index[row]}, column {cells.columns[column]}"

    only = {mark: fits[mark] & ~fits[other] for mark, other in _OTHER.items()}
    shown = [mark for mark in only if only[mark].any()]
    if len(shown) == 2:
        raise AlzError(
            f"{name} has a decimal point in {place(only['.'])} and a decimal comma in "
            f"{place(only[','])}. Save it again with one of the two."
        )
    mark = shown[0] if shown else usual_mark
    if mark is None:
        unclear = fits["."] & text.str.contains("[.,]").to_numpy(bool)
        if unclear.any():
            raise AlzError(
                f"{name}, {place(unclear)}: the mark before the last three digits could be a "
                "decimal or a thousands separator. Save the file without thousands separators, "
                "and with commas between its columns."
            )
        mark = "."
    plain = text.where(fits[mark], "nan").str.replace(_OTHER[mark], "").str.replace(",", ".")
    return _like(cells, plain) / per


def _like(cells: pd.DataFrame, plain: pd.Series) -> pd.DataFrame:
    values = plain.astype(float).to_numpy().reshape(cells.shape[::-1]).T
    return pd.DataFrame(values, index=cells.index, columns=cells.columns)
