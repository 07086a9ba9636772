"""The benchmark's graph as real data has it: under names, compressed, and in other formats.

python -m tools.spellings EDGE_LIST TARGET    # the target's name says which
"""

import gzip
import shutil
import sys
from pathlib import Path

import numpy as np
import pyarrow
import pyarrow.csv
import pyarrow.parquet


def write(source: Path, target: Path) -> None:
    kind = target.suffix
    if kind == ".gz":
        with open(source, "rb") as plain, gzip.open(target, "wb", 6) as packed:
            shutil.copyfileobj(plain, packed)
        return
    if kind == ".names":
        named = source.read_bytes().replace(b" ", b" user_").replace(b"\n", b"\nuser_")
        target.write_bytes(b"user_" + named.removesuffix(b"user_"))
        return
    names = pyarrow.csv.ReadOptions(column_names=["source", "target"])
    table = pyarrow.csv.read_csv(source, names, pyarrow.csv.ParseOptions(delimiter=" "))
    edges = np.column_stack([column.to_numpy() for column in table.columns])
    generator = np.random.default_rng(1)
    if kind == ".parquet":
        pyarrow.parquet.write_table(table, target)
    elif kind == ".npy":
        np.save(target, edges)
    elif kind in (".sparse", ".hashes"):
        ids = generator.integers(0, 2**50, edges.max() + 1)
        if kind == ".hashes":
            ids = np.array([generator.bytes(16).hex() for _ in ids], object)
        spelled = pyarrow.table({side: ids[edges[:, int(side)]] for side in "01"})
        plain = pyarrow.csv.WriteOptions(include_header=False, delimiter=" ", quoting_style="none")
        pyarrow.csv.write_csv(spelled, target, plain)
    else:
        import igraph

        graph = igraph.Graph(edges=edges.tolist())
        if kind == ".net":
            graph.es["weight"] = generator.random(len(edges)).round(3).tolist()
        graph.write(str(target))


if __name__ == "__main__":
    write(*map(Path, sys.argv[1:]))
