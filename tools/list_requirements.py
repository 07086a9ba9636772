"""Prints what psacert and its tests need, with all extras, as a requirements file."""

import argparse
import tomllib
from pathlib import Path


def list_requirements(lowest: bool) -> list[str]:
    project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    for_tests = [each for each in extras.pop("dev") if not each.startswith("psacert")]
    for_users = [each for group in (project["dependencies"], *extras.values()) for each in group]
    if lowest:
        for_users = [each.replace(">=", "==") for each in for_users]
        # No test uses import-linter, which needs a newer Rich than psacert does.
        for_tests = [each for each in for_tests if not each.startswith("import-linter")]
    return for_users + for_tests


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--lowest", action="store_true", help="pin what users install to its lowest version"
    )
    print(*list_requirements(parser.parse_args().lowest), sep="\n")
