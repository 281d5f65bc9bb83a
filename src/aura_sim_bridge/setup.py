from setuptools import find_packages, setup

NAME = "aura_sim_bridge"

setup(
    name=NAME,
    version="0.1.0",
    description="Simulated robots behind AURA's robot interface.",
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
            "sim_bridge = aura_sim_bridge.sim_node:main",
            "gazebo_bridge = aura_sim_bridge.gazebo.node:main",
            "gazebo_runner = aura_sim_bridge.gazebo.runner:main",
        ],
    },
)
