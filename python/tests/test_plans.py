"""Data frames go through the same reader as sheets."""

import datetime as dt
import html
from pathlib import Path

import gramsat
import numpy as np
import pandas as pd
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
