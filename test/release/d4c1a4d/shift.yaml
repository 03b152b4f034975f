map: rooms_map.yaml
start: [1.25, 1.25]
radio: {range: 5, loss: 0.2}
duration: 300
chargers: [[0.5, 3.5]]
robots:
  - {name: scout, speed: 0.8, endurance: 4000, recharge: 80}
  - {name: mule, speed: 0.3}
  - {name: fox, speed: 0.5}
events:
  - {at: 20, robot: mule, action: pause}
  - {at: 30, robot: mule, action: resume}
  - {at: 40, robot: fox, action: crash}
  - {at: 180, robot: fox, action: restart}
  - {at: 190, robot: scout, battery: 0.2}
