from spacy_supertag.training.multitask.conventions import conformed
from spacy_supertag.treebank.conllu import Word


def test_a_second_treebank_takes_the_habits_of_the_first():
    you, mark = (
        Word("you", 0, "ROOT", "PRP", "PRON", "Person=2"),
        Word(";", 0, "punct", ",", "PUNCT"),
    )
    date = [Word("May", 3, "compound", "NNP", "PROPN"), Word("5", 0, "nmod", "CD", "NUM")]
    second = [you._replace(morph="Number=Sing|Person=2"), mark._replace(tag=":"), *date]
    [found] = conformed([second], [[you, mark]] * 3)
    assert found == [you, mark, date[0]._replace(relation="nmod:unmarked"), date[1]]
