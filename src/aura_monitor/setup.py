from setuptools import find_packages, setup

NAME = "aura_monitor"

setup(
    name=NAME,
    version="0.1.0",
    description="AURA's per-robot monitor of task feasibility.",
    maintainer="Aura maintainers",
    maintainer_email="maintainers@users.noreply.aura.example",
    license="Apache-2.0",
    packages=find_packages(include=[NAME, f"{NAME}.*"]),
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
    ],
    extras_require={"test": ["hypothesis", "pytest", "pytest-timeout"]},
    entry_points={
        "console_scripts": [
            "monitor = aura_monitor.monitor_node:main",
        ],
    },
)
