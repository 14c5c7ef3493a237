import io
import json
import sys

import numpy as np
import pytest

from actidote.cli import reading
from actidote.cli.main import main
from ingestion.readers.common.summary import summarise
from ingestion.readers.errors import NeedsStart
from ingestion.readers.streams import ReadOptions, Stream
from tests.readers.files import motion, seconds, table

ELAPSED = table(seconds(start_s=0))


@pytest.fixture
def inspect(save, capsys):
    def run(content, *options):
        assert main(["inspect", str(save(content)), "--json", *options]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def test_json_describes_each_stream(inspect):
    stream = {
        "sensor": "acceleration",
        "on_watch": False,
        "samples": 100,
        "start": "2025-03-17T09:30:00.000000Z",
        "end": "2025-03-17T09:30:01.980000Z",
        "duration_s": 1.98,
        "rate_hz": 50,
        "mean": pytest.approx(np.linalg.norm(motion(), axis=1).mean()),
    }
    assert inspect(table()) == {"format": "plain", "warnings": [], "streams": [stream]}


def test_a_file_with_no_start_has_a_null_start_and_a_warning(inspect):
    found = inspect(ELAPSED)
    assert [found["streams"][0][key] for key in ("start", "end", "duration_s")] == [None, None, 1.98]
    assert "--start" in found["warnings"][0]


@pytest.mark.parametrize(
    "options",
    [["--start", "2025-07-01T08:00Z"], ["--start", "2025-07-01 10:00", "--timezone", "europe/berlin"]],
)
def test_the_start_is_taken_in_the_given_zone(inspect, options):
    found = inspect(ELAPSED, *options)
    assert (found["streams"][0]["start"], found["warnings"]) == ("2025-07-01T08:00:00.000000Z", [])


def test_a_file_too_slow_to_analyse_is_described_with_a_warning(inspect):
    found = inspect(table(seconds(rate_hz=2)))
    assert found["streams"][0]["rate_hz"] == 2
    assert "at least 10 Hz" in found["warnings"][0]


def test_a_heart_rate_of_zero_belongs_to_the_span_and_not_to_the_mean(inspect):
    (stream,) = inspect(table(seconds(4, 1), [[0], [70], [80], [0]], "time,heart_rate"))["streams"]
    assert (stream["samples"], stream["duration_s"], stream["mean"]) == (2, 3, 75)


def test_people_get_a_table_in_their_zone(save, capsys):
    main(["inspect", str(save(table()[:-9])), "--timezone", "Asia/Tokyo"])
    output = " ".join(capsys.readouterr().out.split())
    assert "acceleration 99 2025-03-17 18:30:00 2.0 s 50 Hz" in output
    assert "Warning: The last line is cut short" in output


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["absent.csv"], "absent.csv: There is no such file"),
        (["."], ".: This is a folder"),
        (["empty.csv"], "empty.csv: The file is empty"),
        (["in g.csv"], "in g.csv: The acceleration rests near"),
        (["in g.csv", "--timezone", "Mars/Olympus"], "--timezone 'Mars/Olympus' is not a known time zone"),
        (["in g.csv", "--timezone", "Europe"], "not a known time zone"),
        (["in g.csv", "--start", "noon"], "--start 'noon' is not a date and time"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(tmp_path, monkeypatch, capsys, arguments, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "empty.csv").touch()
    (tmp_path / "in g.csv").write_text(table(header="time,x (g),y (g),z (g)"))
    assert main(["inspect", *arguments]) == 2
    output = capsys.readouterr()
    assert (output.out, output.err.count("\n")) == ("", 1)
    assert words in output.err


def test_a_command_that_needs_the_start_names_the_option(save):
    with pytest.raises(NeedsStart, match=r"upload: .*--start"):
        reading.read_file(save(ELAPSED), ReadOptions(), need_start=True)


@pytest.mark.parametrize("is_terminal", [True, False])
def test_progress_shows_on_a_terminal_only(save, monkeypatch, is_terminal):
    screen = io.StringIO()
    screen.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(reading, "PROGRESS_DELAY_S", 0)
    list(reading.read_file(save(table()), ReadOptions()).blocks)
    assert ("Reading upload" in screen.getvalue()) is is_terminal


@pytest.mark.parametrize("block_rows", [7, 1000, 30_000])
def test_a_summary_does_not_depend_on_the_blocks(block_rows):
    time_us = np.rint(np.arange(30_000) * 1e6 / 85.7) + 3_600e6 * (np.arange(30_000) > 9000)
    stream = Stream("acceleration", time_us, motion(30_000))
    (summary,) = summarise(stream.rows(slice(at, at + block_rows)) for at in range(0, 30_000, block_rows))
    assert (summary.samples, summary.start_us, summary.end_us) == (30_000, 0, time_us[-1])
    assert summary.rate_hz == pytest.approx(85.7, rel=1e-3)
    assert summary.mean == pytest.approx(np.linalg.norm(motion(30_000), axis=1).mean())
