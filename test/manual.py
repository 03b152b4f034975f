"""The examples in the manual."""

import re
import shlex

from support import ROOT


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def commands(page, language="sh"):
    """The words after each 'ros-dra' that begins a line."""
    text = "".join(blocks(page, language)).replace("\\\n", "")
    lines = re.findall(r"^(?:\$ )?ros-dra ([a-z]+ .*)", text, re.MULTILINE)
    return [tuple(shlex.split(line, comments=True)) for line in lines]
