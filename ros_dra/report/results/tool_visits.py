"""When a tool was over each cell: when it covered some part of the cell at once."""

import math

import numpy as np
from scipy.sparse import csr_matrix

from ros_dra.arrays import Floats, Ints, Mask
from ros_dra.floor.cell_graph import Floor
from ros_dra.report.results.floor_pixels import FloorPixels
from ros_dra.simulation.track import sampled_track
from ros_dra.simulation.visits import Visits

_PART = 1 / 8  # a lane along a cell's side covers a third of it at once
_CHUNK = 10_000  # places


def tool_visits(
    pixels: FloorPixels, floor: Floor, radius: float, rows: Floats
) -> tuple[Visits, Floats]:
    """From a track with the tool on. Also how many times over each cell was swept."""
    # Two places this near have no wall between them, and cover much the same.
    step = max(min(pixels.tool.reach / 2, radius), pixels.map.resolution / 3)
    samples = sampled_track(rows, step)
    squares = np.floor(samples[:, 2:] / step).astype(np.int64) @ (2**32, 1)
    _, firsts, places = np.unique(squares, return_index=True, return_inverse=True)
    parts = _parts_covered(pixels, floor, samples[firsts, 2:])
    touched = (parts >= _PART).astype(np.int8)

    joined = np.diff(samples[:, 1]) == 0
    nowhere = len(firsts)
    before = np.r_[nowhere, np.where(joined, places[:-1], nowhere)][: len(places)]
    after = np.r_[np.where(joined, places[1:], nowhere), nowhere][: len(places)]
    (cells, came), (_, left) = (_changes(touched, places, other) for other in (before, after))
    order = np.lexsort((samples[came, 0], cells))
    lines = samples[came, 1].astype(np.int64)
    seen = Visits(cells[order], lines[order], samples[came, 0][order], samples[left, 0][order])

    metres = np.hypot(*np.diff(samples[:, 2:], axis=0).T) * joined
    mean_chord = math.pi * pixels.tool.reach / 2
    return seen, np.bincount(places[1:], metres, nowhere + 1) @ parts / mean_chord


def planned_cells(pixels: FloorPixels, floor: Floor, stations: Floats) -> Mask:
    """Those that a tool visits with room to spare, if it gets to each of the stations."""
    return np.asarray((_parts_covered(pixels, floor, stations) >= 2 * _PART).getnnz(axis=0) > 0)


def _parts_covered(pixels: FloorPixels, floor: Floor, places: Floats) -> csr_matrix:
    """A row for each place, and an empty one. It holds the part of each cell under the tool."""
    count = len(floor)
    sizes = np.bincount(pixels.cells[pixels.coverable] + 1, minlength=count + 1)[1:]
    columns, parts = [np.zeros(0, np.int64)], [np.zeros(0)]
    for spot in pixels.map.to_pixels(places):
        window, view = pixels.footprint.view(spot)
        cells, covered = np.unique(pixels.cells[window][view], return_counts=True)
        columns.append(cells[cells >= 0].astype(np.int64))
        parts.append(covered[cells >= 0] / sizes[columns[-1]].clip(min=1))
    starts = np.cumsum([*map(len, columns), 0])
    table = csr_matrix(
        (np.concatenate(parts), np.concatenate(columns), starts), (len(parts), count)
    )
    # A scrap of floor in a nook goes by the largest cell beside it.
    goes_by = np.arange(count)
    for cell in np.flatnonzero(sizes * pixels.pixel_area < floor.cell_size**2 / 2).tolist():
        goes_by[cell] = max((cell, *floor.sides[cell]), key=sizes.item)
    return table.maximum(table[:, goes_by])


def _changes(touched: csr_matrix, places: Ints, others: Ints) -> tuple[Ints, Ints]:
    """Each cell that is touched at a sample and not at the other, and the sample. Sorted."""
    found = [np.zeros((2, 0), np.int64)]
    for first in range(0, len(places), _CHUNK):
        some = slice(first, first + _CHUNK)
        samples, cells = (touched[places[some]] > touched[others[some]]).nonzero()
        found.append(np.array((cells, first + samples), np.int64))
    cells, samples = np.concatenate(found, axis=1)
    order = np.lexsort((samples, cells))
    return cells[order], samples[order]
