# A team of real robots. Every robot and operator has this same file, and the same map.
format: 1
title: A team of real robots
map: office.yaml
start: [10.5, 2.5]    # the start position, in the map's frame
sweep_width: 0.5
robot_radius: 0.3     # for Nav2, 0.13 m more than its own robot_radius
body: turtlebot4      # or limits: {acceleration: 0.5, turn_rate: 1.5, turn_acceleration: 2.0}
radio: {range: 10}    # how near two robots must be to hear each other for certain
robots:
  - {name: scout, speed: 0.3}    # a TurtleBot 4 keeps to 0.306 unless its safety_override is full
  - {name: mule, speed: 0.2}
  - {name: badger, speed: 0.25}
  - {name: reserve, speed: 0.3, spare: true}
