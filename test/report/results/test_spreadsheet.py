import re

import pytest

from ros_dra.report.results.spreadsheet import as_cell

NAMES = ["-y", "'-y", "''=1", "'tis", "José", "007", "TRUE", "a-b", "3-4", "@x"]


@pytest.mark.parametrize(("excel", "mark"), [(False, r"^'(?='*[=+@-])"), (True, "^'")])
def test_the_manuals_rule_gives_each_name_back(excel, mark):
    cells = [as_cell(name, excel) for name in NAMES]
    assert [re.sub(mark, "", cell) for cell in cells] == NAMES
    assert not any(cell[0] in "=+@-" for cell in cells)


def test_other_names_are_as_the_first_release_wrote_them():
    assert [as_cell(name) for name in ("-y", "'tis", "007")] == ["'-y", "'tis", "007"]
