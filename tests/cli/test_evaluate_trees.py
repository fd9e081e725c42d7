import json

from conftest import FIXTURES


def test_evaluate_a_file_against_the_model(run, tmp_path, trees):
    lines = ["(())", *(str(tree).replace("(`` ``)", '(`` ")') for tree in trees[1:])]
    (tmp_path / "parses").write_text("\n".join(lines))
    scores = json.loads(run("evaluate", FIXTURES, "--against", tmp_path / "parses", "--json"))
    assert scores["brackets"]["f"] > 0.85
    assert (
        sum(band["gold"] for band in scores["verbs"].values()) == 2 * scores["verbs"]["all"]["gold"]
    )
    brackets = scores["against"]["brackets"]
    assert (brackets["p"], brackets["r"]) == (1, (brackets["gold"] - 7) / brackets["gold"])
    assert 0 < scores["p_values"]["brackets"] <= 1
    table = run("evaluate", FIXTURES, "--predicted", FIXTURES).splitlines()
    assert table[1].split()[:4] == ["Brackets", "100.00", "100.00", "100.00"]


def test_evaluate_refuses_trees_of_other_sentences(run, tmp_path, trees):
    for parses, cause in [(trees[1:], "it has 14 trees"), (trees[::-1], "tree 1 does not have")]:
        (tmp_path / "parses").write_text("\n".join(map(str, parses)))
        assert cause in run("evaluate", FIXTURES, "--predicted", tmp_path / "parses", status=1)
