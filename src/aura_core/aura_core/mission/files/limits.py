"""Bounds on a mission's files, well above real use, so that no file can hang the reader."""

FILE_BYTES = 16_000_000
NESTING = 20
VALUES = 1_000_000
"""Keys, values, lists and mappings in one file. An alias counts as all that it stands for."""
VALUE_CHARACTERS = 4096
ROBOTS = 1000
TASKS = 20_000
CAPABILITIES_PER_ROBOT = 100
NEEDS_PER_TASK = 16
EVENTS = 20_000
OBSTRUCTIONS = 20_000
COLUMNS = 200
PROBLEMS = 1000
MAP_PIXELS = 25_000_000
MAP_SIDE = 30_000
MAP_CORNERS = 1_000_000
"""Convex corners of a map's walls, at which paths can turn. Noise has four for each speck."""
