"""What the formats that declare vertices with both an id and a label have in common."""

from collections.abc import Sequence

import numpy as np

from psacert.readers.collector import Collector
from psacert.runtime import parallel
from psacert.runtime.texts import Texts


def add_graph(
    collector: Collector, ids: Sequence[bytes], labels: Sequence[bytes | None], ends: Sequence[int]
) -> list[str]:
    """Add vertices, and edges as places in `ids`; returns a remark on what named them.

    Labels are what people know a vertex by, but nothing makes them present or different.
    """
    given = [label for label in labels if label]
    usable = len(set(given)) == len(ids) > 0
    names = Texts.of(given if usable else ids)
    collector.add_vertices(names)
    places = np.asarray(ends, np.int64)
    # Spans hold whole rows, and are short enough that a long label cannot swell them much.
    step = 2 * max(1, (1 << 22) // max(16, int(np.diff(names.offsets).max(initial=0))))
    for span in parallel.spans(len(places), step):
        collector.add_rows(names.take(places[span]))
    if usable:
        return ["vertices are named by their labels"]
    return ["vertices are named by their ids, as labels repeat or are missing"] if given else []
