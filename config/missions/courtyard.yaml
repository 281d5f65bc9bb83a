# About a minute in a yard of 24 by 16 m: small enough to watch in Gazebo in real time.
format: 1
name: courtyard
map: ../maps/courtyard.yaml

robots:
  - {id: scout, capabilities: [search], position: [12, 2], speed: 1, radius: 0.3}
  - {id: dozer_1, capabilities: [debris], position: [12, 2], speed: 1, radius: 0.4}
  - {id: dozer_2, capabilities: [debris], position: [12, 2], speed: 1, radius: 0.4}
  - {id: drone, capabilities: [survey], position: [12, 2], speed: 1.5, radius: 0.3, flying: true}

tasks:
  - id: bakery
    position: [3, 13]
    requires: search
    value: 400
    duration: 10
    deadline: 50
    may_need: [{capability: debris, probability: 0.7, known_after: 4, duration: 5}]
  - {id: workshop, position: [21, 12], requires: search, value: 400, duration: 8, deadline: 90}
  - {id: rubble_1, position: [3, 6.5], requires: debris, value: 100, duration: 15, deadline: 80}
  - {id: rubble_2, position: [12, 13], requires: debris, value: 100, duration: 12, deadline: 90}
  - {id: rubble_3, position: [19, 2.5], requires: debris, value: 100, duration: 12, deadline: 70}
  - {id: east_roof, position: [21, 14], requires: survey, value: 50, duration: 12, deadline: 80}
  - {id: west_yard, position: [3, 2.5], requires: survey, value: 50, duration: 12, deadline: 80}

# What really happens. The allocator never sees this.
simulation:
  needs: {bakery: [debris]}
