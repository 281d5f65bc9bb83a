# Four scouts search houses while four dozers clear rubble. Any house may turn out to be blocked.
# Metres and seconds; times count from the mission's start.
format: 1
name: disaster_relief

robots:
  - {id: scout_1, capabilities: [search], position: [1000, 1000], speed: 5}
  - {id: scout_2, capabilities: [search], position: [1000, 1000], speed: 5}
  - {id: scout_3, capabilities: [search], position: [1000, 1000], speed: 5}
  - {id: scout_4, capabilities: [search], position: [1000, 1000], speed: 5}
  - {id: dozer_1, capabilities: [debris], position: [1000, 1000], speed: 5}
  - {id: dozer_2, capabilities: [debris], position: [1000, 1000], speed: 5}
  - {id: dozer_3, capabilities: [debris], position: [1000, 1000], speed: 5}
  - {id: dozer_4, capabilities: [debris], position: [1000, 1000], speed: 5}

tasks:
  # These two are known to be at risk, so the first plan puts dozers to work near them.
  - id: school
    position: [300, 1650]
    requires: search
    value: 400
    duration: 300
    deadline: 680
    may_need: [{capability: debris, probability: 0.6, known_after: 50, duration: 50}]
  - id: clinic
    position: [1700, 1550]
    requires: search
    value: 400
    duration: 300
    deadline: 660
    may_need: [{capability: debris, probability: 0.3, known_after: 50, duration: 50}]

  # No trouble is expected at these two. Probability 0 only names whom to call if work stalls.
  - id: library
    position: [350, 450]
    requires: search
    value: 400
    duration: 300
    deadline: 760
    may_need: [{capability: debris, probability: 0, known_after: 0, duration: 50}]
  - id: market
    position: [1750, 250]
    requires: search
    value: 400
    duration: 300
    deadline: 760
    may_need: [{capability: debris, probability: 0, known_after: 0, duration: 50}]

  - {id: rubble_1, position: [520, 1450], requires: debris, value: 100, duration: 300, deadline: 800}
  - {id: rubble_2, position: [1480, 1700], requires: debris, value: 100, duration: 300, deadline: 800}
  - {id: rubble_3, position: [750, 750], requires: debris, value: 100, duration: 300, deadline: 750}
  - {id: rubble_4, position: [1200, 800], requires: debris, value: 100, duration: 300, deadline: 750}
  - {id: rubble_5, position: [850, 1750], requires: debris, value: 100, duration: 300, deadline: 1300}
  - {id: rubble_6, position: [1750, 1050], requires: debris, value: 100, duration: 300, deadline: 1300}
  - {id: rubble_7, position: [250, 900], requires: debris, value: 100, duration: 300, deadline: 1300}
  - {id: rubble_8, position: [1400, 250], requires: debris, value: 100, duration: 300, deadline: 1300}

# What really happens. The allocator never sees this.
simulation:
  needs: {school: [debris], clinic: []}
  obstructions:
    - {task: library, after: 40, recovers_after: 45}  # The scout finds another way in.
    - {task: market, after: 200}                      # It does not.
