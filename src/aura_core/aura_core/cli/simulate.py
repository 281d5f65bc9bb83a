"""`aura simulate`: run a mission in closed loop, without ROS."""

from __future__ import annotations

import argparse

from aura_core.cli import arguments
from aura_core.execution.monitor import MonitorSettings
from aura_core.execution.settings import CoordinatorSettings
from aura_core.reporting.run_report import event_line, run_as_json, run_as_text
from aura_core.simulation.closed_loop import simulate


def add_parser(commands: arguments.Commands) -> argparse.ArgumentParser:
    """Describe the subcommand."""
    parser = commands.add_parser("simulate", help="run a mission in the 2D world, without ROS")
    arguments.add_mission(parser)
    arguments.add_planner(parser)
    arguments.add_solve_options(
        parser, "seeds the planner, and draws the needs in place of the file's seed"
    )
    parser.add_argument(
        "--decay",
        type=float,
        default=MonitorSettings().decay,
        metavar="BETA",
        help="a full stall confirms a need after 1 / BETA seconds (default: %(default)s)",
    )
    parser.add_argument("--no-replan", action="store_true", help="keep the first plan throughout")
    parser.add_argument(
        "--reactive", action="store_true", help="ignore a stall until it confirms a need"
    )
    return parser


def run(options: argparse.Namespace) -> None:
    """Carry it out."""
    settings = CoordinatorSettings(
        planner=options.planner,
        options=arguments.solve_options(options),
        replan=not options.no_replan,
        proactive=not options.reactive,
    )
    monitor = MonitorSettings(decay=options.decay)
    recording = simulate(arguments.read_mission(options).with_seed(options.seed), settings, monitor)
    if options.json:
        arguments.print_json(run_as_json(recording))
    else:
        print(*map(event_line, recording.events), "", run_as_text(recording), sep="\n")
