import math
import random
from datetime import UTC, datetime, timedelta

import pytest
from babel.dates import format_date

from kcenter_lifetimes import InputError
from kcenter_lifetimes.files.values.date_forms import is_date


@pytest.mark.parametrize(
    ("zeros", "unit"),
    [(0, "seconds"), (3, "milliseconds"), (6, "microseconds"), (9, "nanoseconds")],
)
def test_lengths_with_a_unit_beside_times_since_1970(read, zeros, unit):
    t = 1600000000 * 10**zeros + 1
    due = [(0, t, t + 150 * 10**zeros, (1,))]
    assert read(f"time,x\n{t},1\n", ttl="2m30s") == due
    assert read(f"time,ttl,x\n{t},00:02:30,1\n") == due
    assert read(f"time,ttl,x\n{t},2.5,1\n", unit="m") == due
    assert read(f"time,durationMinutes,x\n{t},2.5,1\n") == due
    assert f"{unit} since 1970" in read.said


def test_numbers_in_one_unit_stay_as_they_are(read):
    assert read("time,duration_min,x\n10,30,1\n")[0][2] == 40
    assert read("time,duration,x\n1600000000000,30,1\n")[0][2] == 1600000000030
    assert not read.notes


def test_two_columns_in_different_units_get_a_note(read):
    read("start,end,x\n1600000000,1600000060000,1\n")
    assert "like seconds and the deletions like milliseconds" in read.said


def test_units_in_names(read):
    assert read("time,minutes,x\n1600000000,6,1\n", lifetime="minutes")[0][2] == 1600000360
    assert read("start_ms,end_ms,x\n5,7,1\n")[0][1:3] == (5, 7)
    read("start,tripduration,x\n1600000000000,600,1\n")
    assert "'tripduration' is taken as milliseconds" in read.said
    with pytest.raises(InputError, match="one unit"):
        read("start_s,end_ms,x\n5,7000,1\n")
    with pytest.raises(InputError, match="months or years"):
        read("time,lifetime_years,x\n1600000000,1,1\n")


def test_times_that_start_near_zero_are_not_since_1970(read):
    assert read("time,duration_ms,x\n5,6,1\n150000010,6,1\n")[0][2] == 11


def test_a_date_that_a_flag_names(read):
    text = "a_date,a_time,b_date,b_time,x\n2020-01-13,08:00,2020-01-{},09:00,1\n"
    assert read(text.format(14), t_arr="a_date", t_del="b_date")[0][1] == datetime(2020, 1, 13)
    assert "--t-arr a_date+a_time" in read.said
    row = read(text.format(13), t_arr="a_date", t_del="b_date")[0]
    assert row[1:3] == (datetime(2020, 1, 13, 8), datetime(2020, 1, 13, 9))


def test_a_date_and_an_hour(read):
    assert read("date,hour,x\n2020-01-13,6,1\n", ttl="1h")[0][1] == datetime(2020, 1, 13, 6)


def test_a_missing_time_of_day_gets_a_note(read):
    rows = read("date,time,x\n2020-01-13,08:00,1\n2020-01-14,,1\n", ttl="1h")
    assert rows[1][1] == datetime(2020, 1, 14) and "start of its day" in read.said


def test_the_unit_of_the_times_can_be_given(read):
    assert read("time,duration_min,x\n10,30,1\n", time_unit="h")[0][2] == 10.5
    assert read("time,x\n1600000000,1\n", time_unit="ms", ttl="1s")[0][2] == 1600001000
    assert read("time_s,duration_min,x\n10,30,1\n")[0][2] == 1810


def test_dates_written_as_whole_numbers(read):
    due = [(0, datetime(2024, 1, 31), datetime(2024, 2, 2), (1,))]
    assert read("date,duration_days,x\n20240131,2,1\n") == due
    assert "taken as dates" in read.said
    assert read("date,x\n20240131.0,1\n", ttl="2d") == due
    assert read('{"date":20240131,"x":1}', ttl="2d") == due
    assert read("start,end,x\n20240131,20240202,1\n", time_unit="yyyymmdd") == due
    assert read("start,end,x\n20240131,20240202,1\n", every="1d") == due
    assert read.stream.times.read("20240301") == datetime(2024, 3, 1)
    assert read("start,end,x\n20240131,20240202,1\n")[0][1:3] == (20240131, 20240202)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("start_date,start_time,end_date,end_time,x\n2020-01-13,23:30,2020-01-14,00:05,1", {}),
        ("BGN_DATE,BGN_TIME,END_DATE,END_TIME,x\n1/13/2020 0:00:00,2330,1/14/2020,5,1", {}),
        ("Time,Date,x\n11:30 PM,13 Jan 2020,1", {"ttl": "35m"}),
        ("date,time,x\n20200113,233000,1", {"ttl": "35m"}),
        ("date,start,end,x\n2020-01-13,23:30,00:05,1", {}),
        ("date,start_time,end_time,x\n2020-01-13,2330,5,1", {}),
        ("year,month,day,hour,minute,x\n2020,1,13,23,30,1", {"ttl": "35m"}),
        ("a,b,c,d,x\n2020-01-13,23:30,2020-01-14,00:05,1", {"t_arr": "a+b", "t_del": "c+d"}),
    ],
)  # fmt: skip
def test_a_date_and_a_time_are_joined(read, text, options):
    due = (0, datetime(2020, 1, 13, 23, 30), datetime(2020, 1, 14, 0, 5), (1,))
    assert read(text, **options) == [due]
    assert " + " in read.stream.columns


def test_an_hour_that_clocks_repeat(read):
    day = "2021-10-31"
    trips = [("01:55", "02:10"), ("02:50", "02:05"), ("02:20", "02:30"), ("02:55", "03:10")]
    text = "start,end,x\n" + "".join(f"{day} {a},{day} {b},1\n" for a, b in trips)
    rows = read(text, timezone="Europe/Rome")
    assert [(b - a) / timedelta(minutes=1) for _, a, b, _ in rows] == [15, 15, 10, 15]
    assert [a.astimezone(UTC).hour for _, a, _, _ in rows] == [23, 0, 1, 1]
    assert "repeat" in read.said
    with pytest.raises(InputError, match=r"line 2.*repeat"):
        read(text, timezone="Europe/Rome", strict=True)


@pytest.mark.parametrize("word", ["NA", "N/A", "null", "None", "NaN", "NaT", "\\N", "#N/A", "-"])
def test_words_for_nothing(read, word):
    assert read(f"start,end,x\n2020-01-01,{word},1\n")[0][2] == math.inf
    assert read(f"id,start,ttl,x\n{word},0,{word},1\n1,1,5,{word}\n") == [(word, 0, math.inf, (1,))]


@pytest.mark.parametrize("form", ["%m/%d/%Y %I:%M:%S %p", "%a, %d %b %Y %H:%M:%S", "%Y-%m-%d %X"])
def test_random_dates_against_python_s_own(read, form):
    rng = random.Random(5)
    due = sorted(datetime(1700, 1, 1) + timedelta(0, rng.randrange(2 * 10**10)) for _ in range(300))
    text = "time;x\n" + "".join(f"{t:{form}};1\n" for t in due)
    assert [row[1] for row in read(text, ttl="1d")] == due


def test_a_date_of_zeros_is_empty(read):
    assert read("start,end,x\n2020-01-01,0000-00-00 00:00:00,1\n")[0][2] == math.inf


def test_rows_keep_the_types_that_were_written(read):
    read(f"t,lifetime,x\n1,2,0\n1.5,,0\n2.0,1,0\n{2**70},1,0\n")
    written = [(str(row.t_arr), str(row.t_del)) for row in read.rows]
    assert written == [("1", "3"), ("1.5", "inf"), ("2.0", "3.0"), (f"{2**70}", f"{2**70 + 1}")]


def starts(read, *days, **options):
    rows = read("time;x\n" + "".join(f"{day};1\n" for day in days), ttl="1d", **options)
    return [row[1] for row in rows]


LANGUAGES = "ar bg bn ca cs da de_AT el es et fi fr he hi hr hu id is it lt lv nb nl pl pt ro ru sk"
LANGUAGES += " sl sq sr sr_Latn sv sw tr uk"


@pytest.mark.parametrize("locale", LANGUAGES.split())
def test_dates_as_each_language_writes_them(read, locale):
    due = [datetime(2027, month, 13 + month) for month in range(1, 13)]
    for form in ("full", "long", "d MMM y", "d LLLL y"):
        assert starts(read, *(format_date(day, form, locale) for day in due)) == due
        assert not read.notes


@pytest.mark.parametrize(
    ("day", "due"),
    [
        ("mar. 2 mars 2027 15:05", (3, 2, 15, 5)),
        ("mar, 6 abr 2027", (4, 6)),
        ("6 NİSAN 2027", (4, 6)),
        ("6 fevrier 2027", (2, 6)),
        ("6. Mrz 2027", (3, 6)),
        ("Ene-16-2027", (1, 16)),
        ("16/4/2027 3:05:00 μμ", (4, 16, 15, 5)),
        ("2027. ápr. 6. de. 12:05", (4, 6, 0, 5)),
        ("6 เม.ย. 2570", (4, 6)),
        ("2027-04-06 14 h 30", (4, 6, 14, 30)),
        ("mar 2 mar 2027", (3, 2)),
        ("16/04/2027 à 10h30", (4, 16, 10, 30)),
        ("6. huhtikuuta 2027 klo 8.05", (4, 6, 8, 5)),
        ("6 de abril de 2027 às 8:05", (4, 6, 8, 5)),
        ("6. März 2027 um 8:05 Uhr", (3, 6, 8, 5)),
        ("4/16/2027 12:05a", (4, 16, 0, 5)),
        ("16.04.27:13:43:02", (4, 16, 13, 43, 2)),
    ],
)
def test_words_as_people_write_them(read, day, due):
    order = "dmy" if day.startswith("16") else None
    assert starts(read, day, date_order=order) == [datetime(2027, *due)]


@pytest.mark.parametrize(
    "text",
    [
        "B-2027-04-16",
        "5 Jun - 20 Mar",
        "(05) 14 20",
        "12A34",
        "3-5 Mar 2027",
        "16 Oak 2027",
        "2027-Q1-05",
    ],
)
def test_a_label_is_no_date(text):
    assert not is_date(text)


def test_the_other_words_tell_the_language(read):
    assert starts(read, "3 lip 2027", "3 ruj 2027")[0] == datetime(2027, 6, 3) and not read.notes
    assert read.stream.times.read("3 lis 2027") == datetime(2027, 10, 3)
    assert starts(read, "3 lip 2027", "3 wrz 2027")[0] == datetime(2027, 7, 3) and not read.notes
    assert starts(read, "3 lip 2027") == [datetime(2027, 7, 3)]
    assert "between the languages pl, hr; it is read as in pl" in read.said
    starts(read, "2027-01-01")
    with pytest.raises(InputError, match="other meanings"):
        read.stream.times.read("3 lis 2027")


def test_english_dates_load_no_other_language(read, monkeypatch):
    monkeypatch.setattr("kcenter_lifetimes.files.values.date_words._languages", None)
    read("start;end;x;age\nMon, 5 Apr 2027 3:05 PM;2027-04-16 08:00;1;20-29 yrs\n")


def test_the_order_in_which_ends_follow_starts(read):
    assert read("start,end,x\n03/11/2027,04/02/2027,1\n")[0][1] == datetime(2027, 3, 11)
    assert "read as mdy: in another order, rows would end before" in read.said
    assert read("start,end,x\n11/03/2027,02/04/2027,1\n")[0][1] == datetime(2027, 3, 11)


def test_the_order_that_keeps_a_file_sorted(read):
    days = [datetime(2027, *day) for day in [(1, 5), (1, 9), (2, 3), (2, 12), (3, 1), (3, 2)]]
    for form in ("%d/%m/%Y", "%m/%d/%Y"):
        assert starts(read, *(f"{day:{form}}" for day in days)) == days
        assert "would not be sorted" in read.said
        with pytest.raises(InputError, match="ambiguous"):  # three may be sorted by chance
            starts(read, *(f"{day:{form}}" for day in days[:3]))


def test_without_clear_evidence_the_likelier_order_comes_first(read):
    for days, due in [
        (["04/01/2027", "04/02/2027"], "mdy or dmy"),
        (["01/04/2027", "02/04/2027"], "dmy or mdy"),
        (["04/01/2027 3:05 PM"], "mdy or dmy"),
    ]:
        with pytest.raises(InputError, match=f"--date-order {due}$"):
            starts(read, *days)
    assert starts(read, "04.01.2027") == [datetime(2027, 1, 4)] and "with dots" in read.said


def test_a_mistaken_row_does_not_choose_the_order(read):
    days = ["13/01/2027", "01/14/2027", "01/15/2027"]
    assert starts(read, *days, skip_bad_rows=True) == [datetime(2027, 1, n) for n in (14, 15)]
    with pytest.raises(InputError, match="ambiguous"):
        starts(read, "31/04/13")


def test_the_order_that_does_not_scatter_the_years(read):
    rows = read("start,end,x\n01-02-25,30-10-26,1\n21-04-25,30-09-27,1\n")
    assert rows[0][1] == datetime(2025, 2, 1) and "so it is the year" in read.said


def test_whole_numbers_that_are_dates_in_taiwan(read):
    text = "start,end,x\n1100421,1100705,1\n1100502,1110105,1\n"
    assert read(text)[0][1:3] == (1100421, 1100705)
    assert read.stream.times.read("2021-06-01") == 1100601
    assert read(text, ttl="2d")[0][1:3] == (datetime(2021, 4, 21), datetime(2021, 4, 23))
    assert read("t,x\n1000101,1\n1000105,1\n", ttl="5", every="2")[0][2] == 1000106
    with pytest.raises(InputError, match="'2021101' cannot be read"):
        read("t,x\n20210101,1\n20210102,1\n2021101,1\n", ttl="1d")
