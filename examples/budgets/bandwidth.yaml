# The same robots share 60 Mbit/s. With the same seed, arena and speeds, they roam the same ways.
format: 1
team: bandwidth
demand: 60
arena: [20, 20]
duration: 600
radio: {range: 10, loss: 0.3}
robots:
  - {name: ash, speed: 0.3, min: 1, max: 40}
  - {name: birch, speed: 0.4, min: 1, max: 40}
  - {name: cedar, speed: 0.5, min: 1, max: 40}
  - {name: elm, speed: 0.6, min: 1, max: 40}
