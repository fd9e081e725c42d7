"""Reading PropBank's sentences and its frame files."""

import pytest

from spacy_supertag import InputError
from spacy_supertag.treebank.propbank import read_propbank
from spacy_supertag.treebank.propbank_frames import read_examples, read_rolesets

WON = (["We", "won", "the", "cup"], [(1, "win.01", (("ARG0", 0, 1), ("ARG1", 2, 4)))])
LINE = (
    '{"words": ["We", "won", "the", "cup"], "propositions": [{"predicate": 1, "sense": "win.01", '
    '"roles": [["ARG1", 2, 4], ["V", 1, 2], ["ARG0", 0, 1]]}]}\n'
)
RELEASE = """\
a 0 0 We  PRP * -   -      (ARG0*)
a 0 1 won VBD * win win.01 (V*)
a 0 2 the DT  * -   -      (ARG1*
a 0 3 cup NN  * -   -      *)

"""
ONTONOTES = """\
#begin document (a); part 000
a 0 0 We  PRP * -   -  - me *        (ARG0*) (1)
a 0 1 won VBD * win 01 1 me *        (V*)    -
a 0 2 the DT  * -   -  - me (EVENT*  (ARG1*  -
a 0 3 cup NN  * cup -  2 me *)       *)      -

#end document
"""
FRAME = """<frameset><predicate lemma="win"><roleset id="win.01">
<aliases><alias pos="v">win</alias></aliases>
<roles><role descr="winner" f="pag" n="0"><vnrole vntheta="Agent"/></role></roles>
<example><text>[We]-1 *trace*-1 won the cup</text>
<arg n="0">*trace*-1</arg><rel>won</rel><arg n="1">the cup</arg></example>
<example><text>They won.</text><arg n="0">Not in the text</arg><rel>won</rel></example>
</roleset></predicate></frameset>"""


@pytest.mark.parametrize(
    ("name", "text"), [("a.jsonl", LINE), ("a.gold_conll", RELEASE), ("a.v4_gold_conll", ONTONOTES)]
)
def test_each_format_gives_the_same_sentences(tmp_path, name, text):
    (tmp_path / name).write_text(text * 2)
    assert list(read_propbank(tmp_path / name)) == [WON, WON]


@pytest.mark.parametrize(
    ("broken", "cause"),
    [
        (LINE[:30] + "\n", "no sentence of PropBank"),
        (LINE.replace("sense", "frame"), "it has no 'sense'"),
        (LINE.replace("2, 4", "2, 5"), "ARG1 is not within its 4 words"),
        (LINE.replace("2, 4", '"2", 4'), "not a label with two numbers"),
    ],
)
def test_a_broken_sentence_is_named_and_can_be_skipped(tmp_path, broken, cause):
    (path := tmp_path / "a.jsonl").write_text(LINE + broken + LINE)
    with pytest.raises(InputError, match=f"a.jsonl:2: .*{cause}"):
        list(read_propbank(path))
    assert list(read_propbank(path, on_error=[].append)) == [WON, WON]


def test_a_frame_file_gives_its_roles_and_its_examples(tmp_path):
    with pytest.raises(InputError, match="none of PropBank's frame files"):
        read_rolesets(tmp_path)
    (tmp_path / "win.xml").write_text(FRAME)
    winner = "winner", "PAG", "agent"
    assert read_rolesets(tmp_path) == [("win.01", [("win", "v")], {"ARG0": winner})]
    assert list(read_examples(tmp_path)) == [WON]
