"""`aura study`: run one of the paper's studies."""

from __future__ import annotations

import argparse
from dataclasses import replace
from pathlib import Path

from aura_core.cli import arguments
from aura_core.experiments.designs import FULL, QUICK, Design
from aura_core.experiments.methods import parse_names
from aura_core.mission.model import MissionError
from aura_core.reporting.output import check_writable

_OVERRIDES = (
    "methods",
    "values",
    "environments",
    "outcomes",
    "budget",
    "ctas_budget",
    "iterations",
)


def add_parser(commands: arguments.Commands) -> argparse.ArgumentParser:
    """Describe the subcommand."""
    parser = commands.add_parser(
        "study",
        help="run one of the paper's studies",
        description="Writes CSV and plots. Run it again to go on after an interruption.",
    )
    add = parser.add_argument
    add("study", choices=list(FULL))
    add("--quick", action="store_true", help="a small form that takes under two minutes")
    add(
        "--output",
        type=arguments.output_path,
        default=Path("aura-results"),
        metavar="FOLDER",
        help="where the results go (default: %(default)s)",
    )
    who = parser.add_mutually_exclusive_group().add_argument
    who("--planners", dest="methods", type=parse_names, metavar="A,B", help="only these planners")
    who("--ablation", action="store_true", help="aura, and aura with each of its parts turned off")
    add("--environments", type=int, metavar="N", help="how many random missions for each value")
    add(
        "--values",
        type=_numbers,
        metavar="X,Y",
        help="the probabilities (robust), decays (resilient) or numbers of tasks (scalability)",
    )
    add("--outcomes", type=int, metavar="N", help="resilient: runs in each mission; 8 is all")
    add("--budget", type=float, metavar="SECONDS", help="for a solve of aura or a plug-in")
    add("--iterations", type=int, metavar="N", help="moves for aura, in place of its budget")
    add("--ctas-budget", type=float, metavar="SECONDS", help="for a solve of CTAS (paper: 600)")
    add("--jobs", type=int, metavar="N", help="processes to use (default: one for each core)")
    add("--fresh", action="store_true", help="run trials again even if their results are kept")
    return parser


def run(options: argparse.Namespace) -> None:
    """Carry it out."""
    from aura_core.experiments.store import Store
    from aura_core.experiments.studies import run_study
    from aura_core.experiments.summary import summarise
    from aura_core.reporting import study_plots, study_report

    design = _design(options)
    stem = design.study + "-ablation" * options.ablation + "-quick" * options.quick
    endings = [".csv", "-trials.csv", ".png", *["-time.png"] * (design.study == "scalability")]
    paths = [options.output / f"{stem}{ending}" for ending in endings]
    kept = options.output / f"{design.study}.jsonl"
    for path in (*paths, kept):
        check_writable(path)
    rows = run_study(design, Store(kept), options.jobs, fresh=options.fresh)

    summaries = summarise(rows)
    study_report.write_summaries(paths[0], design, summaries)
    study_report.write_trials(paths[1], design, rows)
    study_plots.plot_losses(paths[2], design, summaries)
    for path in paths[3:]:
        study_plots.plot_run_times(path, design, summaries)
    print(study_report.study_as_text(design, summaries))
    print(f"Wrote {', '.join(path.name for path in paths)} in {options.output.absolute()}")


def _design(options: argparse.Namespace) -> Design:
    design = (QUICK if options.quick else FULL)[options.study]
    if options.outcomes is not None and design.outcomes is None:
        raise MissionError(f"--outcomes is for the resilient study: {design.study} has no runs")
    given = {name: value for name in _OVERRIDES if (value := getattr(options, name)) is not None}
    return replace(design.ablated() if options.ablation else design, **given)


def _numbers(text: str) -> tuple[float, ...]:
    try:
        return tuple(dict.fromkeys(map(float, text.split(","))))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not like 10,20") from None
