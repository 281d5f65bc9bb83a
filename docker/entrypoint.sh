#!/bin/bash
# Runs a command with ROS 2 and AURA sourced.
set -e
# shellcheck source=/dev/null
source /opt/aura/setup.bash
exec "$@"
