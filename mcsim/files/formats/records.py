"""Rows of cells from Stata and Parquet files, whose columns have names and types."""

import io
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from mcsim.files.formats.cells import as_cell, check_shape, grid_of_columns
from mcsim.files.grid import Grid, LabelledNumber, source_name
from mcsim.files.options import MAX_CELLS, MAX_ROWS, MAX_UNPACKED_BYTES, check_limit
from mcsim.periods.spellings import STATA_DAY_ZERO


def read_stata(path: str, content: bytes) -> Grid:
    file = io.BytesIO(content)
    with pd.read_stata(file, convert_categoricals=False, chunksize=MAX_ROWS + 1) as reader:
        reader.variable_labels()  # Reads the header.
        # pandas misses left-aligned dates, and has no public view of formats or sets of labels.
        reader._fmtlist = [form.replace("%-", "%") for form in reader._fmtlist]
        frame = next(reader, pd.DataFrame())
        label_sets = [reader.value_labels().get(name, {}) for name in reader._lbllist]
    check_shape(path, *frame.shape)
    columns = [
        _labelled(frame[name].to_numpy(), labels)
        for name, labels in zip(frame, label_sets, strict=False)
    ]
    return replace(grid_of_columns(path, frame.columns, columns), day_zero=STATA_DAY_ZERO)


def _labelled(values: Iterable, labels: Mapping[Any, str]) -> Iterable:
    if not labels:
        return values
    cells = {code: LabelledNumber(as_cell(code)) for code in labels}
    for code, cell in cells.items():
        cell.label = labels[code]
    return [cells.get(value, value) for value in values]


def read_parquet(path: str, content: bytes) -> Grid:
    from pyarrow import BufferReader, parquet

    source, about = source_name(path), parquet.read_metadata(BufferReader(content))
    check_shape(path, about.num_rows, about.num_columns)
    groups = map(about.row_group, range(about.num_row_groups))
    chunks = [group.column(i) for group in groups for i in range(group.num_columns)]
    check_limit(source, sum(chunk.num_values for chunk in chunks), MAX_CELLS, "cells")
    unpacked = sum(chunk.total_uncompressed_size for chunk in chunks)
    check_limit(source, unpacked, MAX_UNPACKED_BYTES, "bytes when unpacked")
    # As a dictionary, a long text that is repeated takes its room once.
    file = parquet.ParquetFile(BufferReader(content), read_dictionary=about.schema.names)
    frame = file.read(use_threads=False).to_pandas(use_threads=False)
    names = list(frame.columns)
    columns = [frame.iloc[:, i].to_numpy() for i in range(len(names))]
    for level, name in reversed(list(enumerate(frame.index.names))):
        labels = frame.index.get_level_values(level)
        is_row_number = name is None and labels.dtype.kind == "i" and labels.min() < 1000
        if not is_row_number:
            names.insert(0, name or f"column{level + 1}")
            columns.insert(0, labels.to_numpy())
    return grid_of_columns(path, names, columns)
