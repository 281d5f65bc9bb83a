"""`aura study`: its statistics, its files and going on after an interruption."""

import csv

import pytest

from aura_core.cli import main
from aura_core.experiments import pool
from aura_core.experiments.scenarios import disaster_relief
from aura_core.experiments.summary import Mean, Row, summarise
from aura_core.planning.assess import assess
from aura_core.planning.planners import solve
from aura_core.planning.situation import Situation
from aura_core.reporting.csv_files import write_csv

SMALL = "--environments 2 --values 0.5 --planners greedy,sgat"


@pytest.fixture
def study(tmp_path):
    return lambda words: main(["study", "--jobs", "1", "--output", str(tmp_path), *words.split()])


@pytest.fixture
def trials_run(monkeypatch):
    """The methods of the trials that are run from now on."""
    labels, run_trial = [], pool.run_trial
    monkeypatch.setattr(pool, "run_trial", lambda t: labels.append(t.method.label) or run_trial(t))
    return labels


def read(path):
    with path.open(newline="") as stream:
        return list(csv.DictReader(stream))


def test_an_interval_is_students():
    assert Mean.of([1, 2, 3]) == Mean(2, pytest.approx(4.3027 / 3**0.5, rel=1e-4))
    assert Mean.of([7]) == Mean(7, None)


def test_differences_are_paired_and_an_environment_counts_once():
    rows = [
        Row(setting, seed, method, 10 * seed + setting + extra, 0, 0, ())
        for setting in (1, 2)
        for seed in range(3)
        for method, extra in (("aura", 0), ("other", 4))
    ]
    overall = summarise(rows)[-1]
    assert (overall.setting, overall.method, overall.environments) == (None, "other", 3)
    assert overall.loss_percent == Mean.of([5.5, 15.5, 25.5])
    assert overall.loss_over_aura == Mean(4, 0)


def test_csv_keeps_formulas_as_text_and_negative_numbers_as_numbers(tmp_path):
    write_csv(tmp_path / "a.csv", "abcdef", [["=1+1", "-x", " @y", -2.5, None, 'a,"b"']])
    assert list(read(tmp_path / "a.csv")[0].values()) == [
        "'=1+1",
        "'-x",
        "' @y",
        "-2.5",
        "",
        'a,"b"',
    ]


def test_worker_processes_give_the_loss_of_the_plan_for_each_seed(study, tmp_path):
    assert study(f"robust {SMALL} --jobs 2") == 0
    rows = read(tmp_path / "robust-trials.csv")
    assert len(rows) == 4
    for row in rows:
        situation = Situation.at_start(
            disaster_relief(seed=int(row["environment"]), probability=0.5)
        )
        loss = assess(situation, solve(situation, row["planner"])).expected_loss_percent
        assert float(row["loss_percent"]) == pytest.approx(loss)
        missed = 400 * float(row["missed_search"]) + 100 * float(row["missed_debris"])
        assert 100 * missed / 2400 == pytest.approx(loss)
    assert (tmp_path / "robust.png").read_bytes().startswith(b"\x89PNG")


def test_a_study_goes_on_where_it_was_interrupted(study, tmp_path, trials_run):
    study(f"robust {SMALL}")
    whole = [row["loss_percent"] for row in read(tmp_path / "robust.csv")]
    kept = tmp_path / "robust.jsonl"
    kept.write_bytes(kept.read_bytes()[:-20])
    trials_run.clear()
    study(f"robust {SMALL}")
    study(f"robust {SMALL}")
    assert trials_run == ["sgat"]
    assert [row["loss_percent"] for row in read(tmp_path / "robust.csv")] == whole


def test_a_changed_setting_reruns_only_what_it_affects(study, tmp_path, trials_run):
    words = "scalability --environments 1 --values 4 --planners aura,greedy,ctas-hr --iterations 50"
    for change in ("", "--ctas-budget 3", "--iterations 60", "--planners greedy --fresh"):
        assert study(f"{words} {change}") == 0
    assert trials_run == ["aura", "greedy", "ctas-hr", "ctas-hr", "aura", "greedy"]
    assert (tmp_path / "scalability-time.png").exists()


def test_the_resilient_ablation_runs_every_variant_in_closed_loop(study, tmp_path):
    words = "resilient --ablation --environments 1 --values 0.01 --outcomes 1 --iterations 200"
    assert study(words) == 0
    solves = {
        r["planner"]: int(r["solves"]) for r in read(tmp_path / "resilient-ablation-trials.csv")
    }
    assert len(solves) == 5
    assert 1 < solves["aura-reactive"] < solves["aura"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("robust --planners best", "no planner 'best'"),
        ("robust --values 2", "probability: must be at most 1"),
        ("robust --outcomes 2", "resilient"),
        ("robust --jobs 0", "jobs"),
        ("resilient --values 0", "decay"),
        ("scalability --values 4.5", "whole number"),
        ("scalability --environments 0", "environments"),
    ],
)
def test_bad_input_is_refused_before_any_work(study, tmp_path, capsys, words, message):
    assert study(words) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
