format: 1
title: Every key that goes with a map
map: rooms_map.yaml
keepout: keepout_map.yaml
boundary: [[0, 0], [7.5, 0], [7.5, 4], [0, 4]]
start: [1.25, 1.25]
sweep_width: 60 cm
robot_radius: 0.23
grid_angle: 0
body: {acceleration: 1.0, turn_rate: 86 deg/s, turn_acceleration: 3.2}
radio: {range: 5, loss: 20%, delay: 0.5, wall_factor: 0.8, neighbours: 8}
rule: auto
rate: 2 Hz
job: patrol
zones:
  - {name: door, area: [[3, 2.5], [5, 2.5], [5, 4], [3, 4]], priority: 2}
chargers: [[0.5, 3.5], [7, 3.5, 1.57]]
cover: true
retire_after: 10min
duration: 1min
seed: 4
time_scale: 10
solid: true
robots:
  - {name: scout, speed: 0.8, actual_speed: 0.7, endurance: 2h, recharge: 20min}
  - {name: mule, body: turtlebot4, start: [6, 1], max_area: 9, min: 1}
  - {name: fox, speed: 0.5, max: 20, cost: {a: 3, b: 1, c: 2}}
  - {name: Robot 4, body: point}
  - {name: "007", speed: 1 km/h, cost: {weight: 0.01, centre: 2}}
  - {name: reserve, spare: true}
events:
  - {at: 5, block: [5, 2, 5.5, 2.5]}
  - {at: 10, unblock: [5, 2, 5.5, 2.5]}
  - {at: 12, robot: scout, speed: 0.6, actual_speed: 0.5, battery: 90%}
  - {at: 14, robot: fox, min: 1, max: 15, cost: {a: 2}}
  - {at: 16, robot: mule, max_area: 8}
  - {at: 18, range: 6, loss: 0.1, delay: 0}
  - {at: 20, robot: fox, action: crash}
  - {at: 22, robot: fox, action: restart}
  - {at: 24, robot: mule, action: wipe}
  - {at: 26, robot: "007", action: leave}
  - {at: 28, robot: Robot 4, action: retire}
  - {at: 30, robot: reserve, action: join}
  - {at: 32, action: pause}
  - {at: 34, action: resume}
