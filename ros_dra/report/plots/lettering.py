"""Users' own text in pictures: keep it literal, and find a font that has its letters."""

import logging
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

_USUAL = "DejaVu Sans"


def literal(text: str, letters: int) -> str:
    """On one line, cut short, and not to be read as mathematics."""
    text = " ".join(text.split())
    return (text if len(text) <= letters else text[: letters - 1] + "…").replace("$", r"\$")


@contextmanager
def lettering(texts: Iterable[str]) -> Iterator[None]:
    """Make and draw figures inside this. It warns once if no installed font has some letters."""
    wanted = {ord(letter) for text in texts for letter in text if letter.isprintable()}
    lacking = wanted - _letters_of(font_manager.findfont(_USUAL))
    families = [_USUAL]
    if lacking:
        family, found = _best_font(wanted, lacking)
        # Before version 3.6, matplotlib draws a text in one font alone.
        falls_back = matplotlib.__version_info__ >= (3, 6)
        if family and (falls_back or len(found) > len(wanted - lacking)):
            families = [_USUAL, family] if falls_back else [family]
            lacking = lacking - found if falls_back else wanted - found
    if lacking:
        logging.getLogger(__name__).warning(
            f"warning: no font here has '{''.join(map(chr, sorted(lacking)[:8]))}', so the picture "
            "shows boxes. Install one that has, such as the package fonts-noto-cjk."
        )
    finder = logging.getLogger(font_manager.__name__)
    level = finder.level
    finder.setLevel(logging.ERROR)  # it complains of a font that has no bold
    try:
        with matplotlib.rc_context({"font.family": families}), warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*(Glyph|does not support)")
            yield
    finally:
        finder.setLevel(level)


def _best_font(wanted: set[int], lacking: set[int]) -> tuple[str | None, set[int]]:
    """The font with most of the lacking letters, and all the wanted ones that it has."""
    paths = sorted(font_manager.findSystemFonts(), key=lambda p: ("Bold" in p, "Sans" not in p, p))
    best, found = None, set[int]()
    for path in paths:
        its = wanted & _letters_of(path)
        if len(its & lacking) > len(found & lacking):
            best, found = path, its
        if lacking <= found:
            break
    if best is None:
        return None, found
    font_manager.fontManager.addfont(best)  # it may have been installed after matplotlib's list
    return FT2Font(best).family_name, found


def _letters_of(path: str) -> set[int]:
    with suppress(OSError, RuntimeError):
        font = FT2Font(path)
        return set(font.get_charmap()) if font.scalable else set()
    return set()
