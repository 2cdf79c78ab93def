"""Time and memory at the limits: python benchmarks/limits.py [refusals] [growth]

Each case is a whole process. A refusal must exit with 2 within 2 s and 500 MB. Below the limits,
ten times the input may take at most fifteen times the time and the memory. Times are CPU seconds.
"""

import itertools
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

MSSM = Path(__file__).parent.parent / "models" / "mssm.rge"
XYZ = "real x, y, z\nbeta(y) = 0\nbeta(z) = 0\n"


class Run(NamedTuple):
    status: int
    seconds: float
    megabytes: float


def measure(text: str, command: str, *arguments: str, suffix: str = ".rge") -> Run:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "input" + suffix)
        path.write_text(text, encoding="utf-8")
        argv = [sys.executable, "-m", "rgic", command, str(path), *arguments]
        process = subprocess.Popen(argv, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    return Run(process.returncode, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def chain(first: str, step: str, length: int) -> str:
    lets = [f"let a{i + 1} = {step.replace('#', f'a{i}')}" for i in range(length)]
    return "\n".join([XYZ, f"let a0 = {first}", *lets, f"beta(x) = a{length}"])


def long_beta(terms: int) -> str:
    """Return a model in 20 variables, with one beta of that many different terms."""
    names = [f"x{i}" for i in range(20)]
    products = itertools.islice(itertools.combinations_with_replacement(names, 6), terms)
    long = "\n  + ".join(f"{i % 97 + 1}/7*{'*'.join(p)}" for i, p in enumerate(products))
    others = [f"beta({name}) = {name}" for name in names[1:]]
    return "\n".join([f"real {', '.join(names)}", *others, f"beta(x0) = {long}"])


def mssm_copies(count: int) -> str:
    """Return that many MSSMs side by side; each name gets the number of its copy."""
    text = re.sub(r"(?m)#.*|^(model|latex) .*", "", MSSM.read_text(encoding="utf-8"))
    kept = "const|real|complex|hermitian|let|beta|Tr|dagger|conj|transpose"
    name = re.compile(rf"\b(?!(?:{kept})\b)[A-Za-z]\w*")
    return "\n".join(name.sub(rf"\g<0>_{copy}", text) for copy in range(count))


def refusals() -> bool:
    aliases = ["a0: &a0 [x, x]", *(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]" for i in range(60))]
    cases = {
        "(x+y+z)^100000": XYZ + "beta(x) = (x + y + z)^100000",
        "(x+y+z)^1000": XYZ + "beta(x) = (x + y + z)^1000",
        "Y[9999,9999]": "real Y[9999,9999]\nbeta(Y) = Y",
        "100,000 brackets": XYZ + "beta(x) = " + "(" * 100_000 + "x" + ")" * 100_000,
        "lets that square a sum": chain("x + y + z", "#*#", 100),
        "lets that square a number": chain("2", "#*#", 100),
        "9,000 lets in a chain": chain("x", "# + y", 9000),
        "det of a 20x20 matrix": "real Y[20,20]\nbeta(Y) = det(Y)",
        "inverse of a 64x64 matrix": "real Y[64,64]\nbeta(Y) = inv(Y)",
        "cube of a 64x64 matrix": "complex Y[64,64]\nbeta(Y) = Y*dagger(Y)*Y",
        "a number of 100,000 digits": XYZ + "beta(x) = " + "9" * 100_000,
        "a file of 20 MB": XYZ + "beta(x) = x" + " + x" * 5_000_000,
        "aliases that double.yaml": "\n".join(aliases),
        "100,000 brackets.yaml": "model: " + "[" * 100_000,
        "100,000 brackets.toml": "model = " + "[" * 100_000,
    }
    passed = True
    for name, text in cases.items():
        run = measure(text, "check", suffix=Path(name).suffix or ".rge")
        good = run.status == 2 and run.seconds <= 2 and run.megabytes <= 500
        print(f"{name:32}{run.seconds:6.1f} s{run.megabytes:6.0f} MB", "" if good else "MISSED")
        passed &= good
    return passed


def growth() -> bool:
    families = {
        "10,000 and 100,000 terms": (long_beta(10_000), long_beta(100_000), "x1/x2 + x0"),
        "1 and 10 MSSMs": (mssm_copies(1), mssm_copies(10), "M1_0/g1_0^2"),
    }
    passed = True
    for name, (small, large, expression) in families.items():
        for command in (["check"], ["beta"], ["verify", expression]):
            a, b = measure(small, *command), measure(large, *command)
            good = a.status == b.status < 2
            good &= b.seconds <= 15 * a.seconds and b.megabytes <= 15 * a.megabytes
            figures = "".join(f"{r.seconds:6.1f} s{r.megabytes:6.0f} MB" for r in (a, b))
            print(f"{name:26}{command[0]:6}{figures}", "" if good else "MISSED", flush=True)
            passed &= good
    return passed


if __name__ == "__main__":
    parts = [part for part in (refusals, growth) if part.__name__ in sys.argv or not sys.argv[1:]]
    outcomes = [part() for part in parts]
    sys.exit(not all(outcomes))
