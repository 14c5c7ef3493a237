import random
import struct
import zipfile

import pytest

from ingestion.readers import limits
from ingestion.readers.common.archive import INCOMPLETE, Archive
from ingestion.readers.errors import BadInput, OverLimit
from tests.loggers.writers import zipped

LONG = random.Random(0).randbytes(300_000).hex().encode()
METHODS = [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED]


@pytest.fixture
def unzip(tmp_path):
    def contents(content):
        (tmp_path / "a.zip").write_bytes(content)
        warnings = []
        with Archive(tmp_path / "a.zip", warnings) as archive:
            return {name: archive.read(name) for name in archive.names}, warnings

    return contents


def test_wrapping_folders_and_what_macos_adds_are_left_out(unzip):
    names = ["out/", "out/run/a.csv", "out/run/meta/time.csv", "out/.DS_Store", "__MACOSX/out/run/._a.csv"]
    assert unzip(zipped(dict.fromkeys(names, b"1"))) == ({"a.csv": b"1", "meta/time.csv": b"1"}, [])


@pytest.mark.parametrize("streamed", [False, True])
@pytest.mark.parametrize("method", METHODS)
def test_a_zip_cut_short_gives_what_came_before_the_cut(unzip, method, streamed):
    whole = zipped({"a": LONG, "empty": b"", "b": LONG}, method, streamed)
    assert unzip(whole) == ({"a": LONG, "empty": b"", "b": LONG}, [])
    found, warnings = unzip(whole[: len(whole) * 3 // 4])
    assert (found["a"], found["empty"], warnings) == (LONG, b"", [INCOMPLETE])
    assert LONG.startswith(found["b"]) and len(found["b"]) > 0.49 * len(LONG)


@pytest.mark.parametrize("method", METHODS)
def test_damage_inside_a_member_is_not_passed_on_as_numbers(unzip, method):
    whole = zipped({"a": LONG}, method)
    with pytest.raises(BadInput, match="damaged"):
        unzip(whole[:5000] + b"\0\0\0" + whole[5003:])


@pytest.mark.parametrize("end", [None, -30])
@pytest.mark.parametrize("count", [limits.MAX_ZIP_MEMBERS + 1, 10 * limits.MAX_ZIP_MEMBERS])
def test_too_many_members_are_refused(unzip, count, end):
    with pytest.raises(OverLimit, match="2,000 files"):
        unzip(zipped({f"{number:080}": b"" for number in range(count)}, zipfile.ZIP_STORED)[:end])


def test_a_bomb_is_refused_whether_it_declares_its_size_or_not(unzip, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "PACKING_RATIO_FROM_BYTES", limits.MIB)
    bomb = zipped({"a": bytes(8 * limits.MIB)}, streamed=True)
    with pytest.raises(OverLimit, match="times its size"):
        unzip(bomb)
    (tmp_path / "cut.zip").write_bytes(bomb[:-200])
    with Archive(tmp_path / "cut.zip") as archive, pytest.raises(OverLimit, match="times its size"):
        archive.open("a").read()


def test_a_member_larger_than_it_declares_is_damaged(unzip):
    with pytest.raises(BadInput, match="damaged"):
        unzip(zipped({"a": LONG}).replace(struct.pack("<I", len(LONG)), struct.pack("<I", 10)))


def test_a_password_and_an_unusual_packing_are_named(unzip):
    whole = zipped({"a": b"1"})
    with pytest.raises(BadInput, match="password"):
        unzip(whole[:6] + b"\1" + whole[7:])
    with pytest.raises(BadInput, match="unusual"):
        unzip(zipped({"a": b"1"}, zipfile.ZIP_BZIP2))
