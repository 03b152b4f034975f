# Eight unequal robots leave one start position with equal shares of an office floor.
format: 1
title: An office floor
map: office.yaml
start: [10.5, 2.5]
sweep_width: 0.5
robot_radius: 0.2
duration: 2400
time_scale: 20
seed: 1
body: {acceleration: 1.0, turn_rate: 1.5, turn_acceleration: 3.2}
radio: {range: 6.0, loss: 0.2, delay: 0.5}
robots:
  - {name: scout, speed: 1.0}
  - {name: mule, speed: 0.3}
  - {name: hare, speed: 0.8}
  - {name: badger, speed: 0.5}
  - {name: swift, speed: 0.9}
  - {name: toad, speed: 0.4}
  - {name: fox, speed: 0.7}
  - {name: otter, speed: 0.6}
events:
  # The scout's wheels slow down, and nobody is told. Watch the lap times part and meet again.
  - {at: 200, robot: scout, actual_speed: 0.4}
