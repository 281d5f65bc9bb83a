# docker compose -f docker/compose.yaml up demo             the simulated mission, in the terminal
# docker compose -f docker/compose.yaml up desktop          the same in RViz
# docker compose -f docker/compose.yaml --profile fleet up  a base station and two Nav2 robots
name: aura

x-small: &small
  build: {context: .., dockerfile: docker/Dockerfile, target: small}
  init: true

x-fleet: &fleet
  <<: *small
  profiles: [fleet]
  network_mode: host
  restart: unless-stopped
  environment:
    ROS_DOMAIN_ID: ${ROS_DOMAIN_ID:-0}
    # Fast DDS would otherwise use shared memory, which does not reach out of the container.
    FASTDDS_BUILTIN_TRANSPORTS: UDPv4

services:
  demo:
    <<: *small
    profiles: [demo]
    environment:
      ROS_AUTOMATIC_DISCOVERY_RANGE: LOCALHOST
    volumes:
      - cache:/home/aura/.cache

  desktop:
    build: {context: .., dockerfile: docker/Dockerfile, target: desktop}
    init: true
    profiles: [desktop]
    command: ros2 launch aura_allocator disaster_relief.launch.py rviz:=true
    environment:
      DISPLAY: ${DISPLAY:-:0}
      QT_X11_NO_MITSHM: "1"
      ROS_AUTOMATIC_DISCOVERY_RANGE: LOCALHOST
    volumes:
      - cache:/home/aura/.cache
      - /tmp/.X11-unix:/tmp/.X11-unix:ro

  # AURA_MISSION is a file in the folder AURA_FILES. Without it, the station starts with no tasks.
  base_station:
    <<: *fleet
    command:
      - ros2
      - launch
      - aura_allocator
      - base_station.launch.py
      - state_dir:=/home/aura/state
      # ros2 launch refuses an empty mission:=, so a harmless argument stands in for it.
      - ${AURA_MISSION:+mission:=/files/}${AURA_MISSION:-rviz:=false}
    volumes:
      - cache:/home/aura/.cache
      - state:/home/aura/state
      - ${AURA_FILES:-../config}:/files:ro

  # One service for each robot. Run it on the robot's computer, beside its Nav2.
  scout_1:
    <<: *fleet
    command: >-
      ros2 launch aura_allocator robot.launch.py
      namespace:=scout_1 capabilities:=search speed:=0.3

  dozer_1:
    <<: *fleet
    command: >-
      ros2 launch aura_allocator robot.launch.py
      namespace:=dozer_1 capabilities:=debris speed:=0.2

volumes:
  cache:  # The compiled planner.
  state:  # The allocator's journal.
