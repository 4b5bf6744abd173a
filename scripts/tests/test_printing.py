"""The workbooks of plans and rotas, as LibreOffice prints them."""

import re
import shutil
import subprocess

import pytest

from support.common import gramsat, solve

pytestmark = pytest.mark.skipif(
    not (shutil.which("soffice") and shutil.which("pdftotext")), reason="LibreOffice or pdftotext is absent"
)
WEEK = re.compile("Mon.*Tue.*Wed.*Thu.*Fri.*Sat.*Sun")


def pages_of(book):
    profile = f"-env:UserInstallation={(book.parent / 'profile').as_uri()}"
    subprocess.run(["soffice", profile, "--headless", "--convert-to", "pdf", book.name], cwd=book.parent, check=True)
    text = subprocess.check_output(["pdftotext", "-layout", book.with_suffix(".pdf"), "-"], text=True)
    return text.split("\f")


def printed_pages(folder, people, last_day, **sheets):
    plan = folder / "plan"
    plan.mkdir()
    sheets["staff"] = "Name,Wage" + "".join(f"\nAssistant {n},{10 + n}" for n in range(1, people + 1))
    sheets["rules"] = f"Rule,Value\nfirst day,2027-03-01\nlast day,{last_day}"
    for name, text in sheets.items():
        (plan / f"{name}.csv").write_text(text)
    solve([plan], 600, "-o", folder / "rota.xlsx")
    return pages_of(folder / "rota.xlsx")


def test_a_week_of_chosen_times_fits_one_page_across(tmp_path):
    demand = "Date,From,To,Shop floor,Stockroom\ndaily,09:00,17:00,1,1"
    pages = printed_pages(tmp_path, 4, "2027-03-07", demand=demand)
    assert any(WEEK.search(page) and "Assistant 4" in page for page in pages)


def test_every_week_of_a_ward_has_the_names(tmp_path):
    shifts = "Shift,From,To\nDay,08:00,16:00"
    pages = printed_pages(tmp_path, 5, "2027-03-28", demand="Date,Day\ndaily,2", shifts=shifts)
    weeks = [page for page in pages if WEEK.search(page)]
    assert sum(len(re.findall("Sun", line)) for page in weeks for line in page.splitlines() if WEEK.search(line)) == 4
    assert all("Assistant 5" in page for page in weeks)


def test_each_sheet_of_a_new_plan_fits_one_page_across(tmp_path):
    subprocess.run([gramsat(), "new", tmp_path / "plan.xlsx", "--kind", "ward"], check=True)
    text = "".join(pages_of(tmp_path / "plan.xlsx"))
    assert re.search("Name +Min hours +Max hours +Wage +Tags", text)
    assert re.search("Rule +Value +Who +Weight", text)
