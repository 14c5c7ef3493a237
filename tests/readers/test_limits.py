import gzip
import json
import subprocess
import sys
import zipfile

import numpy as np
import pyarrow as pa
import pytest

from ingestion.readers import limits
from ingestion.readers.errors import OverLimit
from tests.readers import files
from tests.readers.files import HEADER, table

WEEK_ROWS = 7 * 86_400 * 100
# Reads each file with 400 MB more address space than the libraries take, and prints what came of it.
CAPPED = """
import json, pathlib, resource, sys
import openpyxl
from ingestion.readers import formats
from ingestion.readers.errors import BadInput
folder = pathlib.Path(sys.argv[1])
list(formats.read(folder / "clean").blocks)
cap = int(pathlib.Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize() + 400 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
found = {}
for path in folder.iterdir():
    try:
        found[path.name] = sum(map(len, formats.read(path).blocks))
    except BadInput as error:
        found[path.name] = f"{type(error).__name__}: {error}"
print(json.dumps(found))
"""


def gzip_bomb(start, piece):
    """A gigabyte. Gzip members follow one another, so one piece is packed once."""
    return gzip.compress(start.encode()) + gzip.compress(piece * (8 * limits.MIB // len(piece))) * 128


def write_zip_bomb(path, name, others=()):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for other in others:
            archive.writestr(other, "<a/>")
        archive.writestr(name, b"\n" * 70 * limits.MIB)


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bombs")
    long_text = pa.DictionaryArray.from_arrays(np.zeros(100_000, np.int32), ["9" * 100_000])
    contents = {
        "clean": table().encode(),
        "gzip of zeros": gzip_bomb("", b"\0"),
        "gzip of one line": gzip_bomb(table(), b"7"),
        "gzip of empty lines": gzip_bomb(table(), b"\n"),
        "gzip of one row": gzip_bomb(table(), b"1742203803.25,0.125,0.25,9.75\n"),
        "gzip of a logger's file": gzip_bomb("PAR1", b"\0"),
        "many columns": (HEADER + ",a" * 50_000 + "\n").encode(),
        "many members": files.zipped({f"{index}.csv": "" for index in range(limits.MAX_ZIP_MEMBERS + 1)}),
        "Parquet of one long text": files.parquet({"time": long_text, "heart_rate": np.full(100_000, 80)}),
    }
    for name, content in contents.items():
        (folder / name).write_bytes(content)
    write_zip_bomb(folder / "zip", "a.csv")
    write_zip_bomb(folder / "xlsx", "xl/sharedStrings.xml", ["xl/workbook.xml"])
    with (folder / "too large").open("wb") as file:
        file.truncate(limits.MAX_UPLOAD_BYTES + 1)
    result = subprocess.run([sys.executable, "-c", CAPPED, folder], capture_output=True, text=True, timeout=120)
    (folder / "too large").unlink()
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("gzip of zeros", "no recording"),
        ("gzip of one line", "line is longer than the limit of 256 KiB"),
        ("gzip of empty lines", "hold no data"),
        ("gzip of one row", "20,000 samples a second"),
        ("gzip of a logger's file", "limit of 800 times"),
        ("many columns", "limit of 2,000 columns"),
        ("many members", "limit of 2,000 files"),
        ("Parquet of one long text", "long text"),
        ("zip", "limit of 800 times"),
        ("xlsx", "limit of 800 times"),
        ("too large", "limit of 16 GiB"),
    ],
)
def test_a_file_past_a_limit_is_refused_under_a_cap_on_memory(outcomes, name, words):
    assert outcomes["clean"] == 100
    assert words in outcomes[name]


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("MAX_UNPACKED_BYTES", gzip.compress(table().encode())),
        ("MAX_SAMPLES", table()),
        ("MAX_WORKBOOK_BYTES", files.xlsx({"Data": files.cells(table())})),
        ("MAX_IN_MEMORY_BYTES", files.phyphox_xls()),
        ("MAX_PARQUET_GROUP_BYTES", files.parquet({"time": [1.0, 2.0], "heart_rate": [80, 81]})),
    ],
    ids=range(5),
)
def test_the_limits_too_large_to_reach_here_are_held(read, monkeypatch, limit, content):
    assert read(content).streams
    monkeypatch.setattr(limits, limit, 50)
    with pytest.raises(OverLimit, match="limit of 50"):
        read(content)


def test_a_week_at_100_hz_lies_within_the_limits():
    row = "2025-03-17T09:30:00.020000+00:00" + ",-1.2345678901234567" * 6 + "\r\n"
    limits.check_upload(WEEK_ROWS * len(row))
    assert 4 * WEEK_ROWS < limits.MAX_SAMPLES
    still = b"-0.016,0.031,-1.004\r\n" * 200_000
    days = WEEK_ROWS // 200_000
    limits.check_unpacked(len(still) * days, len(gzip.compress(still)) * days)
