"""Run the named benchmarks, or all of them, each in a fresh process on one thread."""

import os
import platform
import subprocess
import sys
from importlib.metadata import version

NAMES = [
    "peer",
    "models",
    "release",
    "drafts",
    "proofs",
    "shares",
    "measures",
    "curves",
    "maps",
    "scaling",
    "accuracy",
    "variants",
    "reading",
    "coverage",
    "panels",
    "drags",
    "tutorials",
    "website",
]
ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")


def main(names: list[str]) -> None:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"There is no benchmark {', '.join(unknown)}. Choose from {', '.join(NAMES)}.")
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "qutip"))
    print(f"{os.cpu_count()} CPUs, {platform.machine()}, Python {platform.python_version()}")
    print(libraries)
    for name in names or NAMES:
        print(f"\n## {name}\n", flush=True)
        command = [sys.executable, "-m", f"benchmarks.{name}"]
        subprocess.run(command, env=os.environ | ONE_THREAD, check=True)


main(sys.argv[1:])
