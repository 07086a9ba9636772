"""The tests' own seeds repeat, so that no test can fail by chance."""

import psacert
from tests.conftest import restart_seeds
from tests.processes import run


def test_fresh_seeds_differ_and_repeat_in_any_process():
    def encode_here():
        return psacert.encode([(1, 2)])

    def encode_in_a_child():
        return run("encode", "-", "-qo", "-", input=b"1 2\n").stdout

    restart_seeds("a test")
    first = [encode_here(), encode_in_a_child(), encode_in_a_child()]
    restart_seeds("a test")
    assert [encode_in_a_child(), encode_here(), encode_here()] == first
    assert len(set(first)) == 3
