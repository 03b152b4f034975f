import math

import numpy as np
from scipy.spatial.transform import Rotation

from ros_dra.motion.transform_tree import MAX_FRAMES, Transform, TransformTree, compose

STILL = (0.0, 0.0, 0.0), (0.0, 0.0, 0.0, 1.0)


def test_a_chain_composes_as_scipys_rotations_do():
    tree, frames = TransformTree(), ["base_link", "base_footprint", "odom", "map"]
    turns, shifts = Rotation.random(3, 1), np.random.default_rng(1).normal(size=(3, 3))
    position, rotation = np.zeros(3), Rotation.identity()
    for k in range(3):
        tree.set(frames[k], Transform(frames[k + 1], tuple(shifts[k]), tuple(turns[k].as_quat())))
        position, rotation = turns[k].apply(position) + shifts[k], turns[k] * rotation
    tree.set("map", Transform("earth", (9.0, 9.0, 9.0), STILL[1]))
    at, quaternion = compose(tree.chain("base_link", "map"))
    assert np.allclose(at, position)
    assert np.allclose(Rotation.from_quat(quaternion).as_matrix(), rotation.as_matrix())


def test_a_zero_quaternion_anywhere_gives_no_number():
    chain = [Transform("odom", *STILL), Transform("map", STILL[0], (0.0, 0.0, 0.0, 0.0))]
    assert math.isnan(compose(chain)[0][0])


def test_a_repeated_stamp_is_no_newer():
    tree = TransformTree()
    for stamp, arrived, expected in [(5.0, 1.0, 1.0), (5.0, 2.0, 1.0), (6.0, 3.0, 3.0)]:
        tree.set("odom", Transform("map", *STILL, stamp, arrived))
        assert tree.frames["odom"].arrived == expected


def test_a_loop_and_a_flood_of_frames_are_bounded():
    tree = TransformTree()
    for k in range(2 * MAX_FRAMES):
        tree.set(str(k), Transform(str(k ^ 1), *STILL))
    assert len(tree.chain("0", "map")) == len(tree.frames) == MAX_FRAMES
