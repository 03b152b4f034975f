map: askew_map.yaml
duration: 90
robots:
  - {name: scout, speed: 0.8}
  - {name: mule, speed: 0.3, endurance: 3600}
  - {name: fox, speed: 0.5}
  - {name: reserve, spare: true}
