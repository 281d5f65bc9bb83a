import pytest

from aura_core.mission.files import limits

ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: "#" * (limits.FILE_BYTES + 1), "16 MB"),
        (lambda: "tasks: " + "[" * 100_000, "20 levels"),
        (lambda: '{"a":' * 100_000, "20 levels"),
        (lambda: ALIASES, "1,000,000 values"),
        (lambda: "tasks: &a [*a]", "before its alias"),
        (lambda: "name: " + "x" * 5000, "4096 characters"),
        (lambda: "robots: [" + "{}," * 1001 + "]", "limit of 1,000"),
        (lambda: "tasks: [" + "{}," * 20_001 + "]", "limit of 20,000"),
    ],
)
def test_a_file_over_a_limit_gets_one_problem(problems, make, cause):
    (problem,) = problems(make())
    assert cause in problem.message


def test_a_table_may_reach_the_limit_but_not_pass_it(load, problems):
    table = "id,x,y,capabilities,speed\n" + "".join(f"r{n},0,0,a,1\n" for n in range(1000))
    assert len(load("robots: robots.csv", robots=table).robots) == 1000
    (problem,) = problems("robots: robots.csv", robots=table + "last,0,0,a,1")
    assert "limit of 1,000 robots" in problem.message


def test_the_list_of_problems_ends(problems):
    found = problems("tasks: [" + "{}," * 1000 + "]")
    assert len(found) == limits.PROBLEMS + 1
    assert "more problems" in found[-1].message
