"""Tables of records as netCDF variables, and back."""

import numpy as np
import pandas as pd
import xarray as xr


def table_variables(table: pd.DataFrame, name: str) -> dict[str, tuple[str, np.ndarray]]:
    """A table's columns as the variables `name_column`, in types that netCDF holds; none if it is empty."""
    variables = {}
    for column, values in table.items() if len(table) else ():
        if pd.api.types.is_datetime64_any_dtype(values):
            array = values.to_numpy("datetime64[ns]")
        elif pd.api.types.is_numeric_dtype(values):
            nullable = isinstance(values.dtype, pd.api.extensions.ExtensionDtype)
            array = values.to_numpy(float, na_value=np.nan) if nullable else values.to_numpy()
        else:
            array = values.astype(str).to_numpy(object)
        variables[f"{name}_{column}"] = name, array
    return variables


def variables_table(dataset: xr.Dataset, name: str) -> pd.DataFrame:
    """The table that `table_variables` stored."""
    columns = {str(key): values.to_numpy() for key, values in dataset.items() if values.dims == (name,)}
    return pd.DataFrame({key.removeprefix(f"{name}_"): values for key, values in columns.items()})
