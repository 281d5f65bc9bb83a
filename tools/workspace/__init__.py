"""Set-up behind ``./run``. It runs before anything is installed, so it uses only the stdlib.

Each step removes its stamp first and writes it last, so an interrupted step is simply done again.
"""

from workspace import build, virtualenv
from workspace.environment import run_environment
from workspace.packages import find_packages
from workspace.settings import Settings
from workspace.state import setup_lock


def prepare(settings: Settings) -> dict[str, str]:
    """Bring the virtual environment and the build up to date; return the environment to run in."""
    packages = find_packages(settings.root)
    if not virtualenv.is_current(settings) or build.outdated(settings, packages):
        with setup_lock(settings.build_dir):
            # Another process may have done the work, or edited sources, while this one waited.
            packages = find_packages(settings.root)
            if not virtualenv.is_current(settings):
                virtualenv.install(settings)
            for package, fingerprint in build.outdated(settings, packages):
                build.build(settings, package, fingerprint)
    return run_environment(settings, packages)
