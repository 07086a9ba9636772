"""Finds what separates a table's fields."""

import re
from collections.abc import Sequence

from psacert.errors import GraphError, option
from psacert.readers.request import DELIMITER_NAMES, WHITESPACE

_QUOTED = re.compile(rb'"[^"]*"')
_FIELD = re.compile(rb'(?<![^,;|\t\n])"(?:[^"]|"")*+"(?![^,;|\t\n])')  # may hold line breaks
_DICT = re.compile(rb"^([^ \t]+( |\t)[^ \t]+)[ \t]\{.*\}$")
_TWO_NUMBERS = re.compile(rb"[-+]?\d[\d.eE+-]*([ \t]+)[-+]?\d[\d.eE+-]*(?:[ \t]|$)")
_DECIMAL_COMMA = re.compile(rb"(?<=[ ;|])-?\d+,\d+(?=[ ;|]|$)")


def detect(lines: Sequence[bytes], name: str) -> str:
    """`lines` are the first lines that are neither blank nor comments."""
    records = _FIELD.sub(b"x", b"\n".join(line[:4096] for line in lines)).splitlines()
    bare = [_QUOTED.sub(b"x", line).strip() for line in records]
    bare = [line for line in bare if line.strip(b",;| \t")] or bare

    def most(count: int) -> bool:
        return 2 * count >= len(bare) and count > 0

    if most(sum(bool(re.match(rb"\([^()]*, [^()]*\)+ \(", line)) for line in bare)):
        raise GraphError(
            f"{name}: ids such as (0, 1) hold a space and a comma, so the rows are ambiguous; "
            "write the file with tabs between the ids"
        )
    if (
        bare
        and all(re.match(rb"[\w.-]+::[\w.-]+(?:::|$)", line) for line in bare)
        and most(sum(b" " not in line and b"," not in line and b"\t" not in line for line in bare))
    ):
        return "::"
    # Two numbers, or NetworkX's two names and a dict, settle it whatever follows them.
    gaps = [match[1] for line in bare if (match := _TWO_NUMBERS.match(line))]
    if most(len(gaps)):
        return "\t" if set(gaps) == {b"\t"} else WHITESPACE
    gaps = [match[2] for line in bare if (match := _DICT.match(line))]
    if most(len(gaps)) and not most(sum(b"," in line.split()[0] for line in bare)):
        return "\t" if set(gaps) == {b"\t"} else WHITESPACE
    tabs = sum(b"\t" in line for line in bare)
    is_outvoted = 2 * tabs == len(bare) and any(
        all(mark in line for line in bare) for mark in b",;"
    )
    if most(tabs) and not is_outvoted and not _padded(bare):
        return "\t"

    # Two ids come before a weight, so a comma after two other delimiters may be a decimal one.
    bare = [_without_decimal_commas(line) for line in bare]
    found = {
        mark: counts
        for mark in ",;|"
        if most(sum(map(bool, counts := [line.count(mark.encode()) for line in bare])))
    }
    # Sequence databases put pipes inside ids: sp|P04637|P53.
    if len(found) > 1 or all(re.fullmatch(rb"\S+\s+[^\s|]+\|\S*", line) for line in bare):
        found.pop("|", None)
    if len(found) == 2:
        steadiness = {mark: max(map(counts.count, set(counts))) for mark, counts in found.items()}
        if len(set(steadiness.values())) == 1:
            names = " and ".join(DELIMITER_NAMES[mark] + "s" for mark in found)
            raise GraphError(f"{name}: rows hold both {names}; choose with {option('delimiter')}")
        return max(steadiness, key=steadiness.__getitem__)
    return next(iter(found), WHITESPACE)


def replaced(block: bytes, delimiter: bytes, other: bytes) -> bytes:
    """The block with another delimiter. Quoted fields stay as they are."""
    if b'"' not in block:
        return block.replace(delimiter, other)
    mark = re.escape(delimiter)
    quoted = rb'(?:^|(?<=%s))"(?:[^"\r\n]|"")*+"|%s' % (mark, mark)
    return re.sub(
        quoted,
        lambda match: other if match[0] == delimiter else match[0],
        block,
        flags=re.MULTILINE,
    )


def _padded(lines: Sequence[bytes]) -> bool:
    """Whether the tabs only follow another delimiter, to line the columns up."""
    return not any(re.search(rb"[^,;\t ] *\t", line) for line in lines)


def _without_decimal_commas(line: bytes) -> bytes:
    comma = line.find(b",")
    before = line[:comma]
    if comma < 0 or max(before.count(b";"), before.count(b"|"), len(before.split()) - 1) < 2:
        return line
    return _DECIMAL_COMMA.sub(b"0", line)
