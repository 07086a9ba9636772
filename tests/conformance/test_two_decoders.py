"""The package and the reference decoder share no code, and must agree on any bytes."""

import itertools
import random
from collections import Counter

import pytest
import zstandard

import psacert
from spec import reference_decoder
from tests.conformance import writer

CLASSES = {
    psacert.NotACertificateError: "not a certificate",
    psacert.TruncatedError: "cut short",
    psacert.TooNewError: "too new",
    psacert.DamagedError: "damaged",
    psacert.RecoveryError: "stuck",
    psacert.LimitError: "over a limit",
}


def by_package(data):
    """Return what a file holds, with its coloring or "stuck", or else the class of its refusal."""
    try:
        value = psacert.loads(data, max_memory=2**28)
    except psacert.PsacertError as error:
        return CLASSES[type(error)]
    if isinstance(value, psacert.Plan):
        return value.labels.tolist(), value.palette, value.budgets.tolist(), value.order.tolist()
    try:
        colors = psacert.recover(value).array.tolist()
    except psacert.RecoveryError:
        colors = "stuck"
    lists = [own.tolist() for own in value.lists]
    pairs = [tuple(pair) for pair in value.conflict_edges.tolist()]
    return value.labels.tolist(), value.palette, value.seed, lists, pairs, colors


def by_reference(data):
    try:
        content = reference_decoder.decode(data, limit=10**5)
    except reference_decoder.Refused as error:
        return error.kind
    start = content["labels"], content["palette"]
    if content["kind"] == "plan":
        return *start, content["budgets"], content["order"]
    try:
        colors = reference_decoder.recover(content)
    except reference_decoder.Refused as error:
        colors = error.kind
    return *start, content["header"]["seed"], content["lists"], content["conflict_edges"], colors


def random_label(rng, kind):
    if kind == "mixed":
        kind = rng.choice(["small", "wide", "big", "text", "tuple"])
    if kind == "small":
        return rng.randrange(-5, 40)
    if kind == "wide":
        return rng.choice(
            [-(2**63), 2**63 - 1, rng.randrange(-(2**63), 2**63) >> rng.randrange(64)]
        )
    if kind == "big":
        return rng.choice([-1, 1]) * 2 ** rng.choice([63, 64, 71, 119, 127]) + rng.randrange(-1, 2)
    if kind == "text":
        return "".join(rng.choices("ab0 \0é\uff5e\U0001f600", k=rng.randrange(4)))
    return tuple(random_label(rng, "mixed") for _ in range(rng.randrange(3)))


def random_graph(rng, most):
    kind = rng.choice(["small", "small", "wide", "text", "mixed"])
    labels = {random_label(rng, kind) for _ in range(rng.randrange(most))}
    density = rng.random()
    edges = [e for e in itertools.combinations(range(len(labels)), 2) if rng.random() < density]
    return sorted(labels, key=reference_decoder.label_key), edges


def random_content(rng, most):
    labels, edges = random_graph(rng, most)
    palette = rng.choice([1, 2, 7, 8, 9, 16, 30, 257, 2**31 + 9, 2**32 - 1])
    sizes = [min(rng.randint(1, 14), palette) for _ in range(3)]
    budgets = [rng.choice(sizes) for _ in labels]
    parts = labels, edges, budgets, rng.sample(range(len(labels)), len(labels)), palette
    header = {
        "method": rng.choice([0, 6, 7, 2**64 - 1]),
        "delta": rng.choice([0.05, 0.25]),
        "plan_seed": rng.choice([None, 0, 2**64 - 1]),
        "failure_bound": rng.choice([0.0, -0.0, 0.1, 3.5]),
    }
    if rng.random() < 0.15:
        return writer.plan(*parts, **header)
    if rng.random() < 0.2:
        # From the top of the palette, so that lists intersect however large it is.
        lists = [sorted(rng.sample(range(palette)[-20:], size)) for size in budgets]
        return writer.certificate(*parts, lists=lists, **header)
    seed, attempt = rng.choice([0, rng.getrandbits(64)]), rng.choice([0, 1, 2**32 - 1])
    return writer.certificate(*parts, seed=seed, attempt=attempt, **header)


def mutate_bytes(rng, data):
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 1, 2, 3])):
        at, choice = rng.randrange(len(data) + 1), rng.random()
        if choice < 0.5 and at < len(data):
            data[at] ^= 1 << rng.randrange(8)
        elif choice < 0.8:
            data[at : at + 1] = [rng.choice([0, 1, 2, 3, 127, 128, 255, rng.randrange(256)])]
        elif choice < 0.9:
            data.insert(at, rng.randrange(256))
        else:
            del data[at : rng.choice([at + 1, len(data)])]
    return bytes(data)


def mutate(rng, draft):
    """Return a changed file with a right checksum. Most changes spare the frame, to get past it."""
    choice = rng.random()
    if choice < 0.35:
        return writer.with_checksum(mutate_bytes(rng, draft.write(rng)))
    if choice < 0.5:
        name = rng.choice(list(draft.header))
        near = (draft.header[name] or 0) + rng.choice([-1, 1])
        value = rng.choice([near, near, 0, 1, 2**32 - 1, 2**32, 2**63, None, True, 0.5])
        return draft.fields(**{name: value}).write()
    number, codec, payload = rng.choice(draft.sections)
    if choice < 0.55:
        return draft.section(number, rng.randrange(5), payload).write()
    if number == writer.LABELS and codec != 1 and rng.random() < 0.6:
        payload = writer.compress(mutate_bytes(rng, zstandard.decompress(payload)))
    else:
        payload = mutate_bytes(rng, payload)
    return draft.section(number, codec, payload).write()


@pytest.mark.parametrize("seed", range(40))
def test_agree_on_the_packages_files(seed):
    rng = random.Random(seed)
    labels, edges = random_graph(rng, 40)
    graph = psacert.Graph([(labels[u], labels[v]) for u, v in edges])
    plan = psacert.plan(graph, method="lite", palette=len(labels) + rng.choice([1, 20, 1000]))
    assert by_package(psacert.dumps(plan)) == by_reference(psacert.dumps(plan))
    assert reference_decoder.decode(psacert.dumps(plan))["budgets"] == plan.budgets.tolist()

    certificate = psacert.sample(graph, plan, seed=rng.getrandbits(64))
    paper, compact = (psacert.dumps(certificate, coding=name) for name in ("paper", "compact"))
    assert by_package(paper) == by_reference(paper) == by_package(compact) == by_reference(compact)

    content = reference_decoder.decode(paper)
    vertex = {label: v for v, label in enumerate(content["labels"])}
    edges = [(vertex[labels[u]], vertex[labels[v]]) for u, v in edges]
    colors = reference_decoder.recover(content)
    assert all(colors[u] != colors[v] for u, v in edges)
    # Lists, conflict edges and fingerprint, made again from the graph and the plan by the spec.
    header = content["header"]
    parts = content["labels"], edges, plan.budgets.tolist(), plan.order.tolist(), plan.palette
    again = writer.certificate(*parts, seed=header["seed"], attempt=header["attempt"])
    assert content | {"header": None} == again | {"header": None}
    assert header["fingerprint"] == again["header"]["fingerprint"]


@pytest.mark.parametrize("seed", range(150))
def test_agree_on_legal_files_and_rewriting_loses_nothing(seed):
    rng = random.Random(seed)
    content = random_content(rng, 30)
    draft = writer.draft(content, rng)
    numbers = sorted(rng.sample(range(128, 256), rng.randrange(3)))
    extras = [(n, rng.randrange(256), rng.randbytes(rng.choice([0, 5, 200]))) for n in numbers]
    for extra in extras:
        draft = draft.section(*extra)
    data = draft.write(rng)
    assert reference_decoder.decode(data) == content
    assert by_package(data) == by_reference(data)

    tail = b"".join(bytes([n, codec]) + writer.varint(len(x)) + x for n, codec, x in extras)
    for coding in ["paper", "compact"]:
        rewritten = psacert.dumps(psacert.loads(data), coding=coding)
        assert reference_decoder.decode(rewritten) == content
        assert rewritten[:-5].endswith(tail)


@pytest.mark.parametrize("seed", range(8))
def test_agree_on_mutated_files(seed):
    rng, seen = random.Random(seed), Counter()
    for _ in range(25):
        draft = writer.draft(random_content(rng, 9), rng)
        for _ in range(40):
            data = mutate(rng, draft)
            package, reference = by_package(data), by_reference(data)
            # Each reader sets its own limits.
            if "over a limit" not in (package, reference):
                assert package == reference, data.hex()
                seen[package if isinstance(package, str) else "read"] += 1
    assert seen.keys() == {"read", "not a certificate", "cut short", "too new", "damaged"}
    assert seen.total() > 900


@pytest.mark.parametrize("content", [writer.BASE, writer.BASE_PLAN], ids=["certificate", "plan"])
def test_every_prefix_is_cut_short(content):
    data = writer.draft(content).write()
    for size in range(len(data)):
        assert by_package(data[:size]) == by_reference(data[:size]) == "cut short"
