"""Sweep from south to north, and from alternate ends: ``pass_order: own_order:Northwards``."""

import math


class Northwards:
    def order(self, passes, position):
        for each in sorted(passes, key=lambda each: (each.start[1] + each.end[1], each.start)):
            if math.dist(position, each.end) < math.dist(position, each.start):
                each = each.reversed()
            position = each.end
            yield each
