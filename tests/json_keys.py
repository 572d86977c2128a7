"""Describes what `--json` prints: the exit status, and each key with the kinds of its values.

A release freezes this with `python -m tests.json_keys > tests/frozen/json-keys-COMMIT.json`.
"""

import contextlib
import io
import json
import shutil
import tempfile
from pathlib import Path

EXAMPLES = Path(__file__).parent.parent / "examples"
# They run in this order, in a folder that holds the examples.
COMMANDS = """\
validate sample_10.sol sample_10.broken.sol missing.sol
validate sample_10.sol --mode five
instances list sample sample-teams
instances show sample_10
instances show team_10
instances fetch sample
solvers
bound sample_10 --deadline 100 -o proof.json
validate sample_10.sol --certificate proof.json
solve sample_10 -o best.sol --certificate best.json
solve team_10 --solver rule -o team_10.sol
validate team_10.sol
front sample_10 --solver nsga2 --evaluations 200 -o front
front sample_10 --mode five --solver nsga2 --evaluations 200 -o five
records sample_10 team_10
records sample_10 --mode pareto
records sample_10 --mode five
check --solver cheapest.py:cheapest --examples 2
run --set sample --solver sls --mode do --mode co --runs 2 -o first
run sample_10 sample_30 --solver cheapest.py:cheapest --mode do --mode co --runs 2 -o second
compare first second
submit first --name first --board board
leaderboard board
""".splitlines()


def printed(commands):
    """Runs the commands in the current folder."""
    from msrcpsp_bench.cli import main

    shutil.copytree(EXAMPLES, ".", dirs_exist_ok=True)
    found = {}
    for command in commands:
        with contextlib.redirect_stdout(io.StringIO()) as output:
            status = main([*command.split(), "--json"])
        keys = {key for line in output.getvalue().splitlines() for key in _keys(json.loads(line))}
        found[command] = {"status": status, "keys": sorted(keys)}
    return found


def _keys(value, path=""):
    """Such as `violations[].kind` and `violations[].kind: str`. Null says nothing of the kind."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield (inner := f"{path}.{key}".lstrip("."))
            yield from _keys(item, inner)
    elif isinstance(value, list):
        for item in value:
            yield from _keys(item, f"{path}[]")
    elif value is not None:
        yield f"{path}: {'number' if type(value) in (int, float) else type(value).__name__}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        print(json.dumps(printed(COMMANDS), indent=1))
