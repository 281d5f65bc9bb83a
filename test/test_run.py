"""The ``./run`` script, called as a user would call it."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

RUN = Path(__file__).resolve().parents[1] / "run"


def run(*arguments, cwd, **variables):
    """Call ./run with no ROS 2 sourced and a build directory that does not exist yet."""
    env = {
        "PATH": os.environ["PATH"],
        "AURA_PYTHON": sys.executable,
        "AURA_BUILD_DIR": str(cwd / "out"),
        "PIP_NO_INDEX": "1",
        **variables,
    }
    return subprocess.run([RUN, *arguments], cwd=cwd, env=env, capture_output=True, text=True)


def assert_refused(result, *phrases):
    assert result.returncode == 1
    assert result.stdout == ""
    assert "Traceback" not in result.stderr
    for phrase in phrases:
        assert phrase in result.stderr


def test_help_needs_no_setup(tmp_path):
    result = run(cwd=tmp_path)
    assert result.returncode == 0
    assert "./run demo" in result.stdout
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("variable", "value", "remedy"),
    [
        ("AURA_PYTHON", "/no/such/python", "Python 3.10 or newer"),
        ("AURA_ROS_DISTRO", "humble", "jazzy or kilted"),
        ("AURA_BUILD_DIR", "two words", "without spaces"),
        ("AURA_PIP_CONSTRAINTS", "missing.txt", "not a file"),
    ],
)
def test_bad_setting_is_named_with_its_remedy(tmp_path, variable, value, remedy):
    assert_refused(run("true", cwd=tmp_path, **{variable: value}), variable, value, remedy)


def test_someone_elses_directory_is_not_built_in(tmp_path):
    precious = tmp_path / "out" / "build" / "notes.txt"
    precious.parent.mkdir(parents=True)
    precious.write_text("keep")
    assert_refused(run("true", cwd=tmp_path), "new or empty directory")
    assert precious.read_text() == "keep"


@pytest.mark.skipif(os.uname().machine != "x86_64", reason="the wheels are for x86-64")
def test_missing_build_tools_are_all_named(tmp_path):
    (tmp_path / "bash").symlink_to(shutil.which("bash"))
    result = run("true", cwd=tmp_path, PATH=str(tmp_path))
    assert_refused(result, "C++ compiler", "sudo apt install build-essential cmake")


@pytest.mark.skipif("_AURA_ADDED_PATHS" not in os.environ, reason="needs ./run's finished set-up")
class TestOnceSetUp:
    @pytest.fixture(autouse=True)
    def _same_build_directory(self, monkeypatch):
        monkeypatch.setenv("AURA_BUILD_DIR", str(Path(sys.prefix).parent))

    def test_command_keeps_its_directory_arguments_and_exit_code(self, tmp_path):
        command = [RUN, "sh", "-c", 'pwd -P; echo "$0"; exit 7', "a  $b *"]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert result.stdout == f"{tmp_path}\na  $b *\n"
        assert result.returncode == 7

    def test_command_does_not_inherit_pythons_ignored_signals(self):
        assert subprocess.call([RUN, "sh", "-c", "kill -PIPE $$"]) == -signal.SIGPIPE

    def test_unknown_command(self):
        result = subprocess.run([RUN, "no-such-command"], capture_output=True, text=True)
        assert result.returncode == 127
        assert "no-such-command: command not found" in result.stderr
