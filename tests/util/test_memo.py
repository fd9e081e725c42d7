from spacy_supertag.util.memo import Memo


def test_a_memo_computes_once_until_it_is_full():
    asked = []
    memo = Memo(lambda word: asked.append(word) or word.upper(), most=2)
    assert "".join(map(memo.__getitem__, "ababca")) == "ABABCA"
    assert asked == list("abca")
    assert len(memo) == 2
