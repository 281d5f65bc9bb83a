"""Time reading 1,000 against 10,000 tasks in each format. Linear growth gives a ratio near 10."""

from __future__ import annotations

import csv
import json
import random
import tempfile
import time
from pathlib import Path
from typing import Any

import yaml

from aura_core.mission.files import load_mission

SMALL, LARGE = 1000, 10_000
REPEATS = 3
ROBOT = {"id": "scout", "capabilities": ["search", "debris"], "position": [0, 0], "speed": 5}
NEED = {"capability": "debris", "probability": 0.4, "known_after": 50, "duration": 50}


def make_tasks(count: int) -> list[dict[str, Any]]:
    """Tasks at random places, each with a deadline and a need."""
    draws = random.Random(0)
    return [
        {
            "id": f"house_{number}",
            "position": [round(draws.uniform(0, 2000), 2) for _ in "xy"],
            "requires": "search",
            "value": 400,
            "duration": 300,
            "deadline": draws.randrange(400, 9000),
            "may_need": [dict(NEED)],
        }
        for number in range(count)
    ]


def write_table(path: Path, tasks: list[dict[str, Any]]) -> None:
    """Write the tasks as CSV."""
    keys = ("id", "requires", "value", "duration", "deadline")
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow([*keys, "x", "y", *(f"need_{key}" for key in NEED)])
        for task in tasks:
            writer.writerow([*(task[key] for key in keys), *task["position"], *NEED.values()])


def write_mission(folder: Path, form: str, count: int) -> Path:
    """Write a mission of `count` tasks, and return the file to load."""
    tasks = make_tasks(count)
    document: dict[str, Any] = {"robots": [ROBOT], "tasks": tasks}
    if form == "csv":
        write_table(folder / "tasks.csv", tasks)
        document["tasks"] = "tasks.csv"
    path = folder / ("mission.json" if form == "json" else "mission.yaml")
    path.write_text(json.dumps(document, indent=2) if form == "json" else yaml.safe_dump(document))
    return path


def seconds_to_read(form: str, count: int) -> float:
    """The least processor time of several readings."""
    times = []
    with tempfile.TemporaryDirectory() as folder:
        path = write_mission(Path(folder), form, count)
        for _ in range(REPEATS):
            start = time.process_time()
            assert len(load_mission(path).tasks) == count
            times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    """Print the times as a Markdown table."""
    print(f"libyaml: {'yes' if yaml.__with_libyaml__ else 'no'}\n")
    print(f"| Format | {SMALL:,} tasks | {LARGE:,} tasks | Ratio |\n|---|---|---|---|")
    for form in ("yaml", "json", "csv"):
        small, large = seconds_to_read(form, SMALL), seconds_to_read(form, LARGE)
        print(f"| {form.upper()} | {small:.2f} s | {large:.2f} s | {large / small:.1f} |")


if __name__ == "__main__":
    main()
