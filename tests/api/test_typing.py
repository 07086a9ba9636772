import subprocess
import sys
from pathlib import Path

from tests.test_docs import blocks

PROGRAM = """
import gzip, io, pathlib, numpy, psacert
data = psacert.encode([(1, 2)])
psacert.encode(pathlib.Path("g"), plan=b"")
psacert.read_graph([gzip.open("g"), "h"])
psacert.dump(psacert.loads(data), io.BytesIO())
psacert.verify(data, numpy.zeros((1, 2)), coloring=psacert.decode(data, avoid={1: 2}))
colors: dict[str, int] = dict(psacert.recover(psacert.load("g")))
psacert.encode(numpy.eye(2), format="matrix", project="columns")
psacert.encode("g", method="dsatur")  # wrong
psacert.color("g", projekt=1)  # wrong
psacert.encode(3)  # wrong
psacert.decode(psacert.Graph("g"))  # wrong
psacert.read_graph(io.StringIO())  # wrong
psacert.write_coloring(psacert.decode(data), 1)  # wrong
"""


def test_the_manual_passes_strict_typing_and_wrong_arguments_do_not():
    command = [sys.executable, "-m", "mypy", "--config-file=", "--follow-imports=silent"]
    command += ["--strict", "--ignore-missing-imports"]
    root = Path(__file__).parents[2]
    program = "".join(blocks(root / "docs/api.md", "python")) + PROGRAM
    result = subprocess.run([*command, "-c", program], cwd=root, capture_output=True, text=True)
    flagged = {int(line.split(":")[1]) for line in result.stdout.splitlines() if "error:" in line}
    lines = enumerate(program.splitlines(), 1)
    assert flagged == {number for number, line in lines if line.endswith("# wrong")}, result.stderr
