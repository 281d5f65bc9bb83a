import pytest

from aura_core.mission.files import MissionFileError, load_mission


@pytest.fixture
def load(tmp_path):
    """Load a mission given as text or bytes, beside an optional tasks.csv or robots.csv."""

    def write(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    def load(content, name="mission.yaml", **tables):
        for table, rows in tables.items():
            write(f"{table}.csv", rows)
        return load_mission(write(name, content))

    return load


@pytest.fixture
def problems(load):
    """The problems of a mission that must not load."""

    def problems(*args, **kwargs):
        with pytest.raises(MissionFileError) as caught:
            load(*args, **kwargs)
        return caught.value.problems

    return problems
