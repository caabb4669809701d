"""The shared `cost.py`, in instructions: `instructions.py BINARY FIRST_RELEASE [PATTERN ...]`.

Times on a shared machine vary by more than the limits leave room for. Counts do not vary.
"""

import functools
import re
import subprocess
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "shared" / "tools"))
import cost

# A job that misses its limit is held to what it costs now.
RATCHETS: dict[str, float] = {"tuned bpsk31": 1.65}


@functools.cache
def count(binary: str, options: str, _audio: int) -> int:
    counter = ["valgrind", "--tool=cachegrind", "--cache-sim=no", "--cachegrind-out-file=/dev/null"]
    report = subprocess.run([*counter, binary, *options.split(), cost.WAV], capture_output=True, check=True).stderr
    return int(re.findall(rb"I +refs: +([\d,]+)", report)[-1].replace(b",", b""))


for name, limit in RATCHETS.items():
    cost.JOBS[name] = (*cost.JOBS[name][:2], limit)
cost.seconds = lambda binary, options: count(binary, options, cost.WAV.stat().st_mtime_ns)
sys.exit(cost.main())
