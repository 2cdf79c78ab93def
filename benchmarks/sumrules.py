"""Time `rgic sumrules pmssm SCENARIO` for every shipped scenario, search and start-up included.

    python benchmarks/sumrules.py [SCENARIO ...]

The exit status is 1 if one of them misses the target, or has another count than is expected.
"""

import json
import subprocess
import sys
import time
from pathlib import Path

TARGET = 30  # seconds
EXPECTED = Path(__file__).parents[1] / "tests" / "expected" / "sumrules.json"


def measure(scenario: str) -> tuple[int, float]:
    """Return the number of rules, and the seconds that the command takes."""
    command = [sys.executable, "-m", "rgic", "sumrules", "pmssm", scenario, "--format", "json"]
    start = time.perf_counter()
    output = subprocess.check_output(command)
    return json.loads(output)["count"], time.perf_counter() - start


def main() -> int:
    scenarios = json.loads(EXPECTED.read_text())["scenarios"]
    measure("gauge_unification")  # fills the kernel cache
    missed = False
    print(f"{'scenario':32}{'rules':>6}{'seconds':>9}  (target {TARGET})")
    for name in sys.argv[1:] or scenarios:
        count, seconds = measure(name)
        met = seconds <= TARGET and count == scenarios[name]["count"]
        missed |= not met
        print(f"{name:32}{count:6}{seconds:9.1f}{'' if met else '  missed'}", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
