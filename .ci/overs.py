"""The shared `traffic.py`, with the same arguments. A cell that misses its limit is held to what it measures now."""

import contextlib
import io
import re
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "shared" / "tools"))
import traffic

# For a case and a heading, the most that may be wrong: overs that are not whole and ghosts, or modes.
RATCHETS: dict[tuple[str, str], int] = {
    ("tuned lone_callers_bpsk500", "tuned"): 7,
    ("tuned short_blocks_bpsk500", "tuned"): 1,
    ("scan lone_callers_bpsk500", "tuned"): 7,
    ("scan splatter", "scan+"): 22,
}


def faults(figure: str) -> int:
    if counts := re.match(r"(\d+)/(\d+)(?: and (\d+) ghosts)?", figure):
        return int(counts[2]) - int(counts[1]) + int(counts[3] or 0)
    return int(figure.split()[0]) if "wrong" in figure else sys.maxsize


def main() -> int:
    with contextlib.redirect_stdout(io.StringIO()) as report:
        status = traffic.main()
    print(report.getvalue(), end="")
    misses = [
        (" ".join(line.split()[:2]), *cell.removesuffix("!").split(" ", 1))
        for line in report.getvalue().splitlines()
        for cell in line[32:].strip().split("  ")
        if cell.endswith("!")
    ]
    worse = [miss for miss in misses if faults(miss[2]) > RATCHETS.get((miss[0], miss[1]), -1)]
    print(f"{len(misses) - len(worse)} cells are held by a ratchet, and {len(worse)} are worse: {worse}")
    return int(bool(worse) or bool(status and not misses))


sys.exit(main())
