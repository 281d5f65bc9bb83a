"""`aura generate`: write a random mission of the paper's kind."""

from __future__ import annotations

import argparse

from aura_core.cli import arguments
from aura_core.experiments.obstructions import obstructed_relief
from aura_core.experiments.scenarios import disaster_relief
from aura_core.mission.files import dump_mission
from aura_core.mission.model import MissionError, check_range
from aura_core.reporting.output import write_new

_MOST = 100_000


def add_parser(commands: arguments.Commands) -> argparse.ArgumentParser:
    """Describe the subcommand."""
    parser = commands.add_parser("generate", help="write a random disaster relief mission")
    add = parser.add_argument
    add(
        "file",
        nargs="?",
        type=arguments.output_path,
        metavar="FILE",
        help="a YAML file that does not exist yet (default: standard output)",
    )
    add("--robots", type=int, default=8, metavar="N", help="(default: %(default)s)")
    add("--tasks", type=int, default=12, metavar="N", help="(default: %(default)s)")
    add("--search-robots", type=int, metavar="N", help="how many robots search (default: half)")
    add("--search-tasks", type=int, metavar="N", help="how many are searches (default: a third)")
    add("--seed", type=int, default=0, metavar="N", help="(default: %(default)s)")
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument(
        "--probability",
        type=_probability,
        default=(0.2, 0.5),
        metavar="P",
        help="that a search needs debris cleared, or a range to draw from (default: 0.2,0.5)",
    )
    kind.add_argument(
        "--decay",
        type=float,
        metavar="BETA",
        help="obstruct every search unannounced, with deadlines that suit a monitor of this decay",
    )
    return parser


def run(options: argparse.Namespace) -> None:
    """Carry it out."""
    check_range("robots", options.robots, 1, _MOST)
    check_range("tasks", options.tasks, 0, _MOST)
    check_range("seed", options.seed)
    if options.file and options.file.suffix.lower() in (".json", ".csv", ".tsv"):
        raise MissionError(f"the mission is YAML, so name it {options.file.with_suffix('.yaml')}")
    size = options.robots, options.tasks, options.seed
    kinds = {"search_robots": options.search_robots, "search_tasks": options.search_tasks}
    if options.decay is None:
        text = dump_mission(disaster_relief(*size, **kinds, probability=options.probability))
    else:
        text = f"# Its deadlines suit a monitor with a decay of {options.decay:g}.\n"
        text += dump_mission(obstructed_relief(*size, **kinds, decay=options.decay).drawn())
    if options.file:
        write_new(options.file, text)
        print(f"Wrote {options.file}")
    else:
        print(text, end="")


def _probability(text: str) -> tuple[float, float]:
    low, comma, high = text.partition(",")
    try:
        return float(low), float(high if comma else low)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not like 0.4 or 0.2,0.5") from None
