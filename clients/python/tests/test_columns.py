"""Each type of column that pandas and polars have arrives right, or is refused by name when a model uses it."""

import datetime
import decimal
import math
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy
import pandas
import polars
import pyarrow
import pytest

import choicead

MODEL = {"data": {"situation": "s", "alternative": "a", "choice": "y"}, "utility": {"generic": ["x"]}}
BASE = {"s": [1, 1, 1], "a": [1, 2, 3], "y": [1, 0, 0], "x": [0.0, 1.0, 2.0]}
MOMENT = datetime.datetime(2020, 1, 2, 3, 4, 5)
SPANS = [datetime.timedelta(seconds=90), None, datetime.timedelta(hours=1)]
LONG = [-(2**60), -(2**60) + 1, 5]
NAN = math.nan


def arrow(values, kind=None):
    return pandas.Series(pandas.arrays.ArrowExtensionArray(pyarrow.array(values, kind, from_pandas=False)))


COLUMNS = {
    "float32": (pandas.Series([0.5, NAN, 2], dtype="float32"), [0.5, NAN, 2]),
    "Float64": (
        pandas.Series(pandas.arrays.FloatingArray(numpy.array([1, NAN, 2]), numpy.eye(3)[2] > 0)),
        [1, NAN, NAN],
    ),
    "Int64": (pandas.Series([1, None, 3], dtype="Int64"), [1, NAN, 3]),
    "long": (pandas.Series(LONG), list(map(str, LONG))),
    "boolean": (pandas.Series([True, None, False], dtype="boolean"), [1, NAN, 0]),
    "infinite": (pandas.Series([math.inf, -math.inf, 0]), [math.inf, -math.inf, 0]),
    "sparse": (pandas.Series(pandas.arrays.SparseArray([0, 0, 4])), [0, 0, 4]),
    "decimal": (pandas.Series([decimal.Decimal("1.25"), None, decimal.Decimal("NaN")]), [1.25, NAN, NAN]),
    "string": (pandas.Series(["NA", "007", "1"], dtype="string"), ["NA", "007", "1"]),
    "category": (pandas.Series(pandas.Categorical([1, 2, 3], [3, 1, 2])), ["1", "2", "3"]),
    "bands": (pandas.Series(pandas.cut([1, 5, 5], [0, 2, 9])), ["(0, 2]", "(2, 9]", "(2, 9]"]),
    "timedelta": (pandas.Series(SPANS), [1.5, NAN, 60]),
    "period": (pandas.Series(pandas.period_range("2020-01", periods=3, freq="M")), ["2020-01", "2020-02", "2020-03"]),
    "datetime": (pandas.Series([MOMENT.replace(microsecond=1000)] * 3), ["2020-01-02 03:04:05.001000"] * 3),
    "arrow float": (arrow([1.0, NAN, None]), [1, NAN, NAN]),
    "arrow duration": (arrow(SPANS), [1.5, NAN, 60]),
    "arrow dictionary": (arrow(["b", "a", "b"], pyarrow.dictionary(pyarrow.int8(), pyarrow.string())), ["b", "a", "b"]),
    "polars float": (polars.Series([1.0, NAN, None]), [1, NAN, NAN]),
    "polars long": (polars.Series(LONG), list(map(str, LONG))),
    "polars boolean": (polars.Series([True, None, False]), [1, NAN, 0]),
    "polars decimal": (polars.Series([decimal.Decimal("1.25")] * 3), [1.25] * 3),
    "polars enum": (polars.Series(["1", "2", "3"], dtype=polars.Enum(["3", "1", "2"])), ["1", "2", "3"]),
    "polars categorical": (polars.Series(["1", "NA", "3"], dtype=polars.Categorical), ["1", "NA", "3"]),
    "polars duration": (polars.Series(SPANS), [1.5, NAN, 60]),
    "polars date": (polars.Series([MOMENT.date()] * 3), ["2020-01-02"] * 3),
    "polars instants": (polars.Series([1] * 3).cast(polars.Datetime("ns")), ["1970-01-01 00:00:00.000000001"] * 3),
}
REFUSED = [pandas.Series([[1], [2], [3]]), pandas.Series([1j, 2, 3]), polars.Series([{"a": 1}] * 3)]


def frame_with(cells):
    library = polars if isinstance(cells, polars.Series) else pandas
    return library.DataFrame({**BASE, "c": cells})


@pytest.mark.parametrize("name", COLUMNS)
def test_a_column_comes_back_as_it_was_meant(name):
    cells, expected = COLUMNS[name]
    back = choicead.simulate(MODEL, frame_with(cells), {"x": 1}).c
    numpy.testing.assert_equal(list(back), expected)
    if name in ("category", "polars enum"):
        assert list(back.cat.categories) == ["3", "1", "2"]


@pytest.mark.parametrize("cells", REFUSED)
def test_a_column_with_no_meaning_matters_only_if_it_is_used(cells):
    assert len(choicead.simulate(MODEL, frame_with(cells), {"x": 1})) == 3
    with pytest.raises(choicead.InputError, match="column 'c': its type"):
        choicead.fit(MODEL | {"utility": {"generic": ["c"]}}, frame_with(cells))


@pytest.mark.skipif(not os.path.exists("/proc/self/task"), reason="it finds the tool's process in /proc")
def test_the_tool_ignores_its_caller_s_launcher_and_ends_with_its_caller():
    model = str(Path(__file__).parents[3] / "examples/models/travel-mixed.toml")
    script = f"import choicead; choicead.fit({model!r}, covariance='bootstrap', replications=100000, progress=True)"
    launched = os.environ | {"PMI_SIZE": "2", "CHOICEAD_MPI": "absent.so"}
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE, env=launched) as python:
        assert python.stderr.read(1) == b"\r"
        status = Path("/proc", Path(f"/proc/{python.pid}/task/{python.pid}/children").read_text().split()[0], "status")
        python.send_signal(signal.SIGTERM)
    deadline = time.monotonic() + 20
    while status.exists() and "zombie" not in status.read_text():
        assert time.monotonic() < deadline
        time.sleep(0.1)
