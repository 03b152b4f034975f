from functools import reduce
from itertools import permutations

from ros_dra.team.member_status import TRANSITIONS, Status
from ros_dra.team.packets import MemberRecord


def test_within_an_incarnation_the_status_only_rises():
    for (status, _), transition in TRANSITIONS.items():
        assert transition.new_incarnation or transition.status > status


def test_records_merge_to_the_same_result_in_any_order():
    records = [
        MemberRecord(0, 1, Status.RETIRED, serial=9, share=1.0),
        MemberRecord(0, 2, Status.MEMBER, serial=5, share=2.0),
        MemberRecord(0, 2, Status.LEAVING, serial=3, share=3.0),
        MemberRecord(0, 2, Status.RETIRED),
    ]
    merged = {reduce(MemberRecord.merged, order) for order in permutations(records)}
    assert merged == {MemberRecord(0, 2, Status.RETIRED, serial=5, share=2.0)}
