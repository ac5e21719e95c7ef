"""The variables of NumPy and MATLAB files. Nothing in them is ever unpickled."""

from collections.abc import Iterator, Mapping
from typing import Any, BinaryIO

import numpy as np

from fracid.process_wide import ignoring_warnings
from fracid.tables.errors import TableError
from fracid.tables.matlab_layout import check_layout
from fracid.tables.reading import Reading
from fracid.tables.table import Table
from fracid.tables.variables import Variables, table_from_variables
from fracid_identification.errors import quote

_VERSIONS_5_TO_7 = 1
"""As SciPy numbers the one format that it reads in compiled code."""


def read_numpy(file: BinaryIO, name: str, reading: Reading) -> Table:
    try:
        loaded = np.load(file, allow_pickle=False)
        variables: Variables = (
            {"": loaded}
            if isinstance(loaded, np.ndarray)
            else {key: _entry(loaded, key) for key in loaded.files}
        )
    except Exception as error:  # A damaged file raises any of a dozen types.
        reason = (
            "it holds Python objects, which are not safe to load"
            if "pickle" in str(error)
            else quote(str(error))
        )
        raise TableError(f"cannot read {name}: {reason}; save it again as numeric arrays") from None
    return table_from_variables(variables, name, reading)


def _entry(archive: Mapping[str, Any], key: str) -> Any:
    try:
        return archive[key]
    except ValueError as error:
        if "pickle" not in str(error):
            raise
        return None


def read_matlab(file: BinaryIO, name: str, reading: Reading) -> Table:
    from scipy.io import loadmat
    from scipy.io.matlab import matfile_version

    try:
        if matfile_version(file)[0] == _VERSIONS_5_TO_7:  # type: ignore[arg-type]  # It takes files.
            check_layout(file)
        with ignoring_warnings():
            # Asked for a sparse matrix, SciPy 1.15 follows its indices unchecked.
            loaded = loadmat(file, simplify_cells=True, spmatrix=False)  # type: ignore[arg-type]
    except Exception as error:  # A damaged file raises any of a dozen types.
        reason = "it is of version 7.3" if "7.3" in str(error) else quote(str(error))
        raise TableError(
            f"cannot read {name} as a MATLAB file: {reason}; save it again with save(..., '-v7')"
        ) from None
    stored = {key: value for key, value in loaded.items() if not key.startswith("__")}
    return table_from_variables(dict(_flattened(stored, "")), name, reading)


def _flattened(fields: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in fields.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        elif isinstance(value, list) and value and all(isinstance(one, dict) for one in value):
            for number, struct in enumerate(value, start=1):
                yield from _flattened(struct, f"{prefix}{key}({number}).")
        else:
            # MATLAB's tables and other objects arrive as records of their internals.
            opaque = isinstance(value, np.ndarray) and value.dtype.names
            yield prefix + key, None if opaque else value
