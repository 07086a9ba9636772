"""The C decoder in spec/c, under sanitizers, against the vectors and the package."""

import hashlib
import itertools
import random
import re
import shutil
import subprocess
from pathlib import Path

import msgpack
import pytest
import zstandard

import psacert
from psacert.recovery import greedy
from spec import reference_decoder
from spec.reference_decoder import NO_CONSTRAINTS
from tests.c.programs import (
    CC,
    IS_PLAN,
    MANIFEST,
    NEEDS_ZSTD,
    ROOT,
    RUN,
    SANITIZE,
    SOURCES,
    STRICT,
    VECTORS,
    as_lists,
    assert_order_and_earlier,
    codecs,
    parts,
)
from tests.conformance import writer, zoned_writer
from tests.conformance.test_two_decoders import (
    CLASSES,
    mutate,
    mutate_zones,
    random_content,
    random_zoned_content,
)
from tests.processes import run
from tools import generators

FRAME_RULES = {"magic", "version-new", "version-zero", "section-order", "truncated", "checksum"}
FRAME_RULES |= {"trailing", "unknown-section", "unknown-codec"}


@pytest.mark.parametrize(
    ("fault", "finding"),
    [
        ("char *volatile p = malloc(1); p[count] = 0", "heap-buffer-overflow"),
        ("volatile int most = INT_MAX; most += count", "signed integer overflow"),
    ],
)
def test_the_sanitizers_catch_a_fault(sanitizers, without_zstd, tmp_path, fault, finding):
    if sanitizers != SANITIZE:
        pytest.skip("AddressSanitizer does not run here, so the C decoder is tested without it")
    (source := tmp_path / "faulty.c").write_text(
        "#include <limits.h>\n#include <stdlib.h>\n"
        f"int main(int count, char **words) {{ {fault}; return !words; }}\n"
    )
    result = subprocess.run(without_zstd.link(source), capture_output=True, text=True)
    assert result.returncode != 0 and finding in result.stderr


def test_valid_vectors(decoder):
    files = [(VECTORS / vector["file"]).read_bytes() for vector in MANIFEST["valid"]]
    for vector, data, found in zip(MANIFEST["valid"], files, decoder.read(files), strict=True):
        name, content = vector["file"], vector["content"]
        if name.endswith(".psap"):
            assert found["status"] == IS_PLAN, name
        elif not decoder.excused(data, found):
            assert found["status"] == "ok", name
            for key in "header", "labels", "lists", "conflict_edges":
                assert found[key] == content[key], (name, key)
            assert found["presets"] == content.get("presets", []), name
            assert found["constraints"] == content.get("constraints", NO_CONSTRAINTS), name
            assert found["revision"] == content.get("history", {"revision": 0})["revision"], name
            assert found["digest"] == vector.get("digest", found["digest"]), name
            assert found["coloring"] == vector["coloring"], name
            ratios = [vector["idealized_ratio"] or 0, vector["real_ratio"] or 0]
            assert found["ratios"] == pytest.approx(ratios, rel=1e-14), name
            assert_order_and_earlier(found)


def test_large_vectors(with_zstd):
    for vector in MANIFEST.get("large", []):
        [found] = with_zstd.read([(VECTORS / vector["file"]).read_bytes()])
        assert found["header"] == vector["header"]
        assert found["conflict_edges"] == vector["conflict_edges"]
        for key, rows in ("lists", found["lists"]), ("coloring", zip(found["coloring"])):
            text = "".join(" ".join(map(str, row)) + "\n" for row in rows)
            assert hashlib.sha256(text.encode()).hexdigest() == vector["sha256"][key]


def as_certificate(plan):
    """A plan's labels and lengths, faults and all, with seeded lists and no conflict edge."""
    header, sections = parts(plan)
    fields = dict(enumerate([*msgpack.unpackb(header), 1, 0, 0]))
    draft = writer.Draft(b"\x89PSAC\x01", fields, sections).without(5)
    return draft.section(3, 2, b"").section(4, 1, b"").write()


def test_invalid_vectors(decoder):
    """Many rules of `lengths` have only plans for vectors, so those are made into certificates."""
    cases = []
    for vector in MANIFEST["invalid"]:
        name, rule = vector["file"], vector["rule"]
        data = (VECTORS / name).read_bytes()
        if not name.endswith(".psap") or rule in FRAME_RULES:
            cases.append((name, data, vector["class"], rule))
            continue
        cases.append((name, data, IS_PLAN, ""))
        if "order" not in name and rule not in ("section-set", "header-shape"):
            cases.append((f"{name} as a certificate", as_certificate(data), vector["class"], rule))
    results = decoder.read([data for _, data, _, _ in cases])
    for (name, data, status, rule), found in zip(cases, results, strict=True):
        if not decoder.excused(data, found):
            assert (found["status"], found["rule"]) == (status, rule), name


def by_package(data):
    try:
        certificate = psacert.loads(data, max_memory=2**28)
    except psacert.PsacertError as error:
        return {"status": CLASSES[type(error)]}
    if isinstance(certificate, psacert.Plan):
        return {"status": IS_PLAN}
    content = {
        "labels": as_lists(certificate.labels.tolist()),
        "lists": [own.tolist() for own in certificate.lists],
        "conflict_edges": certificate.conflict_edges.tolist(),
        "presets": [] if certificate.presets is None else certificate.presets.tolist(),
    }
    try:
        return content | {"status": "ok", "coloring": greedy.recover_greedily(certificate).tolist()}
    except psacert.RecoveryError:
        return content | {"status": "stuck"}


def by_reference(data):
    try:
        content = reference_decoder.decode(data)
    except reference_decoder.Refused as error:
        return {"status": "over a limit" if error.rule == "limit" else error.kind}
    if content["kind"] == "plan":
        return {"status": IS_PLAN}
    expected = {key: as_lists(content[key]) for key in ("labels", "lists", "conflict_edges")}
    try:
        return expected | {"status": "ok", "coloring": reference_decoder.recover(content)}
    except reference_decoder.Refused:
        return expected | {"status": "stuck"}


def assert_agrees(data, found):
    """Labels in columns are held to the reference decoder, and all others to the package."""
    has_columns = len(data) > 6 and data[7 + data[6] :].startswith(b"\x01\x05")
    expected = by_reference(data) if has_columns else by_package(data)
    # Each has its own limits, and meets them at its own point.
    if "over a limit" in (found["status"], expected["status"]):
        assert "labels" not in found and "labels" not in expected, data.hex()
    elif found["status"] == IS_PLAN:
        assert expected["status"] in (IS_PLAN, "damaged"), data.hex()
    else:
        assert {key: found.get(key) for key in expected} == expected, data[:2000].hex()
    if "order" in found:
        assert_order_and_earlier(found)


def assert_all_agree(decoder, files):
    results = decoder.read(files)
    for data, found in zip(files, results, strict=True):
        if not decoder.excused(data, found):
            assert_agrees(data, found)
    return results


def test_the_packages_files(fullest, hubs):
    choices = [{}, {"coding": "compact"}, {"best": True}, {"zones": True}, {"spare": 1}]
    choices += [{"zones": True, "coding": "paper"}, {"palette": 2**20, "coding": "compact"}]
    files = [psacert.encode(hubs, seed=1, **options) for options in choices]
    for name in ("v{}".format, lambda v: (v % 7, f"é{v}")):
        graph = psacert.Graph([(name(u), name(v)) for u, v in hubs.edges.tolist()])
        files.append(psacert.encode(graph, seed=1, best=True))
    files.append(psacert.encode(generators.dense(150, 0.9, seed=1), seed=1, coding="compact"))
    files.append(psacert.encode(hubs, seed=1, preset={0: 3, 17: 0, 18: 1}))
    assert assert_all_agree(fullest, files)[-1]["presets"] == [0, 17, 18]


def with_presets(rng, draft):
    """The section counts about half the time."""
    n = draft.header["n"]
    vertices = sorted(rng.sample(range(-1, n + 1), rng.randint(0, min(n + 1, 4))))
    payload = writer.varint(len(vertices), rng.choice([1, 1, 9, 10])) + writer.integers(vertices)
    return draft.section(130, rng.choice([1, 1, 1, 1, 2]), payload)


def test_random_files_and_their_mutants(fullest):
    rng, legal, mutants = random.Random(1), [], []
    for _ in range(120):
        zoned = random_zoned_content(rng, 20)
        for draft in writer.draft(random_content(rng, 20), rng), zoned_writer.draft(zoned, rng):
            draft = with_presets(rng, draft)
            legal.append(draft.write(rng))
            mutants += [mutate(rng, draft) for _ in range(3)]
        mutants += [mutate_zones(rng, zoned) for _ in range(2)]
    every = {1: [1, 2, 3, 5], 2: [1, 3, 4], 3: [1, 2], 4: [1, 2, 3], 130: [1]}
    used = set().union(*map(codecs, legal))
    assert used >= {(number, codec) for number in every for codec in every[number]}
    assert any(found.get("presets") for found in assert_all_agree(fullest, legal + mutants))


@pytest.mark.parametrize("palette", [65, 70, 300, 70_000, 2**32 - 1])
def test_long_lists(fullest, palette):
    lengths = [min(length, palette) for length in (63, 64, 65, 66, 299, 1000)]
    edges = [(u, v) for v in range(6) for u in range(v)]
    content = writer.certificate(list(range(6)), edges, lengths, list(range(6)), palette)
    [found] = fullest.read([writer.draft(content, lists="seeded", edges="buckets").write()])
    assert found["lists"] == content["lists"]
    assert found["conflict_edges"] == as_lists(content["conflict_edges"])


@pytest.mark.parametrize("symbols", [2**8, 2**8 + 1, 2**16, 2**16 + 1])
def test_symbols_of_each_size(with_zstd, symbols):
    """Each vertex has a symbol of its own. All but the last stand for one color of {0, 1}."""
    vertices = list(range(symbols))
    layout = zoned_writer.Layout(
        0, [(0, 2, symbols - 1), (2, 2, 0)], [1] * (symbols - 1), 1, vertices[::-1]
    )
    content = writer.certificate([0], [], [1], [0], 4)
    draft = writer.draft(content, lists="seeded").fields(n=symbols, list_volume=symbols + 1)
    draft = draft.section(1, 1, writer.integers(vertices)).section(2, 4, layout.payload(4))
    [found] = assert_all_agree(with_zstd, [draft.write()])
    assert found["lists"][0] == [2, 3]


def test_a_frame_longer_than_its_window(with_zstd):
    labels = [f"{v:05} {'ab' * (v % 50)}" for v in range(3000)]
    draft = writer.draft(writer.certificate(labels, [], [1] * 3000, list(range(3000)), 1))
    small = zstandard.ZstdCompressionParameters(window_log=10, write_content_size=True)
    content = b"".join(name.encode() + b"\xff" for name in labels)
    frame = zstandard.ZstdCompressor(compression_params=small).compress(content)
    assert with_zstd.read([draft.section(1, 2, frame).write()])[0]["labels"] == labels


def test_a_block_stored_in_more_than_its_window(with_zstd):
    """A compressed block of 4 bytes holds 2. In a single segment, the window is 2 as well."""
    draft = writer.draft(writer.certificate(["a"], [], [1], [0], 1))
    headers = "8000 02000000", "20 02"
    frames = [bytes.fromhex(f"28b52ffd {header} 250000 10 61ff 00") for header in headers]
    results = assert_all_agree(with_zstd, [draft.section(1, 2, frame).write() for frame in frames])
    assert [found["rule"] for found in results] == ["", "labels-frame"]


def test_the_memory_limit(fullest):
    data = (VECTORS / "valid/example.psac").read_bytes()
    [refused] = fullest.read([data], 0)
    need = refused["memory"]
    assert fullest.read([data], need - 1)[0]["status"] == refused["status"] == "over a limit"
    assert fullest.read([data], need)[0]["status"] == "ok"

    most = 2**32 - 1
    huge = writer.draft(writer.BASE).fields(n=most, palette=most, list_volume=most**2).write()
    assert fullest.read([huge], 2**64 - 2)[0]["status"] == "over a limit"
    assert fullest.read([huge], 2**64 - 1)[0]["status"] == "out of memory"


def path_of(labels):
    return psacert.encode(list(itertools.pairwise(labels)), seed=1)


@pytest.mark.parametrize(
    "labels",
    [
        [-(2**63), -1, 0, 10, 2**63 - 1],
        ["a", "a b", "é", "x,y", "#", "7", "-7", "+", "@ann_1.x", "'a", "a=b", "[1]", "\uff5e"],
        ["", " a", "a ", " ", 'say "a"', '"', "\ufeffa", "a\ufeff", "' -7"],
    ],
)
def test_the_command_prints_what_psacert_prints(fullest, labels, here):
    data = path_of(labels)
    if not fullest.zstd:
        data = psacert.dumps(psacert.loads(data), coding="embedded")
    status, rows, report = fullest.run(data)
    psacert.write_coloring(psacert.decode(data), "colors.tsv")
    assert (status, rows) == (0, Path("colors.tsv").read_bytes())
    info = psacert.info(data)
    assert report == f"ratios: idealized {info['ideal_ratio']:.4f}, real {info['real_ratio']:.4f}\n"


def test_without_zstandard_the_command_says_how_to_convert_a_file(without_zstd, here):
    data = path_of(["a", "b"])
    advice = "psacert recode --coding embedded converts it"
    assert without_zstd.run(data) == (1, b"", f"psac: -: {NEEDS_ZSTD}; {advice}\n")
    run("recode", "--coding", "embedded", "-", "-o", "device.psac", input=data)
    assert without_zstd.run(None, "device.psac")[:2] == (0, run("decode", "-", input=data).stdout)


@pytest.mark.parametrize(
    "odd", [1, 2**64, ("a",), "a\tb", "a\nb", "a\0", "\x1b", "\x85", "=1", "' -x", "@a(", "\uff1d"]
)
def test_the_command_refuses_labels_that_it_would_print_otherwise(with_zstd, odd):
    status, rows, report = with_zstd.run(path_of(["a", "b", odd]))
    assert (status, rows) == (1, b"")
    assert report.endswith("; use psacert decode\n")


def test_the_commands_failures(fullest, here):
    def vector(name):
        return (VECTORS / name).read_bytes()

    large = writer.draft(writer.BASE).fields(n=10**6, list_volume=10**6).write()
    for data, arguments, words in [
        (b"", [], "cut short [truncated]"),
        (vector("invalid/checksum.bit.psac"), [], "damaged [checksum]"),
        (vector("invalid/stuck.triangle.psac"), [], "stuck"),
        (vector("valid/plan.psap"), [], IS_PLAN),
        (large, ["-", "2"], "MiB, and MAX_MIB is 2"),
        (bytes(2**20), ["-", "1"], "the file alone"),
        (b"", ["missing.psac"], "missing.psac: No such file"),
        (b"", ["."], "directory"),
    ]:
        status, rows, report = fullest.run(data, *arguments)
        assert (status, rows) == (1, b"")
        assert words in report and report.count("\n") == 1
    for arguments in ["--help"], ["-", "0"], ["-", "4G"], ["-", "-1"], ["-", "1", "2"]:
        assert fullest.run(b"", *arguments)[0] == 2
    assert "undefined" in fullest.run(vector("valid/empty.psac"))[2]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
def test_a_failed_write(fullest):
    with open("/dev/full", "wb") as full:
        status, _, report = fullest.run(path_of([1, 2]), stdout=full)
    assert (status, report) == (1, "psac: standard output: No space left on device\n")


def test_the_manuals_example(fullest, here):
    code = re.findall(r"^```c\n(.*?)^```", (ROOT / "docs/c.md").read_text("utf-8"), re.M | re.S)[0]
    (here / "example.c").write_text(code)
    data = (VECTORS / "valid/example.psac").read_bytes()
    printed = subprocess.check_output(fullest.link(here / "example.c"), input=data)
    assert printed.split() == [b"12", b"0", b"15", b"9", b"11"]


@pytest.mark.skipif(bool(RUN) or not shutil.which("c++"), reason="there is no C++ compiler for it")
def test_the_header_in_cpp(here):
    Path("use.cpp").write_text(
        '#include "psac.h"\n'
        'int main() { psac_certificate c; return psac_read(&c, "", 0, 0) != PSAC_CUT_SHORT; }\n'
    )
    subprocess.run([*CC, "-DPSAC_NO_ZSTD", "-c", SOURCES / "psac.c"], check=True)
    subprocess.run(["c++", *STRICT[1:], f"-I{SOURCES}", "use.cpp", "psac.o"], check=True)
    subprocess.run(["./a.out"], check=True)
