# Four roaming robots share 400 W. A weight is the watts that are drawn for each one that is used.
format: 1
team: power
demand: 400
arena: [20, 20]
duration: 600
radio: {range: 10, loss: 0.3}
robots:
  - {name: ash, speed: 0.3, min: 20, max: 150, weight: 1.1}
  - {name: birch, speed: 0.4, min: 20, max: 150, weight: 1.25}
  - {name: cedar, speed: 0.5, min: 20, max: 150, weight: 1.1}
  - {name: elm, speed: 0.6, min: 20, max: 150, weight: 1.4}
