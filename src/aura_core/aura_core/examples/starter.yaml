# A mission for AURA. Edit it, then run:
#   aura check FILE           list its problems
#   aura plan FILE --plot     plan it, and draw the plan
#   aura simulate FILE        run it, and write a replay
# Metres and seconds, unless you write a unit. Times count from the mission's start.
format: 1

# map: town.yaml   # A Nav2 map, relative to this file. Without one, robots go in straight lines.

# `robots: robots.csv` and `tasks: tasks.csv` would read these lists from spreadsheets.
robots:
  - id: scout_1              # Also its ROS namespace.
    capabilities: [search]   # Names of your choice. A robot may have several.
    position: [0, 0]
    speed: 5                 # Metres per second.
  - {id: dozer_1, capabilities: [debris], position: [0, 0], speed: 5}

tasks:
  - id: house_1
    position: [900, 400]
    requires: search         # The capability that the work takes.
    value: 400               # What finishing by the deadline is worth.
    duration: 5 min
    deadline: 640            # The latest finish. Leave it out for none.
    may_need:                # A second robot that the task may turn out to need.
      - capability: debris
        probability: 40%
        known_after: 50      # The work after which the need shows.
        duration: 50         # How long the helper then works.
  - id: house_2
    position: [250, 650]
    requires: search
    value: 400
    duration: 5 min
    release: 10 min          # The earliest start.
    # Probability 0 expects no trouble, and only names whom to call if work stalls.
    may_need: [{capability: debris, probability: 0, known_after: 0, duration: 50}]

  # The dozer takes the farther one first, to be near house_1 in case it is called.
  - {id: rubble_1, position: [750, 250], requires: debris, value: 100, duration: 300, deadline: 20 min}
  - {id: rubble_2, position: [-100, 200], requires: debris, value: 100, duration: 300, deadline: 20 min}

# What really happens in a simulation. The allocator never sees it. All of it is optional.
simulation:
  seed: 1                    # Draws each need that is not fixed below.
  needs:
    house_1: [debris]        # [] would mean that it needs no one.
  obstructions:              # Work stalls unannounced, and here gets going again by itself.
    - {task: house_2, after: 60, recovers_after: 45}
  # events:
  #   - {at: 5 min, fail_robot: dozer_1}
