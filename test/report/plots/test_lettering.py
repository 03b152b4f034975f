import warnings

import matplotlib
import pytest
from matplotlib import font_manager
from matplotlib.figure import Figure

from ros_dra.report.plots.lettering import lettering

ONLY_IN_STIX = "\N{MATHEMATICAL BOLD SCRIPT CAPITAL A}"


def draw(text, tmp_path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with lettering([text]):
            families = matplotlib.rcParams["font.family"]
            figure = Figure()
            figure.text(0, 0, text)
            figure.savefig(tmp_path / "out.png")
    return families, [w for w in caught if "Glyph" in str(w.message)]


@pytest.fixture
def stix_alone(monkeypatch):
    monkeypatch.setattr(
        font_manager, "findSystemFonts", lambda: [font_manager.findfont("STIXGeneral:bold:italic")]
    )


def test_an_installed_font_that_has_the_letters_is_used(tmp_path, caplog, stix_alone):
    families, caught = draw(ONLY_IN_STIX, tmp_path)
    assert families[-1] == "STIXGeneral"
    assert not caught
    assert not [record for record in caplog.records if record.name.startswith("ros_dra")]


def test_with_none_there_is_one_warning(tmp_path, caplog, stix_alone):
    _, caught = draw("一号機と二号機", tmp_path)
    assert not caught
    assert ["fonts-noto-cjk" in record.message for record in caplog.records] == [True]
