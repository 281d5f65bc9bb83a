"""`aura plan`: plan a mission and explain the plan."""

from __future__ import annotations

import argparse

from aura_core.cli import arguments
from aura_core.reporting.plan_report import plan_mission


def add_parser(commands: arguments.Commands) -> argparse.ArgumentParser:
    """Describe the subcommand."""
    parser = commands.add_parser("plan", help="plan a mission and explain the plan")
    arguments.add_mission(parser)
    arguments.add_planner(parser)
    arguments.add_solve_options(parser, "seeds the planner (default: 0)")
    return parser


def run(options: argparse.Namespace) -> None:
    """Carry it out."""
    solve_options = arguments.solve_options(options)
    report = plan_mission(arguments.read_mission(options), options.planner, solve_options)
    if options.json:
        arguments.print_json(report.as_json())
    else:
        print(report.as_text())
