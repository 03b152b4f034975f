map: rooms_map.yaml
start: [1.25, 1.25]
duration: 90
radio: {loss: 0.2}
robots:
  - {name: scout, speed: 0.8}
  - {name: mule, speed: 0.3, endurance: 3600}
  - {name: fox, speed: 0.5}
  - {name: reserve, spare: true}
events:
  - {at: 30, robot: mule, min: 8}
