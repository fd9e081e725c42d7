from spacy_supertag.evaluation.roles import score_propositions
from spacy_supertag.treebank.propbank import Argument, Proposition


def proposition(word, sense, *roles):
    return Proposition(word, sense, tuple(Argument(*role) for role in roles))


def test_a_role_in_pieces_counts_once_and_auxiliaries_not_at_all():
    said = ("ARG1", 0, 2), ("ARG0", 3, 4), ("C-ARG1", 6, 8)
    gold = [proposition(4, "say.01", *said), proposition(6, "be.03"), proposition(7, "go.02")]
    predicted = [proposition(4, "say.01", *said[:2]), proposition(7, "go.01", ("ARG0", 0, 2))]
    scores = score_propositions(predicted, gold)
    assert [round(scores["roles"][key], 2) for key in ("p", "r", "gold")] == [0.33, 0.5, 2]
    assert (round(scores["predicates"]["f"], 2), scores["senses"]) == (1, 0.5)
