from teams import StandingTeam, prepare

from ros_dra.territory.handover_states import HandoverState


def test_a_hand_over_passes_through_the_states_of_the_diagram(tmp_path):
    robots = [{"name": "fast", "speed": 0.9}, {"name": "slow", "speed": 0.3}]
    group, seen = StandingTeam(prepare(tmp_path, robots=robots)), [[], []]
    for _ in range(100):
        for robot, states in zip(group.run(1).robots, seen, strict=True):
            if states[-1:] != [state := robot.work.handover.state]:
                states.append(state)
    stories = [" ".join(state.name for state in states) for states in seen]
    assert any("IDLE REQUESTING WRITTEN IDLE" in story for story in stories)
    assert any("ACCEPTING IDLE" in story for story in stories)
    assert [states[-1] for states in seen] == [HandoverState.IDLE] * 2
