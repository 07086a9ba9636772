"""GEXF, which Gephi writes. All edges count, whenever they are there."""

from psacert.readers.collector import Collector
from psacert.readers.formats import markup
from psacert.readers.request import Notes, Request
from psacert.readers.sources.source import Source


def recognizes(source: Source, first: bytes) -> bool:
    return markup.root_of(source) == b"gexf"


def read(source: Source, request: Request, collector: Collector) -> Notes:
    return markup.read(source, collector, "GEXF")
