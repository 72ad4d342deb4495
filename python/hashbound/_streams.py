"""Streams and lazy frames, which go through a table a batch at a time."""

from collections.abc import Callable, Iterator
from typing import Any

from hashbound._frames import ArrowFrame, Frame, PolarsFrame
from hashbound._typed_results import require_pyarrow
from hashbound._values import is_instance


def is_stream(given: Any) -> bool:
    """Of rows, and not of one column. Ask it of what is no frame in memory."""
    if is_instance(given, "polars", "LazyFrame") or is_instance(
        given, "pyarrow.dataset", "Dataset"
    ):
        return True
    is_column = (
        is_instance(given, "pyarrow", "ChunkedArray")
        or is_instance(given, "pandas", "Series")
        or is_instance(given, "polars", "Series")
    )
    return not is_column and hasattr(type(given), "__arrow_c_stream__")


def _through_lazy(frame: Any, work: Callable[[Frame], Any]) -> Any:
    import polars as pl

    schema = work(PolarsFrame(pl.DataFrame(schema=frame.collect_schema()))).schema
    return frame.map_batches(
        lambda batch: work(PolarsFrame(batch)),
        schema=schema,
        streamable=True,
        predicate_pushdown=False,
        projection_pushdown=False,
        slice_pushdown=False,
    )


def through(given: Any, work: Callable[[Frame], Any]) -> Any:
    """A stream of work(batch) for each batch. The work is first tried without a row, so that a
    mistake in a name or a type shows at once."""
    if is_instance(given, "polars", "LazyFrame"):
        return _through_lazy(given, work)
    pa = require_pyarrow("joining a stream")
    if is_instance(given, "pyarrow.dataset", "Dataset"):
        given = given.scanner(batch_readahead=1, fragment_readahead=1).to_reader()
    is_reader = isinstance(given, pa.RecordBatchReader)
    reader = given if is_reader else pa.RecordBatchReader.from_stream(given)
    schema = work(ArrowFrame(pa.Table.from_batches([], reader.schema))).schema

    def batches() -> Iterator[Any]:
        for batch in reader:
            yield from work(ArrowFrame(batch)).to_batches()

    return pa.RecordBatchReader.from_batches(schema, batches())
