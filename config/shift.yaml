# Six unequal robots keep an office floor fresh, while they take turns at three chargers.
format: 1
title: A shift on an office floor
map: office.yaml
start: [10.5, 2.5]
duration: 3000
time_scale: 25
seed: 1
body: {acceleration: 1.0, turn_rate: 1.5, turn_acceleration: 3.2}
radio: {range: 6.0, loss: 0.2, delay: 0.5}
chargers: [[9.0, 1.0], [10.5, 1.0], [12.0, 1.0]]
robots:    # their batteries are small, so that there is something to see in two minutes
  - {name: scout, speed: 1.0, endurance: 3000, recharge: 600}
  - {name: mule, speed: 0.3, endurance: 3000, recharge: 600}
  - {name: hare, speed: 0.8, endurance: 3000, recharge: 600}
  - {name: badger, speed: 0.5, endurance: 3000, recharge: 600}
  - {name: swift, speed: 0.9, endurance: 3000, recharge: 600}
  - {name: toad, speed: 0.4, endurance: 3000, recharge: 600}
