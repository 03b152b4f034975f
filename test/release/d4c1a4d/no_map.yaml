demand: 100
arena: [6, 4]
start: [1, 1]
duration: 60
rule: {name: paper, step: 1.0, node_mapping: "log:1/8", link_mapping: "saturation:20"}
robots:
  - {name: scout, cost: {a: 0.04, b: 2.0}, min: 0, max: 80}
  - {name: mule, cost: {a: 0.03, b: 3.0}, min: 5, max: 80}
  - {name: fox, cost: {weight: 0.0001, centre: 10}, min: 0, max: 80}
events:
  - {at: 20, robot: scout, extra_demand: 20}
