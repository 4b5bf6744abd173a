"""The converters, on small synthetic files whose answers can be worked out by hand."""

import json
import sys

import pytest

from support.common import ROOT, gramsat, solve, timed

SCENARIO = """SCENARIO = tiny

WEEKS = 1

SKILLS = 1
Nurse

SHIFT_TYPES = 2
Day (2,3)
Night (1,7)

FORBIDDEN_SHIFT_TYPES_SUCCESSIONS
Day 0
Night 1 Day

CONTRACTS = 1
Full (2,4) (2,5) (2,7) 0 1

NURSES = 1
N1 Full 1 Nurse
"""
HISTORY = "HISTORY\n0 tiny\n\nNURSE_HISTORY\nN1 0 0 Day 2 2 0\n"
WEEK = f"""WEEK_DATA
tiny

REQUIREMENTS
Day Nurse (1,1) {"(0,0) " * 5}(0,1)
Night Nurse {"(0,0) " * 7}

SHIFT_OFF_REQUESTS = 1
N1 Any Tue
"""


def converted(folder, script, *words):
    run = timed([sys.executable, ROOT / "scripts" / script, *words])
    assert run.code == 0, run.err
    (folder / "instance.json").write_text(run.out)
    return folder / "instance.json"


def verdict(instance, rows):
    return timed([gramsat(), "check", instance, "-", "--json"], stdin=json.dumps({"rows": rows})).json()


def test_inrc2_costs(tmp_path):
    for name, text in {"Sc-tiny": SCENARIO, "H0-tiny-0": HISTORY, "WD-tiny-0": WEEK}.items():
        (tmp_path / f"{name}.txt").write_text(text)
    instance = converted(tmp_path, "from_inrc2.py", tmp_path, "tiny_0_0")

    def cost(week):
        row = [{"D": "Day/Nurse", "N": "Night/Nurse", "-": "off"}[day] for day in week]
        return verdict(instance, [row])["objective"]

    # Sunday unfilled, and a day too few.
    assert cost("D------") == 30 + 20
    # A fourth day shift in a row, on the day asked off; a weekend too many, and half of one.
    assert cost("DD----D") == 15 + 10 + 30 + 30
    # The request, Sunday unfilled, a single day off, and a single day of work.
    assert cost("DN-N---") == 10 + 30 + 30 + 30
    assert cost("DND----") is None


CHALLENGE = """week_length = 3; nb_workers = 2; min_daysoff = 1; max_daysoff = 2; min_work = 2; max_work = 2;
nb_shifts = 2; temp_req = [| 1, 1, 0 | 1, 1, 0 |]; shift_name = ["D", "N"];
shift_block_min = [2, 2]; shift_block_max = [3, 3];
nb_forbidden = 1; forbidden_before = [2]; forbidden_after = [1]; forbidden_daysoff = [GAP]; % a comment
"""
COURSE = """scheduleLength = 3; numberEmployees = 2; minDaysOff = 1; maxDaysOff = 2; minDaysWork = 2; maxDaysWork = 2;
shiftNames = ["D", "N"]; minDaysShift = [2, 2]; maxDaysShift = [3, 3]; requirements = [| 1, 1, 0, | 1, 1, 0, |];
"""
NO_PAIRS, ONE_PAIR = "array2d({},1..2,[])", "[| 2, 1 |]"


@pytest.mark.parametrize(
    ("text", "status"),
    [
        (CHALLENGE.replace("GAP", "false"), "optimal"),
        (CHALLENGE.replace("GAP", "true"), "infeasible"),
        (f"{COURSE} forbiddenShifts2 = {ONE_PAIR}; forbiddenShifts3 = {NO_PAIRS};", "optimal"),
        (f"{COURSE} forbiddenShifts2 = {NO_PAIRS}; forbiddenShifts3 = {ONE_PAIR};", "infeasible"),
    ],
)
def test_the_only_rotation_has_one_day_off_between_nights_and_days(text, status, tmp_path):
    (tmp_path / "rota.dzn").write_text(text)
    assert solve([converted(tmp_path, "from_dzn.py", tmp_path / "rota.dzn")], 60)[0]["status"] == status


def test_a_wrong_file_is_named(tmp_path):
    (tmp_path / "other.dzn").write_text("n = 8;")
    run = timed([sys.executable, ROOT / "scripts" / "from_dzn.py", tmp_path / "other.dzn"])
    assert run.code == 1 and "other.dzn: 'scheduleLength' is missing" in run.err


INRC1 = """<SchedulingPeriod><StartDate>2010-01-01</StartDate><EndDate>2010-01-10</EndDate>
<ShiftTypes><Shift ID="E"/><Shift ID="L"/></ShiftTypes>
<Patterns><Pattern ID="0" weight="7"><PatternEntries>
  <PatternEntry><ShiftType>L</ShiftType><Day>Any</Day></PatternEntry>
  <PatternEntry><ShiftType>E</ShiftType><Day>Any</Day></PatternEntry></PatternEntries></Pattern></Patterns>
<Contracts><Contract ID="0"><WeekendDefinition>SaturdaySunday</WeekendDefinition>
  <MaxConsecutiveWorkingDays on="1" weight="100">3</MaxConsecutiveWorkingDays>
  <MaxConsecutiveWorkingWeekends on="1" weight="1000">1</MaxConsecutiveWorkingWeekends>
  <CompleteWeekends weight="10000">true</CompleteWeekends>
  <UnwantedPatterns><Pattern>0</Pattern></UnwantedPatterns></Contract></Contracts>
<Employees><Employee ID="a"><ContractID>0</ContractID></Employee></Employees>
<CoverRequirements>COVER</CoverRequirements>
<DayOffRequests><DayOff weight="2"><EmployeeID>a</EmployeeID><Date>2010-01-01</Date></DayOff></DayOffRequests>
</SchedulingPeriod>"""


@pytest.mark.parametrize(("days", "cost"), [("LEEE------", 2 + 7 + 100), ("-EE-----L-", 1000 + 10000)])
def test_inrc1_costs(days, cost, tmp_path):
    cover = "<DateSpecificCover><Date>2010-01-{:02}</Date><Cover><Shift>{}</Shift><Preferred>1</Preferred></Cover>"
    covers = [cover.format(day, shift) + "</DateSpecificCover>" for day, shift in enumerate(days, 1) if shift != "-"]
    (tmp_path / "ward.xml").write_text(INRC1.replace("COVER", "".join(covers)))
    assert solve([converted(tmp_path, "from_inrc1.py", tmp_path / "ward.xml")], 60)[0]["objective"] == cost
