# From the repository's root:
#   docker build -f docker/Dockerfile -t aura .                             # no RViz or Gazebo
#   docker build -f docker/Dockerfile -t aura:desktop --target desktop .    # with both

# The manifests alone, so that a change to the code installs nothing again.
FROM ros:jazzy-ros-base AS manifests
COPY src /manifests
RUN find /manifests ! -type d ! -name package.xml -delete && find /manifests -type d -empty -delete


FROM ros:jazzy-ros-base AS dependencies
ARG DEBIAN_FRONTEND=noninteractive
COPY --from=manifests /manifests /manifests
# Ubuntu's archive keeps only the latest version of a package, so none can be pinned.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends python3-pip \
    && rosdep update --rosdistro jazzy \
    && rosdep install -y --from-paths /manifests --ignore-src -t buildtool -t build -t exec \
        --skip-keys rviz2 \
    && rm -rf /var/lib/apt/lists/*

# numba goes to /usr/local. --no-deps keeps the NumPy that ROS 2 was compiled against.
COPY tools/requirements/jazzy.txt /manifests/pins.txt
# numba fails to import beside Ubuntu's coverage 7.4, which colcon brings in.
# hadolint ignore=DL3013
RUN pip install --no-cache-dir --break-system-packages --ignore-installed --no-deps \
        --only-binary :all: --constraint /manifests/pins.txt "coverage>=7.6.1" llvmlite numba \
    && python3 -c "import numba; assert numba.njit(lambda: 1)() == 1"

# Ubuntu's own user has the id 1000, which mounted files most often belong to.
RUN userdel --remove ubuntu \
    && useradd --create-home --uid 1000 --shell /bin/bash aura \
    && install -d -o aura -g aura /home/aura/state /home/aura/.cache
COPY docker/entrypoint.sh /usr/local/bin/with-aura
WORKDIR /home/aura
# On SIGTERM, ros2 launch does not wait for its nodes, so a robot's goal would not be cancelled.
STOPSIGNAL SIGINT
ENTRYPOINT ["with-aura"]
CMD ["ros2", "launch", "aura_allocator", "disaster_relief.launch.py", "exit_when_done:=true"]


FROM dependencies AS build
WORKDIR /source
COPY . .
RUN ["/ros_entrypoint.sh", "colcon", "build", "--base-paths", "src", "--merge-install", \
    "--install-base", "/opt/aura", "--cmake-args", "-DBUILD_TESTING=OFF"]


FROM dependencies AS desktop
ARG DEBIAN_FRONTEND=noninteractive
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends \
        ros-jazzy-ros-gz-bridge ros-jazzy-ros-gz-interfaces ros-jazzy-ros-gz-sim ros-jazzy-rviz2 \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/aura /opt/aura
USER 1000


# Last, and so the default.
FROM dependencies AS small
COPY --from=build /opt/aura /opt/aura
USER 1000
