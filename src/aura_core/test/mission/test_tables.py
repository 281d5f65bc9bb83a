from pathlib import Path

import pytest

from aura_core.mission.model import Need, Robot, Task

TABLE = """\
id,x,y,requires,value,duration,deadline,need_capability,need_probability,need_known_after,\
need_duration,need2_capability,need2_probability,need2_known_after,need2_duration
007,1.5,2.125,search,400,300,620,debris,0.4,50,60,medic,10%,1 min,5
Café,-3,4,debris,100,120,,,,,,,,,
"""
NEEDS = (Need("debris", 0.4, 50, 60), Need("medic", 0.1, 60, 5))
TASKS = (
    Task("007", (1.5, 2.125), "search", 400, 300, 620, may_need=NEEDS),
    Task("Café", (-3, 4), "debris", 100, 120),
)
HEADER = "id,x,y,requires,value,duration\n"
MISSION = "tasks: tasks.csv"


@pytest.mark.parametrize(
    "table",
    [
        TABLE,
        TABLE.encode("utf-8-sig"),
        TABLE.replace(",", "\t").encode("utf-16"),
        TABLE.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("cp1252"),
        f'sep=,\n"Tasks; north, day 2",,\n\n{TABLE},,,\n\n',
        TABLE.replace(",", " , ").replace("requires", "REQUIRES").replace("need_", "Need "),
        TABLE.replace(",duration,", ",Duration (min),").replace("300", "5").replace("120", "2"),
        "".join(f",{line},\n" for line in TABLE.splitlines()),
    ],
    ids=lambda _: "",
)
def test_every_way_of_saving_gives_the_same_tasks(load, table):
    assert load(MISSION, tasks=table).tasks == TASKS


def test_robots(load):
    table = 'id,capabilities,x,y,speed,radius,flying\nr1,"Search, lift",1,2,18 km/h,30 cm,TRUE'
    robot = Robot("r1", ("search", "lift"), (1, 2), 5, 0.3, True)
    assert load("robots: robots.csv", robots=table).robots == (robot,)


def test_an_ambiguous_number_needs_the_decimal_mark(load, problems):
    table = HEADER.replace(",", ";") + "a;0;0;search;1.200;5"
    (problem,) = problems(MISSION, tasks=table)
    assert (problem.line, problem.field) == (2, "value")
    assert "decimal: comma" in problem.message
    for mark, value in (("comma", 1200), ("point", 1.2)):
        mission = load(f"tasks: {{file: tasks.csv, decimal: {mark}}}", tasks=table)
        assert mission.tasks[0].value == value
    assert load(MISSION, tasks=f"{table},5").tasks[0].value == 1200


def test_another_script_needs_its_encoding(load, problems):
    table = f"{HEADER}Школа,0,0,search,1,5".encode("cp1251")
    assert "encoding: ..." in problems(MISSION, tasks=table)[0].message
    assert load("tasks: {file: tasks.csv, encoding: cp1251}").tasks[0].id == "Школа"
    assert problems("tasks: {file: tasks.csv, encoding: rot13}")[0].field == "encoding"


def test_other_columns_are_ignored_with_a_warning_unless_marked(load):
    mission = load(MISSION, tasks=f"Description,#owner,{HEADER}roof,me,a,0,0,search,1,5")
    (warning,) = (text for text in mission.warnings if "header" in text)
    assert "tasks.csv:1: header: Description: ignored" in warning


@pytest.mark.parametrize(
    ("table", "line", "cause"),
    [
        ("a,0,0,search,1,5", 1, "no header row"),
        ("dedline," + HEADER, 1, "did you mean 'deadline'?"),
        (HEADER.replace("value", "valeu"), 1, "did you mean 'value'?"),
        (HEADER.replace("value,", ""), 1, "missing"),
        ("X," + HEADER, 1, "repeated"),
        (HEADER + "a,0,0,search,1,5,5", 2, "under no heading"),
        (HEADER + "a,,0,search,1,5", 2, "x must be a length"),
        (f'#note,{HEADER}"open,a,0,0,search,1,5\n,b,0,0,search,1,5', 2, "never closed"),
        (f'Title\n#note,{HEADER}"1\n2",a,0,0,search,1,5\n\n,a,0,0,search,1,5', 6, "on line 3"),
    ],
)
def test_refusals_name_the_table_and_its_line(problems, table, line, cause):
    (problem,) = problems(MISSION, tasks=table)
    assert (Path(problem.file).name, problem.line) == ("tasks.csv", line)
    assert cause in problem.message


def test_a_missing_table_is_one_problem_where_it_is_named(problems):
    (problem,) = problems("simulation: {needs: {a: []}}\ntasks: absent.csv")
    assert (Path(problem.file).name, problem.line) == ("mission.yaml", 2)
    assert "absent.csv cannot be read" in problem.message
