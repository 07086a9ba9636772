"""The package and the reference decoder against the committed vectors and FORMAT.md's own text."""

import hashlib
import json
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import psacert
from spec import reference_decoder
from tests.conformance import writer, zoned_writer
from tests.conformance.broken_files import break_rule

SPEC = Path(reference_decoder.__file__).parent
VECTORS = SPEC / "vectors"
FORMAT = (SPEC / "FORMAT.md").read_text(encoding="utf-8")
MANIFEST = json.loads(
    (VECTORS / "manifest.json").read_text(encoding="utf-8"),
    object_hook=lambda item: int(item["int"]) if "int" in item else item,
)
VALID, LARGE, INVALID = MANIFEST["valid"], MANIFEST["large"], MANIFEST["invalid"]
UPDATES = MANIFEST["updates"]
REFUSED = INVALID + [vector for vector in UPDATES if "rule" in vector]
CERTIFICATES = [vector for vector in VALID if vector["content"]["kind"] == "certificate"]
LISTS_WITH_TUPLES = (
    *("labels", "new_labels", "conflict_edges", "added"),
    *("forbidden", "limits", "weights", "together"),
)
ERRORS = {
    "not a certificate": psacert.NotACertificateError,
    "cut short": psacert.TruncatedError,
    "too new": psacert.TooNewError,
    "damaged": psacert.DamagedError,
    "stuck": psacert.RecoveryError,
}


def find_rules(text):
    # An index has no space before its bracket, and a link has its target after it.
    return set(re.findall(r"\s\[([a-z0-9-]+)\](?!\()", text))


# `break_rule` leaves out sections 15 to 18: a caller replaces a field of the stream.
LATER_RULES = {
    rule
    for rule in find_rules(FORMAT)
    if rule.startswith(("columns-", "constraints-", "update-", "lists-keyed"))
}


def each(vectors):
    return pytest.mark.parametrize("vector", vectors, ids=lambda vector: vector["file"])


def read(vector):
    return (VECTORS / vector["file"]).read_bytes()


def restore_tuples(value):
    return tuple(map(restore_tuples, value)) if isinstance(value, list) else value


def load_content(vector, key="content"):
    """Return the object under a key of the vector, with the tuples that JSON turned into arrays."""
    content = dict(vector[key])
    for name, value in content.items():
        if name in LISTS_WITH_TUPLES:
            content[name] = [restore_tuples(item) for item in value]
        elif name == "capacity" and isinstance(value, dict):
            content[name] = load_content(content, name)
        elif name == "capacity":
            content[name] = restore_tuples(value)
        elif name in ("constraints", "change"):
            content[name] = load_content(content, name)
    return content


def read_example(heading):
    """Return the bytes in the first block after this heading of FORMAT.md."""
    lines = FORMAT.split(heading)[1].split("```")[1].splitlines()
    return bytes.fromhex("".join(line.split("  ")[0] for line in lines))


def digests(lists, coloring):
    """Return the digests of a large vector, as the manifest describes them."""

    def digest(rows):
        text = "".join(" ".join(map(str, row)) + "\n" for row in rows)
        return hashlib.sha256(text.encode("ascii")).hexdigest()

    return {"lists": digest(lists), "coloring": digest([color] for color in coloring)}


def run_reference(*arguments):
    command = [sys.executable, reference_decoder.__file__, *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@each(VALID)
def test_reference_reads(vector):
    data = read(vector)
    content = reference_decoder.decode(data)
    assert content == load_content(vector)
    if content["kind"] == "certificate":
        assert reference_decoder.recover(content) == vector["coloring"]
        ratios = reference_decoder.ratios(content, len(data)) or (None, None)
        assert ratios == (vector["idealized_ratio"], vector["real_ratio"])


@each(VALID)
def test_package_reads(vector):
    value, content = psacert.loads(read(vector)), load_content(vector)
    assert value.labels.tolist() == content["labels"]
    assert value.palette == content["palette"]
    if content["kind"] == "plan":
        assert value.budgets.tolist() == content["budgets"]
        assert value.order.tolist() == content["order"]
    else:
        assert value.seed == reference_decoder.seed_of(content)
        assert [own.tolist() for own in value.lists] == content["lists"]
        assert value.conflict_edges.tolist() == vector["content"]["conflict_edges"]
        assert psacert.recover(value).array.tolist() == vector["coloring"]


@each(VALID)
def test_package_reports_the_zones(vector):
    zoning, promise = vector["content"].get("zoning"), vector["content"].get("promise")
    wanted = None, 0, promise - 1 if promise else None
    if zoning:
        pinned = sum(zoning["zones"][number]["pinned"] for number in zoning["vertex_zones"])
        wanted = len(zoning["zones"]), pinned, zoning["promise"] - 1 if zoning["promise"] else None
    for report in map(psacert.info, (read(vector), psacert.loads(read(vector)))):
        assert (report["zones"], report["pinned"], report["promised_spare"]) == wanted


@each(CERTIFICATES)
def test_spare(vector):
    spare = reference_decoder.spare(load_content(vector))
    assert psacert.loads(read(vector)).spare == spare == vector.get("spare", spare)


@each(VALID)
def test_header_describes_the_graph(vector):
    header, labels, edges = (
        vector["content"]["header"],
        load_content(vector)["labels"],
        vector["edges"],
    )
    degrees = Counter(end for edge in edges for end in edge)
    assert (header["m"], header["max_degree"]) == (len(edges), max(degrees.values(), default=0))
    assert header["fingerprint"] == reference_decoder.fingerprint(labels, edges)
    # A graph made from pairs has no isolated vertex.
    if len(degrees) == len(labels):
        graph = psacert.Graph([(labels[u], labels[v]) for u, v in edges])
        assert header["fingerprint"] == graph.fingerprint


@each(CERTIFICATES)
def test_certificate_is_true_of_its_graph(vector):
    content, edges, colors = vector["content"], vector["edges"], vector["coloring"]
    lists = content["lists"]
    conflicts = [[u, v] for u, v in edges if set(lists[u]) & set(lists[v])]
    assert [sorted(pair) for pair in content["conflict_edges"]] == conflicts
    assert all(colors[u] != colors[v] for u, v in edges)
    if reference_decoder.seed_of(content) is not None:
        lengths = zoned_writer.lengths_of(content)
        assert lists == reference_decoder.draw_lists(load_content(vector), lengths)
    if promise := content.get("zoning", content).get("promise"):
        assert vector["spare"] >= promise - 1
    if "zoning" in content or "digest" in vector:
        assert psacert.verify(read(vector))


@each(LARGE)
def test_reference_reads_large(vector):
    content, edges = reference_decoder.decode(read(vector)), vector["edges"]
    lists, colors = content["lists"], reference_decoder.recover(content)
    assert content["header"] == vector["header"]
    assert list(map(list, content["conflict_edges"])) == vector["conflict_edges"]
    assert digests(lists, colors) == vector["sha256"]

    conflicts = [[u, v] for u, v in edges if set(lists[u]) & set(lists[v])]
    assert list(map(sorted, vector["conflict_edges"])) == conflicts
    assert all(colors[u] != colors[v] for u, v in edges)
    fingerprint = reference_decoder.fingerprint(content["labels"], edges)
    assert vector["header"]["fingerprint"] == fingerprint


@each(LARGE)
def test_package_reads_large(vector):
    value = psacert.loads(read(vector))
    lists, colors = [own.tolist() for own in value.lists], psacert.recover(value).array.tolist()
    assert value.labels.tolist() == list(range(vector["header"]["n"]))
    assert value.conflict_edges.tolist() == vector["conflict_edges"]
    assert digests(lists, colors) == vector["sha256"]
    assert psacert.verify(value)


@each(INVALID)
def test_reference_refuses(vector):
    with pytest.raises(reference_decoder.Refused) as caught:
        reference_decoder.recover(reference_decoder.decode(read(vector)))
    assert (caught.value.rule, caught.value.kind) == (vector["rule"], vector["class"])


@each(INVALID)
def test_package_refuses(vector):
    if vector["class"] == "stuck":
        step, argument = psacert.recover, psacert.loads(read(vector))
    else:
        step, argument = psacert.loads, read(vector)
    with pytest.raises(psacert.PsacertError) as caught:
        step(argument)
    assert type(caught.value) is ERRORS[vector["class"]]


@pytest.mark.parametrize("rule", sorted(find_rules(FORMAT) - LATER_RULES))
def test_writer_breaks_the_rule_it_is_told_to(rule):
    data = break_rule(rule)
    with pytest.raises(reference_decoder.Refused) as caught:
        reference_decoder.recover(reference_decoder.decode(data))
    assert caught.value.rule == rule


def test_every_rule_has_a_vector():
    # Only a skippable section has a promise to break, so that rule's vector is a valid file.
    assert "valid/constraints-ignored-promise.psac" in {vector["file"] for vector in VALID}
    assert {vector["rule"] for vector in REFUSED} == find_rules(FORMAT) - {"constraints-promise"}


def test_classes_are_those_of_section_10():
    table = FORMAT.split("## 10.")[1].split("## 11.")[0]
    classes = {
        rule: name
        for name, rules in re.findall(r"^\| (.+) \| (\[.+) \|$", table, re.MULTILINE)
        for rule in re.findall(r"\[(.+?)\]", rules)
    }
    for vector in REFUSED:
        assert vector["class"] == classes.get(vector["rule"], "damaged")


def test_every_file_is_in_the_manifest():
    files = [path.relative_to(VECTORS).as_posix() for path in VECTORS.glob("*/*")]
    assert sorted(files) == sorted(vector["file"] for vector in VALID + LARGE + INVALID + UPDATES)


def test_package_writes_the_example_of_section_12():
    example = read_example("## 12.")
    graph = psacert.Graph([(1, 2), (1, 3), (2, 3), (3, 4), (3, 5)])
    certificate = psacert.sample(graph, psacert.plan(graph, method="lite", palette=16), seed=1)
    assert psacert.dumps(certificate, coding="paper") == example
    assert (VECTORS / "valid/example.psac").read_bytes() == example


def test_example_of_section_13():
    compact = read_example("### An example\n")
    assert compact == (VECTORS / "valid/zones-example.psac").read_bytes()
    assert compact == zoned_writer.draft(zoned_writer.EXAMPLE).write()
    content = reference_decoder.decode(compact)
    assert content["lists"] == [[3, 5, 6], [2, 4, 6], [0, 1], [4, 5, 6], [2, 4, 6]]
    assert reference_decoder.recover(content) == [3, 2, 0, 4, 2]
    assert reference_decoder.spare(content) == 1

    paper = (VECTORS / "valid/zones-example-paper.psac").read_bytes()
    start, seed = re.findall(r"`([0-9a-f ]{8,})`", FORMAT.split("the same certificate has")[1])
    _, payload = reference_decoder.read_frame(compact)[2][writer.LENGTHS]
    assert paper[:-5].endswith(bytes.fromhex(start + seed) + payload)
    assert psacert.dumps(psacert.loads(compact), coding="paper") == paper


def test_examples_of_sections_16_and_17():
    certificate = (VECTORS / "valid/constraints-example.psac").read_bytes()
    assert certificate[:-5].endswith(read_example("### An example of the section"))
    update = (VECTORS / "updates/example.psau").read_bytes()
    assert update == read_example("### An example of an update")


@pytest.mark.parametrize(
    ("name", "size"), [("example", 10), ("zstd-compressed", 8 * 28), ("gaps-many", None)]
)
def test_reference_keeps_to_its_limit(name, size):
    """The largest of n, S, K and the decompressed labels is S, the labels and K in turn."""
    data = (VECTORS / f"valid/{name}.psac").read_bytes()
    content = reference_decoder.decode(data)
    size = size or len(content["conflict_edges"])
    assert reference_decoder.decode(data, limit=size) == content
    with pytest.raises(reference_decoder.Refused) as caught:
        reference_decoder.decode(data, limit=size - 1)
    assert (caught.value.rule, caught.value.kind) == ("limit", "over a limit")


def test_reference_prints_the_coloring():
    result = run_reference(VECTORS / "valid/example.psac")
    assert (result.returncode, result.stdout) == (0, "1\t12\n2\t0\n3\t15\n4\t9\n5\t11\n")


def test_reference_names_the_broken_rule():
    result = run_reference(VECTORS / "invalid/checksum.bit.psac")
    assert (result.returncode, result.stdout) == (1, "")
    assert result.stderr.endswith(": damaged [checksum]\n")
