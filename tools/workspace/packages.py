"""The ROS packages under src/, and which of their files a build depends on."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from xml.etree import ElementTree

from workspace.console import SetupError
from workspace.state import digest

_PYTHON_PACKAGING = ("package.xml", "setup.py", "setup.cfg", "pyproject.toml")


@dataclass(frozen=True)
class Package:
    """One ROS package of this repository."""

    name: str
    path: Path
    is_python: bool
    dependencies: frozenset[str]

    def fingerprint(self) -> str:
        """Return a value that changes exactly when the package must be built again.

        Python modules are imported from the sources and data files are installed as links, so for
        a Python package only its packaging and the names of its data files count.
        """
        skipped = {"test", "build", "dist", *([self.name] if self.is_python else [])}
        parts = []
        for file in _files(self.path, skipped):
            name = str(file.relative_to(self.path))
            content_counts = not self.is_python or name in _PYTHON_PACKAGING
            parts.append((name, file.read_bytes() if content_counts else b""))
        return digest(str(self.path), parts)


def find_packages(root: Path) -> list[Package]:
    """Return the packages in src/, each after those it depends on."""
    found = [
        _read_manifest(manifest)
        for manifest in sorted(root.glob("src/*/package.xml"))
        if not manifest.with_name("COLCON_IGNORE").exists()
    ]
    by_name = {package.name: package for package in found}
    graph = {package.name: sorted(package.dependencies & by_name.keys()) for package in found}
    try:
        return [by_name[name] for name in TopologicalSorter(graph).static_order()]
    except CycleError as error:
        cycle = " -> ".join(error.args[1])
        raise SetupError(f"packages depend on each other: {cycle}. Fix a package.xml.") from None


def _read_manifest(manifest: Path) -> Package:
    try:
        xml = ElementTree.parse(manifest).getroot()
    except ElementTree.ParseError as error:
        raise SetupError(f"{manifest} is not valid XML: {error}") from None
    name = xml.findtext("name", "").strip()
    if not name:
        raise SetupError(f"{manifest} has no <name>. Add the package's name.")
    return Package(
        name=name,
        path=manifest.parent,
        is_python=xml.findtext("export/build_type", "").strip() == "ament_python",
        dependencies=frozenset((tag.text or "").strip() for tag in xml if "depend" in tag.tag),
    )


def _files(top: Path, skipped: set[str]) -> Iterator[Path]:
    """Yield the source files below ``top`` in a fixed order, through links to directories."""
    for folder, subfolders, names in os.walk(top, followlinks=True):
        at_top = Path(folder) == top
        subfolders[:] = sorted(
            name for name in subfolders if _is_source(name) and not (at_top and name in skipped)
        )
        for name in sorted(filter(_is_source, names)):
            if (file := Path(folder, name)).is_file():
                yield file


def _is_source(name: str) -> bool:
    return not name.startswith(".") and not name.endswith(("~", "__pycache__", ".egg-info"))
