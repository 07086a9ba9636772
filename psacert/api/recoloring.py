"""Turns the files and objects that steer a recovery into a certificate's vertex numbers."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from psacert.api.graphs import as_graph, files_if_any, warned
from psacert.errors import ColoringError, GraphError
from psacert.model import spelling
from psacert.model.coloring import ColorSource
from psacert.model.graph import Graph, GraphSource
from psacert.model.labels import IntegerLabels, Labels
from psacert.readers import building
from psacert.readers.colorings import numbered_rows
from psacert.readers.request import request
from psacert.recovery.wishes import Wishes
from psacert.runtime import memory
from psacert.runtime.arrays import U32


def read(
    wishes: Wishes,
    labels: Labels,
    avoid: ColorSource | None,
    add_edges: GraphSource | None,
    keep: ColorSource | None,
    max_memory: int | str | None,
) -> Wishes:
    if avoid is not None:
        wishes = wishes._replace(avoid=numbered_rows(avoid, labels))
    if add_edges is not None:
        wishes = wishes._replace(
            added=_pairs(added_graph(add_edges, labels, {}, max_memory), labels)
        )
    if keep is not None:
        colors, twice = numbered_rows(keep, labels).by_vertex(len(labels))
        if twice is not None:
            raise ColoringError(
                f"the coloring to keep gives vertex {labels.show(twice)} two colors"
            )
        wishes = wishes._replace(keep=colors)
    return wishes


def added_graph(
    source: GraphSource, labels: Labels, reading: Mapping[str, Any], max_memory: int | str | None
) -> Graph:
    """A few rows do not show whether ids are numbers, so a file is read as these labels are."""
    if isinstance(labels, IntegerLabels) or not (listed := files_if_any(source)):
        return as_graph(source, max_memory, reading)
    asked = request(**reading)._replace(as_text=True)
    return warned(building.read(listed, asked, memory.encoding_limit(max_memory)))


def _pairs(graph: Graph, labels: Labels) -> U32:
    named = graph.labels.tolist()
    if any(file["name"] is not None for file in graph.reading["files"]):
        named = spelling.labels_named(list(map(str, named)), labels)
    vertices = labels.locate(named)
    if len(unknown := np.flatnonzero(vertices < 0)):
        vertex = graph.labels.show(unknown[0])
        raise GraphError(
            f"the new edges name the vertex {vertex}, which the certificate does not have"
        )
    return vertices.astype(np.uint32)[graph.edges]
