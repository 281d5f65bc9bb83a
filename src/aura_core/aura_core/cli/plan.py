"""`aura plan`: plan a mission and explain the plan."""

from __future__ import annotations

import argparse
from pathlib import Path

from aura_core.cli import arguments
from aura_core.reporting.output import check_writable
from aura_core.reporting.plan_report import plan_mission


def add_parser(commands: arguments.Commands) -> argparse.ArgumentParser:
    """Describe the subcommand."""
    parser = commands.add_parser("plan", help="plan a mission and explain the plan")
    arguments.add_mission(parser)
    arguments.add_planner(parser)
    arguments.add_solve_options(parser, "seeds the planner (default: 0)")
    parser.add_argument(
        "--plot",
        nargs="?",
        type=arguments.output_path,
        const=Path("aura_plan.png"),
        metavar="FILE",
        help="draw the plan as PNG, SVG or PDF, by the suffix (default: %(const)s)",
    )
    return parser


def run(options: argparse.Namespace) -> None:
    """Carry it out."""
    solve_options = arguments.solve_options(options)
    if options.plot:
        from aura_core.reporting.plan_plot.figure import plot_format

        plot_format(options.plot)
        check_writable(options.plot)
    report = plan_mission(arguments.read_mission(options), options.planner, solve_options)
    if options.plot:
        report.save_plot(options.plot)  # First, so that a closed pipe does not cost the picture.
    if options.json:
        arguments.print_json(report.as_json())
    else:
        print(report.as_text())
    if options.plot:
        arguments.announce(options, "Plot", options.plot)
