"""`aura init`: write a commented starter mission."""

from __future__ import annotations

import argparse
import os
import shlex
from contextlib import suppress
from importlib.resources import files
from pathlib import Path

from aura_core.cli import arguments
from aura_core.mission.model import MissionError
from aura_core.reporting.output import write_new

_SCHEMA = "mission.schema.json"


def add_parser(commands: arguments.Commands) -> argparse.ArgumentParser:
    """Describe the subcommand."""
    parser = commands.add_parser("init", help="write a commented starter mission")
    parser.add_argument(
        "file",
        nargs="?",
        type=arguments.output_path,
        default=Path("mission.yaml"),
        metavar="FILE",
        help="a YAML file that does not exist yet (default: %(default)s)",
    )
    return parser


def run(options: argparse.Namespace) -> None:
    """Carry it out."""
    file: Path = options.file
    if file.suffix.lower() in (".json", ".csv", ".tsv"):
        raise MissionError(f"the starter is YAML, so name it {file.with_suffix('.yaml')}")
    starter = (files("aura_core.examples") / "starter.yaml").read_text(encoding="utf-8")
    write_new(file, f"# yaml-language-server: $schema=./{_SCHEMA}\n{starter}")
    print(f"Wrote {file}")

    # A copy beside the mission works offline, and wherever the folder is moved or shared.
    schema = file.with_name(_SCHEMA)
    if not os.path.lexists(schema):
        with suppress(MissionError):
            text = (files("aura_core.mission.files") / _SCHEMA).read_text(encoding="utf-8")
            write_new(schema, text)
            print(f"Wrote {schema}, which gives editors completion")
    print(f"Next: aura simulate {shlex.quote(str(file))}")
