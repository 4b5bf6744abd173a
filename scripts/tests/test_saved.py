"""A plan means the same whichever program saved it. The plans are synthetic."""

import csv
import datetime as dt
import io
import json
import re
import shutil
import subprocess

import openpyxl
import pandas as pd
import pytest

from support.common import ROOT, gramsat

needs_libreoffice = pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is absent")

ROLES = {
    "demand": "Date,Until,Shift,Role,Required,Preferred\n2027-03-01,2027-03-14,Day,Nurse,1,2\n"
    "2027-03-01,2027-03-14,Night,Nurse,1,1\n2027-03-01,2027-03-05,Split,Aide,1,1",
    "shifts": "Shift,From,To,Tags,Break\nDay,07:30,19:30,long,45\nNight,19:30,07:30,long,\n"
    "Split,08:00,12:00,,\nSplit,17:00,00:00,,",
    "staff": "Name,Skills,FTE,Max hours,Wage,Night so far,hours so far\n007,Nurse,80%,37.5,20.25,2,10.5\n"
    "Zoë,Nurse,100%,48,21,,\nC,,50%,24,19,0,0\nD,Aide,,40,15,1,",
    "requests": "Name,2027-03-01,2027-03-02,2027-03-03\n007,leave,leave,\nZoë,,Night,off",
    "rules": "Rule,Value,Who,Weight\nweek starts,Mon,,\nweekend,Fri-Sun,,\naverage hours over,2,,\n"
    "even Night,1,,12.5\nwhole weekends,yes,,5\nnever,Night off work,007,\nleave hours,7.5,,",
}
SPLITS = {
    "demand": "Date,From,To,Bar,Bar preferred\ndaily,11:00,14:00,1,2\ndaily,18:00,00:30,1..2,2",
    "staff": "Name,Min hours,Max hours\nA,10,40\nB,,30",
    "requests": "Name,Date,Until,From,To,Request,Weight\nA,2027-03-02,2027-03-03,17:00,00:00,available,\n"
    "B,Fri,,11:00,14:00,off,7.5",
    "rules": "Rule,Value\nfirst day,2027-03-01\nlast day,2027-03-04\nsplit shifts,2..5\nstart step,60",
}
PLANS = {"roles": ROLES, "splits": SPLITS} | {
    name: {path.stem: path.read_text() for path in sorted((ROOT / "instances" / name).glob("*.csv"))}
    for name in ["bookshop", "care-home", "on-call"]
}


def convert(path):
    return subprocess.run([gramsat(), "convert", path], capture_output=True, text=True, check=False)


def meaning(path):
    run = convert(path)
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout)


def as_folder(sheets, folder):
    folder.mkdir()
    for name, text in sheets.items():
        (folder / f"{name}.csv").write_text(text)
    return folder


def typed(text):
    """What a spreadsheet stores when this is typed, and how it shows it."""
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return dt.datetime.fromisoformat(text), "dd/mm/yyyy"
    if re.fullmatch(r"\d\d:\d\d", text):
        return dt.time.fromisoformat(text), "h:mm AM/PM"
    if re.fullmatch(r"\d+%", text):
        return int(text[:-1]) / 100, "0%"
    if re.fullmatch(r"(0|[1-9]\d*)(\.\d+)?", text):
        return float(text), "General"
    return text or None, "General"


def typed_book(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name.title())
        for line, row in enumerate(csv.reader(io.StringIO(text)), 1):
            for column, entry in enumerate(row, 1):
                cell = sheet.cell(line, column)
                cell.value, cell.number_format = typed(entry)
    return book


def frames(sheets):
    return {name: pd.read_csv(io.StringIO(text), dtype={"Name": str, "Who": str}) for name, text in sheets.items()}


def by_openpyxl(sheets, folder, epoch=openpyxl.utils.datetime.WINDOWS_EPOCH):
    book = typed_book(sheets)
    book.epoch = epoch
    book.save(folder / "typed.xlsx")
    return folder / "typed.xlsx"


def with_dates_from_1904(sheets, folder):
    return by_openpyxl(sheets, folder, openpyxl.utils.datetime.MAC_EPOCH)


def by_pandas(sheets, folder, index=False):
    with pd.ExcelWriter(folder / "frames.xlsx") as writer:
        for name, frame in frames(sheets).items():
            frame.to_excel(writer, sheet_name=name, index=index)
    return folder / "frames.xlsx"


def by_pandas_with_its_index(sheets, folder):
    return by_pandas(sheets, folder, index=True)


def by_pandas_as_csv(sheets, folder):
    return as_folder({name: frame.to_csv() for name, frame in frames(sheets).items()}, folder / "frames")


def resaved(path, kind):
    profile = f"-env:UserInstallation={(path.parent / 'profile').as_uri()}"
    out = path.parent / "resaved"
    subprocess.run(["soffice", profile, "--headless", "--convert-to", kind, "--outdir", out, path], check=True)
    return out / f"{path.stem}.{kind}"


@pytest.mark.parametrize("plan", PLANS)
@pytest.mark.parametrize(
    "save", [by_openpyxl, with_dates_from_1904, by_pandas, by_pandas_with_its_index, by_pandas_as_csv]
)
def test_python_saves_the_same_plan(plan, save, tmp_path):
    assert meaning(save(PLANS[plan], tmp_path)) == meaning(as_folder(PLANS[plan], tmp_path / "plain"))


@needs_libreoffice
@pytest.mark.parametrize("plan", ["roles", "splits"])
@pytest.mark.parametrize("kind", ["xlsx", "ods"])
def test_libreoffice_saves_the_same_plan(plan, kind, tmp_path):
    saved = resaved(by_openpyxl(PLANS[plan], tmp_path), kind)
    assert meaning(saved) == meaning(as_folder(PLANS[plan], tmp_path / "plain"))


@needs_libreoffice
def test_a_formula_counts_only_once_it_has_been_worked_out(tmp_path):
    book = typed_book(ROLES)
    book["Staff"]["C2"] = "=30/37.5"
    book.save(tmp_path / "formula.xlsx")
    refused = convert(tmp_path / "formula.xlsx")
    assert refused.returncode == 1
    assert "C2" in refused.stderr and "formula" in refused.stderr.partition("C2")[2]
    assert meaning(resaved(tmp_path / "formula.xlsx", "xlsx")) == meaning(as_folder(ROLES, tmp_path / "plain"))
