# No map: five roaming robots share out a plain demand, each at a cost that only it knows.
format: 1
title: Roaming robots share a load
demand: 100
arena: [25, 25]
duration: 1200
body: {acceleration: 1.0, turn_rate: 1.5, turn_acceleration: 3.2}
radio: {range: 6.0, loss: 0.3, delay: 1.0}
robots:
  - {name: ash, speed: 1.0, cost: {a: 0.04, b: 2.0}, min: 0, max: 60}
  - {name: birch, speed: 0.8, cost: {a: 0.03, b: 3.0}, min: 0, max: 60}
  - {name: cedar, speed: 1.2, cost: {a: 0.035, b: 4.0}, min: 5, max: 50}
  - {name: elm, speed: 0.9, cost: {a: 0.03, b: 1.0}, min: 0, max: 30}
  - {name: fir, speed: 1.1, cost: {a: 0.06, b: 2.5}, min: 0, max: 60}
events:
  - {at: 400, robot: ash, extra_demand: 40}
  - {at: 700, robot: birch, cost: {a: 0.06, b: 3.0}}
