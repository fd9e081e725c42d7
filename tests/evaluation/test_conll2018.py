import io
import json
import random
from itertools import chain

import pytest

from spacy_supertag.cli import main
from spacy_supertag.evaluation.conll2018 import conll2018_scores
from spacy_supertag.treebank.paragraphs import paragraphs_of

GOLD = """# newdoc
# text = I don't know.
1	I	I	PRON	PRP	Case=Nom|Number=Sing|Person=1|PronType=Prs	4	nsubj	_	_
2-3	don't	_	_	_	_	_	_	_	_
2	do	do	AUX	VBP	_	4	aux	_	_
3	n't	not	PART	RB	Polarity=Neg	4	advmod	_	_
4	know	know	VERB	VB	VerbForm=Inf	0	root	_	SpaceAfter=No
5	.	.	PUNCT	.	_	4	punct	_	_

# newpar
1	Dogs	dog	NOUN	NNS	Number=Plur	2	nsubj	_	_
2	bark	bark	VERB	VBP	_	0	root	_	SpaceAfter=No
3	!	!	PUNCT	.	_	2	punct	_	_

"""


def sentences(text):
    return [*chain(*paragraphs_of(text.split("\n"), "test"))]


def random_conllu(text, chance):
    """Any tokens, sentences and analysis of these characters."""
    blocks = []
    while text:
        tokens = []
        for _ in range(chance.randint(1, 4)):
            size = chance.choice([1, 2, 2, 2])
            tokens, text = tokens + [text[:size]] * bool(text), text[size:]
        rows, number = [], 0
        for token in tokens:
            words = list(token) if chance.random() < 0.3 else [token]
            if len(words) > 1:
                rows.append(f"{number + 1}-{number + 2}\t{token}" + "\t_" * 8)
            for word in words:
                head, number = chance.randint(min(number, 1), number), number + 1
                relation = chance.choice(["obj", "obl:tmod", "obl", "det"]) if head else "root"
                lemma, pos = chance.choice("xy_"), chance.choice(["NOUN", "NOUN", "DET"])
                features = chance.choice(["_", "Typo=Yes", "Number=Sing"])
                columns = number, word, lemma, pos, lemma, features, head, relation, "_", "_"
                rows.append("\t".join(map(str, columns)))
        blocks.append("\n".join(rows) + "\n\n")
    return "".join(blocks)


def test_the_scores_are_those_of_the_official_scorer():
    udeval, chance = pytest.importorskip("udtools.udeval"), random.Random(0)
    for _ in range(60):
        text = "".join(chance.choices("abA", k=60))
        files = [random_conllu(text, chance) for _ in range(2)]
        official = udeval.evaluate(*(udeval.load_conllu(io.StringIO(f), "x", {}) for f in files))
        for name, ours in conll2018_scores(*map(sentences, files)).items():
            theirs = official[name].precision, official[name].recall, official[name].f1
            assert (ours["p"], ours["r"], ours["f"]) == pytest.approx(theirs), name


def test_paragraphs_and_their_text():
    paragraphs = paragraphs_of(GOLD.split("\n"), "test")
    assert [[one.text for one in own] for own in paragraphs] == [["I don't know."], ["Dogs bark!"]]


def test_evaluate_from_raw_text(tmp_path, capsys):
    gold, other = tmp_path / "gold.conllu", tmp_path / "other.conllu"
    gold.write_text(GOLD)
    other.write_text(GOLD.replace("\tdog\t", "\tdogs\t"))
    main(["evaluate", str(gold), "--raw", "--against", str(other), "--json"])
    scores = json.loads(capsys.readouterr().out)
    for name in "Tokens", "Words", "Sentences", "Lemmas":
        assert scores["conll2018"][name]["f"] == 1
    assert scores["against"]["conll2018"]["Lemmas"]["f"] == 7 / 8
    main(["evaluate", str(gold), "--raw", "--predicted", str(other)])
    assert "Lemmas 87.50 87.50 87.50 8" in " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (GOLD.replace("Dogs", "Cats"), "it has 'Catsbark!' where the gold text has 'Dogsbark!'"),
        ("(S (NN Dogs))", "--raw takes CoNLL-U"),
        ("", "there are no sentences"),
    ],
    ids=["other text", "trees", "empty"],
)
def test_what_cannot_be_scored(tmp_path, capsys, content, cause):
    (tmp_path / "gold").write_text(GOLD)
    (tmp_path / "other").write_text(content)
    assert main(
        ["evaluate", str(tmp_path / "gold"), "--raw", "--predicted", str(tmp_path / "other")]
    )
    assert cause in capsys.readouterr().err
