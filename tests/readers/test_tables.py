"""The ordinary ways of saving and heading a table give the clean file's result."""

import csv
import gzip
import io
import math
import re

import numpy as np
import pytest

from ingestion.readers.errors import BadInput
from ingestion.readers.streams import STANDARD_GRAVITY
from ingestion.readers.tables import numbers, rows
from tests.readers import files
from tests.readers.files import HEADER, START_US, motion, seconds, table

CLEAN = table()
LINES = CLEAN.splitlines(keepends=True)
SQUARED = table(header="time,acc_x (m/s²),acc_y (m/s²),acc_z (m/s²)")
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def rewritten(change=lambda row: row, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(map(change, csv.reader(LINES)))
    return text.getvalue()


SAVED = {
    **{encoding: SQUARED.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    **{encoding: SQUARED.encode(encoding) for encoding in ("cp1252", "cp850")},
    "decoded twice": SQUARED.encode().decode("cp1252"),
    "semicolons and decimal commas": GERMAN,
    "the same in UTF-16 with a title": f"Messung vom 17.3.2025, Stuhl\r\n\r\n{GERMAN}".encode("utf-16"),
    "a typeset minus": GERMAN.replace("-", "−"),
    "points in the time, commas in the values": re.sub(r"(?m)^(\d+),", r"\1.", GERMAN),
    "quoted decimal commas": rewritten(lambda row: [cell.replace(".", ",") for cell in row]),
    "grouped digits": re.sub(r"(?m)^(\d)(\d{3})(\d{3})(\d{3})", r"\1.\2.\3.\4", GERMAN),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned by spaces": SQUARED.replace(",", "   "),
    "spaces after commas": CLEAN.replace(",", ", "),
    "all quoted": rewritten(quoting=csv.QUOTE_ALL),
    "upper case": CLEAN.upper(),
    "a declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "a title with the columns' words": "Time and heart rate study\nAcceleration x, y and z,,\n,,,\n" + CLEAN,
    "comments": "# simulated\n# " + "".join(LINES[:50]) + "# halfway\n" + "".join(LINES[50:]),
    "empty rows": "\n\n" + "".join(line + "\n,,,\n" * (index % 7 == 0) for index, line in enumerate(LINES)),
    "a row of units": LINES[0] + "s,m/s^2,m/s^2,m/s^2\n" + "".join(LINES[1:]),
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "trailing commas in the rows alone": LINES[0] + "".join(LINES[1:]).replace("\n", ",\n"),
    "no last line end": CLEAN.rstrip(),
    "columns reversed": rewritten(lambda row: row[::-1]),
    "notes with line breaks": rewritten(
        lambda row: [row[0], "note" if row[0] == "time" else 'a, "b"\nc'[: 9 * (row[0][-2] == "2")], *row[1:]]
    ),
    "pandas' index": "".join(f"{index - 1 if index else ''},{line}" for index, line in enumerate(LINES)),
    "R's row names": LINES[0] + "".join(f'"{index + 1}",{line}' for index, line in enumerate(LINES[1:])),
    "zipped on a Mac": files.zipped({"day/a.csv": CLEAN, "__MACOSX/day/._a.csv": b"\0\5\26\7"}),
    "gzipped and zipped": files.zipped({"a.csv.gz": gzip.compress(CLEAN.encode(), mtime=0), "README": "Simulated."}),
    "xlsx": files.xlsx({"Notes": [["Simulated"]], "Data": [["A title"], [], *files.cells(CLEAN)]}),
    "xlsx with whole lines in a column": files.xlsx({"Data": [[line.strip()] for line in LINES]}),
    "xls": files.xls({"Data": files.cells(CLEAN)}),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_table_saved_another_way_gives_the_clean_result(read, way):
    whole = read(SAVED[way])
    np.testing.assert_array_equal(whole.acceleration.time_us, START_US + 20_000 * np.arange(100))
    np.testing.assert_array_equal(whole.acceleration.values, motion().astype(np.float32))
    assert whole.warnings == []


@pytest.mark.parametrize(
    ("heading", "sensor", "per_si"),
    [
        *[
            (name, "acceleration", 1)
            for name in ("a{}", "{}", "Accel {}", "{}_acc", "acc_{}_ms2", "Acceleration {} (m s^-2)")
        ],
        *[
            (name, "acceleration", 1)
            for name in ("accelerationIncludingGravity.{}", "{}-axis (m/s/s)", "ACC{} [m/s**2]")
        ],
        *[
            (name, "acceleration", 1 / STANDARD_GRAVITY)
            for name in ("acc_{} (g)", "acc_{}_g", "gF{}", "{} [G]", "Acc{} in g")
        ],
        *[(name, "acceleration", 1000 / STANDARD_GRAVITY) for name in ("acc_{} [mg]", "acc_{}_mg", "acc{}(milli-g)")],
        *[(name, "gyroscope", 1) for name in ("w{}", "g{}", "gyroRotation{}(rad/s)", "Angular velocity {}")],
        *[
            (name, "gyroscope", 180 / math.pi)
            for name in ("gyro_{} (deg/s)", "gyr_{}_dps", "{} [dps]", "Gyro {} (°/s)")
        ],
    ],
)
def test_one_signal_under_any_name_and_unit_gives_the_same_result(read, heading, sensor, per_si):
    header = ",".join(["Timestamp", *(heading.format(axis) for axis in "zyx")])
    stream = read(table(values=motion()[:, ::-1] * per_si, header=header, decimals=8)).streams[sensor]
    np.testing.assert_allclose(stream.values, motion(), atol=1e-5)


def test_motion_and_gravity_are_added_where_the_total_is_missing(read):
    header = ",".join(["time", *(f"{name}{axis}" for name in ("userAcceleration", "gravity") for axis in "XYZ")])
    gravity = np.tile([0, 0, 9.8], (100, 1))
    whole = read(table(values=np.c_[motion() - gravity, gravity], header=header))
    np.testing.assert_allclose(whole.acceleration.values, motion(), atol=1e-5)


def test_physics_toolbox_gives_its_g_force_and_not_its_linear_acceleration(read):
    values = np.c_[motion() * 3, motion() / STANDARD_GRAVITY, motion()]
    whole = read("\n" + table(seconds(start_s=0), values, "time,ax,ay,az,gFx,gFy,gFz,Bx,By,Bz", decimals=7))
    assert (whole.format, list(whole.streams)) == ("Physics Toolbox", ["acceleration"])
    np.testing.assert_allclose(whole.acceleration.values, motion(), atol=1e-5)


def test_a_gyroscope_beside_linear_acceleration_is_read_with_the_reason_for_the_rest(read):
    whole = read(table(values=np.c_[motion(), motion()[:, 0], motion()], header="time,ax,ay,az,aT,wx,wy,wz"))
    assert list(whole.streams) == ["gyroscope"]
    assert whole.warns("no gravity")


def test_of_two_accelerometers_the_one_left_out_is_named(read):
    header = ",".join(["time", *(f"{place}_acc_{axis}" for place in ("chair", "wrist") for axis in "xyz")])
    assert read(table(values=np.c_[motion(), motion()], header=header)).warns("'wrist_acc_x'")


def test_grouped_thousands_of_mg_are_not_taken_for_fractions(read):
    values = (motion() * 102).round().astype(int)
    lines = [f'{START_US // 1000 + 20 * row},{x},{y},"{z:,}"' for row, (x, y, z) in enumerate(values)]
    whole = read("\n".join(["time,x (mg),y (mg),z (mg)", *lines, ""]))
    np.testing.assert_allclose(whole.acceleration.values, values * STANDARD_GRAVITY / 1000, rtol=1e-6)


def test_rows_that_end_before_the_columns_not_needed_are_whole(read):
    lines = [f"2025-03-17T09:30:{row:02}Z;{70 + row}" + ";12,5" * (row > 1) for row in range(20)]
    whole = read("\n".join(["Phone timestamp;HR [bpm];HRV [ms];Breathing interval [rpm];", *lines, ""]))
    assert (len(whole.streams["heart_rate"]), whole.warnings) == (20, [])


def test_a_heart_rate_of_zero_is_missing(read):
    whole = read(table(seconds(4, rate_hz=1), [[0], [71], [0], [73]], "Phone timestamp,HR [bpm]", decimals=0))
    assert whole.streams["heart_rate"].values.ravel().tolist() == [71, 73]


@pytest.mark.parametrize("nothing", ["nan", "", "NA", "inf", "#N/A", "oops"])
def test_of_ten_minutes_with_four_missing_six_are_left(read, nothing):
    lines = table(seconds(6000, rate_hz=10)).splitlines()
    lines[1801:4201] = [line.split(",")[0] + f",{nothing}" * 3 for line in lines[1801:4201]]
    whole = read("\n".join(lines))
    assert len(whole.acceleration) == 6 * 600
    assert whole.warns("2,400 rows")


@pytest.mark.parametrize("cut", [2, 4, 6, 7, 9, 22])
def test_a_last_line_cut_short_costs_that_row_and_a_warning(read, cut):
    whole = read(CLEAN[:-cut])
    assert len(whole.acceleration) == 99
    assert whole.warns("cut short")


@pytest.mark.parametrize(
    "line", [f"{HEADER}\n", "1742203801.0,0.5\n", '1742203801.0,"0.5,0.1,9.8\n', "17\0\0\0\0003,1,2,9\n"]
)
def test_a_broken_line_in_the_middle_costs_no_other(read, line):
    whole = read("".join([*LINES[:50], line, *LINES[50:]]))
    np.testing.assert_array_equal(whole.acceleration.values, motion().astype(np.float32))
    assert whole.warns("left out")


@pytest.mark.parametrize(
    "content",
    [
        "name;kg\n\nZoë;70,5\n".encode("cp1252"),
        'name,kg\r\n,\r\nZoë,"70,5"\r\n'.encode("utf-16"),
        gzip.compress("name\tkg\n\n Zoë \t70,5".encode(), mtime=0),
        files.xlsx({"People": [["name", "kg"], [], ["Zoë", "70,5"]]}),
    ],
    ids=range(4),
)
def test_a_small_table_is_read_whole_with_its_line_numbers(save, content):
    assert list(rows.read_sheets(save(content)).values())[-1] == [["name", "kg"], [], ["Zoë", "70,5"]]


@pytest.mark.parametrize(("content", "cause"), [(bytes(range(256)), "not a table"), (b"PK\3\4", "damaged")])
def test_a_small_table_that_is_none_is_refused(save, content, cause):
    with pytest.raises(BadInput, match=cause):
        rows.read_sheets(save(content))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234", "0,5"], [1.234, 0.5]),
        (["1,234", "0.5"], [1234, 0.5]),
        (["1.234,5", "1.234"], [1234.5, 1234]),
        (["1 234,5", "−2", "+3", "1,5E-1", "１２"], [1234.5, -2, 3, 0.15, 12]),
        (["1_000", "0x10", "1.2.3"], [math.nan] * 3),
    ],
)
def test_numbers_follow_the_mark_of_their_table(cells, expected):
    mark = numbers.decimal_mark(cells)
    np.testing.assert_array_equal([numbers.number(cell, mark) for cell in cells], expected)
