"""Print the oldest version that pyproject.toml allows of each dependency: `make oldest`."""

import tomllib
from pathlib import Path

_FOR_DEVELOPERS = ("dev", "benchmark")


def oldest_requirements():
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
    requirements = list(project["dependencies"])
    for extra, listed in project["optional-dependencies"].items():
        if extra not in _FOR_DEVELOPERS:
            requirements += listed
    if unbounded := [each for each in requirements if ">=" not in each]:
        raise SystemExit(f"pyproject.toml gives no lower bound for {', '.join(unbounded)}")
    return [each.replace(">=", "==", 1) for each in requirements]


if __name__ == "__main__":
    print(*oldest_requirements(), sep="\n")
