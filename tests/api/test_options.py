import pytest

import psacert
from psacert import cli


def test_each_face_spells_an_option_its_own_way(edge_file, capsys):
    assert cli.main(["encode", "graph.edges", "--max-memory", "1K"]) == 1
    assert "--method lite with --max-memory to" in capsys.readouterr().err
    with pytest.raises(
        psacert.LimitError, match='method="layers" or method="lite" with max_memory= to'
    ):
        psacert.encode(edge_file, max_memory="1K")
