"""Data frames go through the same reader as sheets."""

import datetime as dt
import html
from pathlib import Path
from zoneinfo import ZoneInfo

import gramsat
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.csv
import pytest

INSTANCES = Path(__file__).parents[2] / "instances"
DAYS = [dt.date(2027, 3, day) for day in (1, 2, 3)]


def demand(**changes):
    return pd.DataFrame({"Date": pd.to_datetime(DAYS), "From": dt.time(9), "To": dt.time(13), "Till": 2, **changes})


def staff(**changes):
    return pd.DataFrame({"Name": ["Ann", "Bo", "Cy"], "Max hours": [38, None, 38], "Wage": [10, 12, 14.5], **changes})


@pytest.mark.parametrize("name", ["bookshop", "care-home"])
def test_frames_give_the_model_that_their_files_do(name):
    frames = {path.stem: pd.read_csv(path) for path in (INSTANCES / name).glob("*.csv")}
    wanted = gramsat.read(INSTANCES / name).to_dict()
    assert gramsat.plan(**frames).to_dict() == wanted
    assert gramsat.plan(**{sheet: frame.convert_dtypes() for sheet, frame in frames.items()}).to_dict() == wanted
    assert gramsat.plan(**{sheet: frame.to_dict("records") for sheet, frame in frames.items()}).to_dict() == wanted
    assert gramsat.plan(**{sheet: frame.to_dict("list") for sheet, frame in frames.items()}).to_dict() == wanted


@pytest.mark.parametrize(
    "frame",
    [
        demand(Date=DAYS, From="9:00", To=pd.Timedelta(hours=13), Till=np.float32(2)),
        demand(Date=pd.to_datetime(DAYS).tz_localize("Asia/Tokyo"), Till=pd.array([2, 2, 2], dtype="Int64")),
        demand(Till=(0.1 + 0.2) / 0.15),
        demand().set_index("Date"),
        demand().iloc[::-1],
        [{"Date": np.datetime64(day, "ns"), "From": "09:00", "To": "13:00", "Till": np.int8(2)} for day in DAYS],
    ],
)
def test_dates_times_and_numbers_of_any_type(frame):
    assert gramsat.plan(frame, staff()).solve(threads=1).cost == 264


@pytest.mark.parametrize("name", ["bookshop", "care-home", "on-call"])
@pytest.mark.parametrize("read", [pl.read_csv, lambda path: pl.read_csv(path, try_parse_dates=True), pa.csv.read_csv])
def test_frames_of_polars_and_arrow_give_the_model_that_their_files_do(name, read):
    frames = {path.stem: read(path) for path in (INSTANCES / name).glob("*.csv")}
    assert gramsat.plan(**frames).to_dict() == gramsat.read(INSTANCES / name).to_dict()


@pytest.mark.parametrize("convert", [lambda frame: frame, pl.from_pandas, pa.Table.from_pandas])
def test_numbers_of_32_bits_and_categories(convert):
    people = staff(Wage=[10.1, 12.3, 14.7], FTE=[0.8, 1, 0.6])
    narrow = people.astype({"Wage": "float32", "FTE": "float32", "Name": "category"})
    rules = {"even hours": 8}
    wanted = gramsat.plan(demand(), people, rules=rules).to_dict()
    assert gramsat.plan(convert(demand()), convert(narrow), rules=rules).to_dict() == wanted


def at(day, hour, zone):
    return dt.datetime(2027, 3, day, hour, tzinfo=ZoneInfo(zone))


def early_and_late(zone):
    return [{"From": at(1, hour, zone), "To": at(1, hour + 4, zone), "Till": 1} for hour in (9, 13)]


@pytest.mark.parametrize("convert", [list, pd.DataFrame, pl.DataFrame, pa.Table.from_pylist])
@pytest.mark.parametrize(("rules", "start"), [(None, "09:00"), ({"Time zone": "Europe/London"}, "08:00")])
def test_times_in_different_zones_mean_their_instants(convert, rules, start):
    # From 13:00 to 17:00 in Berlin.
    away = [
        {"Name": "Ann", "From": at(1, 7, "America/New_York"), "To": at(1, 11, "America/New_York"), "Request": "off"}
    ]
    plan = gramsat.plan(convert(early_and_late("Europe/Berlin")), staff(), requests=convert(away), rules=rules)
    result = plan.solve(threads=1)
    assert result.cost == 4 * 10 + 4 * 12
    assert [shift["start"] for shift in result.shifts if shift["name"] == "Ann"] == [f"2027-03-01T{start}"]


def test_the_zone_of_the_frames_is_the_plans():
    night = [{"From": at(27, 22, "Europe/Berlin"), "To": at(28, 6, "Europe/Berlin"), "Till": 1}]
    assert gramsat.plan(night, staff()).solve(threads=1).cost == 7 * 10


def test_an_instant_that_a_plan_cannot_name_is_refused():
    second = dt.datetime(2027, 10, 31, 1, 30, tzinfo=dt.timezone.utc)
    night = [{"From": second, "To": second + dt.timedelta(hours=6), "Till": 1}]
    with pytest.raises(gramsat.InputError, match="frame demand: row 0, column `From`: .* second 02:30"):
        gramsat.plan(night, staff(), rules={"time zone": "Europe/Berlin"})
    times = map(dt.datetime.fromisoformat, ["2027-03-27T22:00+01:00", "2027-03-28T06:00+02:00"])
    with pytest.raises(gramsat.InputError, match="add the rule `time zone`"):
        gramsat.plan([{"From": next(times), "To": next(times), "Till": 1}], staff())


def test_lists_and_a_dict_of_rules():
    people = staff(Tags=[["keys", "first aid"], [], pd.NA]).set_index("Name")
    rules = {"most days in a row": 2, "whole weekends": True}
    assert gramsat.plan(demand(), people, rules=rules).solve().cost == 4 * 2 * (10 + 12 + 14.5)


def test_an_error_names_the_frame_the_row_and_the_column():
    with pytest.raises(gramsat.InputError, match="frame staff: row 11, column `Wage`: .*much") as raised:
        gramsat.plan(demand(), staff(Wage=[10, "much", 14]).set_axis([10, 11, 12]))
    assert raised.value.path == "frame staff"
    with pytest.raises(gramsat.InputError, match="frame demand: row 2, column `Till`"):
        gramsat.plan(demand(Till=[1, 1, -1]).to_dict("records"), staff())
    for table in (3, "staff.csv", [[1, 2]], {"Name": "Ann"}):
        with pytest.raises(gramsat.InputError, match="frame staff"):
            gramsat.plan(demand(), table)


def test_a_result_gives_records_and_reports(tmp_path):
    model = gramsat.plan(demand(Till=[2, 2, 4]), staff())
    result = model.solve()
    shifts, unfilled = pd.DataFrame(result.shifts), pd.DataFrame(result.unfilled)
    assert shifts["name"].value_counts().to_dict() == {"Ann": 3, "Bo": 3, "Cy": 1}
    assert unfilled.values.tolist() == [["2027-03-03T09:00", "2027-03-03T13:00", "Till", 1]]
    result.write(tmp_path / "rota.html")
    assert (tmp_path / "rota.html").read_text() in html.unescape(result._repr_html_())
    result.write(tmp_path / "rota.xlsx")
    assert model.check(tmp_path / "rota.xlsx").cost == result.cost
    assert model.solve(near=tmp_path / "rota.xlsx").changes == 0
    result.write_summary(tmp_path / "summary.txt")
    assert "cost 322.00, 4 hours unfilled" in (tmp_path / "summary.txt").read_text()


def test_names_stay_text_in_a_notebook():
    odd = '"></iframe><script>alert(1)</script>'
    view = gramsat.plan(demand(), staff(Name=[odd, "Bo", "Cy"])).solve()._repr_html_()
    assert view.count("</iframe>") == 1 and view.count('"') == 6
    page = html.unescape(view)
    assert "<script>alert" not in page and "&lt;script&gt;alert" in page
