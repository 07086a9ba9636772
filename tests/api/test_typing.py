import subprocess
import sys
from pathlib import Path

PROGRAM = """
import gzip, io, pathlib, numpy, psacert
data = psacert.encode([(1, 2)])
psacert.encode(pathlib.Path("g"), plan=b"")
psacert.read_graph([gzip.open("g"), "h"])
psacert.dump(psacert.loads(data), io.BytesIO())
psacert.verify(data, numpy.zeros((1, 2)), coloring=psacert.decode(data, avoid={1: 2}))
psacert.encode(3)  # wrong
psacert.decode(psacert.Graph("g"))  # wrong
psacert.read_graph(io.StringIO())  # wrong
psacert.write_coloring(psacert.decode(data), 1)  # wrong
"""


def test_a_type_checker_catches_wrong_arguments():
    command = [sys.executable, "-m", "mypy", "--config-file=", "--follow-imports=silent"]
    root = Path(__file__).parents[2]
    result = subprocess.run([*command, "-c", PROGRAM], cwd=root, capture_output=True, text=True)
    flagged = {int(line.split(":")[1]) for line in result.stdout.splitlines() if "error:" in line}
    lines = enumerate(PROGRAM.splitlines(), 1)
    assert flagged == {number for number, line in lines if line.endswith("# wrong")}
