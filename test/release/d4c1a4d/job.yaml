map: rooms_map.yaml
start: [1.25, 1.25]
radio: {range: 5, loss: 0.2}
job: once
robots: [{name: scout, speed: 0.8}, {name: mule, speed: 0.3}, {name: fox, speed: 0.5}]
