# No map: eight roaming robots of unequal speed share out a plain demand.
format: 1
title: Roaming robots
demand: 100
arena: [20, 20]
duration: 600
radio: {range: 10}
robots: 8
