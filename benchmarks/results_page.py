"""Measure some parts, and write each to the results page with its commit and the machine."""

import argparse
import os
import platform
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from parts import EXTRAS, STANDARD

HERE = Path(__file__).resolve().parent
PAGE = HERE.parent / "docs" / "benchmarks.md"
PARTS = STANDARD | EXTRAS


def measure(command, data):
    """What a command prints, and its seconds of processor time. None if it fails."""
    script, *words = (word.replace("DATA", str(data)) for word in command.split())
    with tempfile.TemporaryFile("w+") as output:
        process = subprocess.Popen([sys.executable, HERE / script, *words], stdout=output)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = status
        output.seek(0)
        return None if status else (output.read(), usage.ru_utime + usage.ru_stime)


def merged(outputs):
    """Tables with the same head become one. Other lines are kept as they were printed."""
    tables, other = {}, []
    for lines in map(str.splitlines, outputs):
        for line, after in zip(lines, [*lines[1:], ""], strict=True):
            if not line.startswith("|"):
                other += [line] * bool(line.strip())
            elif is_rule(after):
                rows = tables.setdefault(line, [line, after])
            elif not is_rule(line):
                rows.append(line)
    printed = [["```text", *other, "```"]] if other else []
    return "\n\n".join(map("\n".join, [*tables.values(), *printed]))


def is_rule(line):
    return bool(re.fullmatch(r"(\|:?-+:?)+\|", line))


def provenance():
    """The commit and the machine."""

    def git(*words):
        done = subprocess.run(["git", "-C", HERE.parent, *words], capture_output=True, text=True)
        return done.stdout.strip()

    commit = git("rev-parse", "--short", "HEAD") or "an unknown commit"
    changed = " with changes" if git("status", "--porcelain", "ros_dra", "benchmarks") else ""
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    processor = model[1] if model else platform.machine()
    return f"{commit}{changed}, on {len(os.sched_getaffinity(0))} cores of {processor}"


def with_part(page, name, text):
    """The page with one part's block replaced. The words round it stay."""
    start, end = f"<!-- {name} -->\n", f"<!-- end of {name} -->\n"
    before, found, rest = page.partition(start)
    after = rest.partition(end)[2]
    return f"{before}{'' if found else chr(10)}{start}{text}\n{end}{after}"


def main():
    parser = argparse.ArgumentParser(prog="benchmarks/run", description=__doc__)
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help="(default: all but the extras)")
    add(
        "--data", type=Path, default=os.environ.get("ROS_DRA_DATA"), help="(default: $ROS_DRA_DATA)"
    )
    add("--page", type=Path, default=PAGE, help="(default: docs/benchmarks.md)")
    add("--list", action="store_true", help="name the parts")
    args = parser.parse_args()
    if args.list:
        print(f"standard  {' '.join(STANDARD)}\nextras    {' '.join(EXTRAS)}")
        return 0
    names = list(dict.fromkeys(args.parts or STANDARD))
    if unknown := [name for name in names if name not in PARTS]:
        parser.error(f"no part is named '{unknown[0]}'. --list names them.")
    needs_data = any("DATA" in command for name in names for command in PARTS[name].commands)
    if needs_data and not (args.data and (args.data / "maps").is_dir()):
        parser.error(
            "give --data, a folder that holds maps/. docs/benchmarks.md says what it needs."
        )
    if not args.page.is_file():
        parser.error(f"{args.page} is not a file.")
    stamp, failed = provenance(), []
    for alone in (False, True):
        with ThreadPoolExecutor(1 if alone else len(os.sched_getaffinity(0))) as pool:
            running = {
                name: [pool.submit(measure, command, args.data) for command in PARTS[name].commands]
                for name in names
                if PARTS[name].alone == alone
            }
            for name, futures in running.items():
                if not all(results := [future.result() for future in futures]):
                    failed.append(name)
                    continue
                outputs, seconds = zip(*results, strict=True)
                text = (
                    f"{merged(outputs)}\n\n*`benchmarks/run {name}` at {stamp}: "
                    f"{sum(seconds) / 60:.1f} minutes of processor time.*"
                )
                args.page.write_text(with_part(args.page.read_text(), name, text))
                print(f"{name}\n\n{text}\n", flush=True)
    if failed:
        print(f"These failed, and keep their old figures: {', '.join(failed)}", file=sys.stderr)
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
