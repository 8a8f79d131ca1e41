"""The table of links as Parquet, for a city whose CSV would take hundreds of megabytes."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ...sim.errors import InputError

# Most links are the same from one period to the next. zstd finds that if a page, and its window, span two periods.
_ROWS_IN_A_PAGE = 2**22
_LEVEL = 9  # the lowest with a window of 4 MB


def write_parquet(frame: pd.DataFrame, path: Path) -> None:
    """Text is written as it is, since no spreadsheet runs it."""
    table = pa.Table.from_pandas(frame, preserve_index=False, nthreads=1).replace_schema_metadata(None)
    with path.open("wb") as file:
        pq.write_table(
            table,
            file,
            compression="zstd",
            compression_level=_LEVEL,
            use_dictionary=False,
            row_group_size=_ROWS_IN_A_PAGE,
            max_rows_per_page=_ROWS_IN_A_PAGE,
            data_page_size=2**24,
            write_page_checksum=True,
        )


def read_parquet(path: Path) -> pd.DataFrame:
    """Raises InputError if the file is missing or damaged."""
    try:
        with path.open("rb") as file:
            table = pq.ParquetFile(file, page_checksum_verification=True).read()
        return table.to_pandas(split_blocks=True, self_destruct=True)
    except (OSError, pa.ArrowException) as error:
        raise InputError(f"{path}: it cannot be read ({str(error).strip()}). Run the scenario again.") from None
