"""Ten small tables that invite a wrong reading, and other forms of them."""

import pandas as pd
import pytest
from examples import FIXTURES, reference
from reading import attempt, cures_in, edges_of, names_of, pairs, quietly

from irgtest import LogisticModel, read_network, read_networks

FOLDER = FIXTURES / "tables"
CASES = {case["file"]: case for case in reference("tables/expected_doors.json")}


def as_sets(edges):
    return set(map(frozenset, edges))


def arcs_of(graph):
    return {tuple(names_of(graph)[end] for end in arc) for arc in graph.get_edgelist()}


@pytest.mark.parametrize("name", sorted(CASES.keys() - {"ego_alter_alter_pairs.csv"}))
def test_each_is_read_rightly_at_once_or_with_the_first_cure(name):
    right, options = CASES[name]["right"], dict(CASES[name]["options"])
    if "vertices" in options:
        options["vertices"] = FOLDER / options["vertices"]
    outcome = attempt(FOLDER / name, **options)
    if name == "numeric_columns_taken_for_ends.csv":
        assert "'parasite'" in outcome.refusal
        outcome = attempt(FOLDER / name, columns=("host", "parasite"), **options)
    elif "also_acceptable" in CASES[name] and outcome.messages:
        outcome = attempt(FOLDER / name, **options | cures_in(outcome.messages[0])[0][0])
    if "arcs" in right:
        assert arcs_of(outcome.graph) == set(map(tuple, right["arcs"]))
    else:
        assert edges_of(outcome.graph) == as_sets(right["edges"])
    assert "warning" not in right or right["warning"] in outcome.warnings[0]
    for vertex, value in right.get("habit", {}).items():
        assert outcome.graph.vs.find(name=vertex)["habit"] == value


def test_the_ties_among_an_egos_alters():
    case = CASES["ego_alter_alter_pairs.csv"]
    graphs = quietly(read_networks, FOLDER / case["file"], by="CASEID")
    assert {key: edges_of(each) for key, each in graphs.items()} == {
        key: as_sets(edges) for key, edges in case["right"].items()
    }


def test_a_table_of_one_mode_may_bring_isolated_vertices(save):
    table = save("parasite,habit\nx,in\ny,out\nz,in\n", "table.csv")
    path = save("host,parasite\na,x\nb,x\nb,y\n")
    graph = read_network(path, two_mode=True, header=True, vertices=table)
    assert dict(zip(graph.vs["name"], graph.vs["type"], strict=True)) == {
        name: name in "xyz" for name in "abxyz"
    }


def test_rows_are_summed_one_way_so_that_a_symmetric_list_is_not_doubled(save):
    path = save("from,to,weight\na,b,6\nb,a,6\nb,c,6\nb,c,6\n")
    assert edges_of(quietly(read_network, path, threshold=10)) == pairs("b-c")


@pytest.mark.parametrize("marks", [["TRUE", "FALSE", ""], [1, 0, 0], [True, False, None]])
def test_a_column_na_marks_missing_pairs(marks):
    graph = read_network(pd.DataFrame({"from": [*"abc"], "to": [*"bcd"], "na": marks}))
    assert (edges_of(graph), graph["missing_pairs"]) == (pairs("b-c c-d"), [("a", "b")])


def test_a_column_na_of_amounts_is_another_thing():
    frame = pd.DataFrame({"from": [*"abc"], "to": [*"bcd"], "na": [1, 23, 4]})
    assert read_network(frame).ecount() == 3


def test_missing_pairs_in_a_files_own_attributes_are_not_lost_in_silence(save):
    text = '{"graph": {"missing_pairs": [["a", "b"]]}, "nodes": [{"id": "a"}], "links": []}'
    assert "missing_pairs are not read" in attempt(save(text)).warnings[0]


@pytest.mark.parametrize("library", ["pandas", "polars", "pyarrow"])
def test_ordered_categories_keep_their_order_even_in_samples(library):
    sizes = ["small", "medium", "large"]
    people = pd.DataFrame({"id": range(9), "size": pd.Categorical(sizes * 3, sizes, ordered=True)})
    module = pytest.importorskip(library)
    if library == "polars":
        people = module.DataFrame(
            {"id": range(9), "size": module.Series(sizes * 3, dtype=module.Enum(sizes))}
        )
    elif library == "pyarrow":
        people = module.Table.from_pandas(people)
    ties = pd.DataFrame({"from": range(8), "to": range(1, 9)})
    model = LogisticModel("nodefactor(size, levels=3)").fit(read_network(ties, vertices=people))
    assert model.coef_names_[1] == "nodefactor.size.large"
    assert model.fit(model.sample(random_state=0)).coef_names_[1] == "nodefactor.size.large"
