"""Our components among spaCy's own, and under spaCy's own tools."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import spacy
from spacy.tokens import Doc
from spacy.training import Example

import spacy_supertag

TEXT = "Ada Lovelace put the report on my desk. They want to leave New York."
# As spaCy's English pipelines would have it, but for two tags that our supertagger would not give.
ROWS = """
Ada NNP PROPN 1 compound B-PERSON | Lovelace NNP PROPN 2 nsubj I-PERSON | put VBN VERB 2 ROOT O
| the DT DET 4 det O | report NN NOUN 2 dobj O | on IN ADP 2 prep O | my PRP$ PRON 7 poss O
| desk NNS NOUN 5 pobj O | . . PUNCT 2 punct O | They PRP PRON 10 nsubj O | want VBP VERB 10 ROOT O
| to TO PART 12 aux O | leave VB VERB 10 xcomp O | New NNP PROPN 14 compound B-GPE
| York NNP PROPN 12 dobj I-GPE | . . PUNCT 10 punct O
"""
COLUMNS = map(list, zip(*map(str.split, ROWS.split("|")), strict=True))
GOLD = dict(zip(["words", "tags", "pos", "heads", "deps", "ents"], COLUMNS, strict=True))
GOLD["heads"] = list(map(int, GOLD["heads"]))
OURS = ["supertagger", "pcfg_parser", "pp_resolver"]


@pytest.fixture(scope="module")
def theirs(tmp_path_factory):
    """The folder of a pipeline of spaCy's own components, trained until it knows TEXT."""
    spacy.util.fix_random_seed(0)
    nlp = spacy.blank("en")
    for name in ("tagger", "morphologizer", "parser", "ner"):
        nlp.add_pipe(name, config={"min_action_freq": 1} if name == "parser" else {})
    gold = Doc(nlp.vocab, spaces=[bool(t.whitespace_) for t in nlp.make_doc(TEXT)], **GOLD)
    examples = [Example(nlp.make_doc(TEXT), gold)]
    optimizer = nlp.initialize(lambda: examples)
    for _ in range(40):
        nlp.update(examples, sgd=optimizer)
    assert their_work(nlp(TEXT)) == their_work(gold)
    nlp.to_disk(folder := tmp_path_factory.mktemp("theirs"))
    return folder


def their_work(doc):
    tokens = [(t.text, t.tag_, t.pos_, t.head.i, t.dep_, t.ent_type_) for t in doc]
    return tokens, [s.text for s in doc.sents], [chunk.text for chunk in doc.noun_chunks]


def with_added(folder, *names):
    nlp = spacy.load(folder)
    for name in names:
        nlp.add_pipe(name)
    return nlp


def trees(doc):
    return [str(sentence._.tree) for sentence in doc.sents]


def test_their_tags_entities_and_sentences_stay(theirs):
    doc = with_added(theirs, *OURS)(TEXT)
    assert their_work(doc) == their_work(spacy.load(theirs)(TEXT))
    assert [leaf.label for s in doc.sents for leaf in s._.tree.leaves()] == GOLD["tags"]
    assert [(one.head.text, one.object.text) for one in doc._.pp_attachments] == [("put", "desk")]


def test_our_dependencies_replace_theirs_and_no_more(theirs):
    doc, before = with_added(theirs, "cluster_parser")(TEXT), spacy.load(theirs)(TEXT)
    assert [(t.tag_, t.pos_, t.ent_type_) for t in doc] == [
        (t.tag_, t.pos_, t.ent_type_) for t in before
    ]
    assert (doc[4].dep_, their_work(doc)[1:]) == ("dobj", their_work(before)[1:])


@pytest.mark.parametrize("merge", ["merge_entities", "merge_noun_chunks"])
@pytest.mark.parametrize("is_first", [True, False], ids=["before", "after"])
def test_merging(theirs, merge, is_first):
    doc = with_added(theirs, *([merge, *OURS] if is_first else [*OURS, merge]))(TEXT)
    assert doc[0].text == "Ada Lovelace"
    assert [span.text for span in doc._.find(function="SBJ")] == ["Ada Lovelace", "They"]
    assert [span.text for span in doc[-3]._.complements] == ["New York"]
    assert [one.preposition.text for one in doc._.pp_attachments] == ["on"]
    for sentence in doc.sents:
        assert [c[0] for c in sentence._.constituents if len(c) == 1] == list(sentence)
    assert ("(NNP Ada_Lovelace)" in trees(doc)[0]) == is_first


def test_merging_after_the_bundled_pipeline(nlp):
    doc = spacy.pipeline.merge_noun_chunks(nlp(TEXT))
    assert [token.text for token in doc[:5]] == [
        "Ada Lovelace",
        "put",
        "the report",
        "on",
        "my desk",
    ]
    assert trees(doc) == trees(nlp(TEXT))
    assert [one.object.text for one in doc._.pp_attachments] == ["my desk"]


def test_select_pipes(nlp):
    expected = nlp(TEXT)
    with nlp.select_pipes(disable=["cluster_parser", "pp_resolver"]):
        assert trees(nlp(TEXT)) == trees(expected)
        assert not nlp(TEXT).has_annotation("DEP")
    with nlp.select_pipes(enable=["shared_encoder", "cluster_parser"]):
        assert [t.head.i for t in nlp(TEXT)] == [t.head.i for t in expected]
        assert next(nlp(TEXT).sents)._.tree is None
    assert not any(nlp.analyze_pipes()["problems"].values())


@pytest.mark.filterwarnings("ignore:.*W113")
def test_sourcing(nlp, tmp_path):
    mine = spacy.blank("en")
    for name in ("shared_encoder", "pcfg_parser"):
        mine.add_pipe(name, source=spacy.load(nlp.path, exclude=["cluster_parser", "pp_resolver"]))
    assert trees(mine(TEXT)) == trees(nlp(TEXT))
    mine.replace_listeners("shared_encoder", "pcfg_parser", ["model.tok2vec"])
    mine.remove_pipe("shared_encoder")
    mine.to_disk(tmp_path)
    assert trees(spacy.load(tmp_path)(TEXT)) == trees(nlp(TEXT))


def test_their_listeners_are_not_disturbed(nlp):
    """Both kinds of encoder write `Doc.tensor`, and each listener must read its own."""
    mine = spacy.blank("en")
    mine.add_pipe("tok2vec")
    mine.initialize()
    expected = mine(TEXT).tensor
    mine.add_pipe("pcfg_parser")
    assert (mine(TEXT).tensor == expected).all()
    source = spacy.load(nlp.path, exclude=["cluster_parser", "pp_resolver"])
    mine.add_pipe("shared_encoder", source=source, first=True)
    mine.add_pipe("supertagger", source=source)
    assert (mine(TEXT).tensor == expected).all()
    assert mine(TEXT)[2]._.supertags[0][0].startswith("VB")


def python(*arguments, cwd):
    done = subprocess.run([sys.executable, *map(str, arguments)], cwd=cwd, capture_output=True)
    assert done.returncode == 0, (done.stdout + done.stderr).decode()
    return done.stdout.decode()


def test_spacy_package_then_pip_install(pure, tmp_path):
    python("-m", "spacy", "package", pure, ".", "--name", "mine", "--build", "none", cwd=tmp_path)
    [source] = tmp_path.glob("en_mine-*")
    assert "spacy-supertag" in (source / "meta.json").read_text().replace("_", "-")
    options = ["--no-deps", "--no-build-isolation", "--no-index", "--target", "site"]
    python("-m", "pip", "install", *options, source, cwd=tmp_path)
    program = "import spacy; print(spacy.load('en_mine')('They want to leave.')[:]._.tree)"
    printed = python("-c", program, cwd=tmp_path / "site")
    assert printed.strip() == trees(spacy.load(pure)("They want to leave."))[0]


SPAWN = """
import multiprocessing, spacy
from spacy_supertag.cli import main

if __name__ == "__main__":
    multiprocessing.set_start_method("spawn")
    nlp = spacy.blank("en")
    nlp.add_pipe("pcfg_parser")
    for doc in nlp.pipe(["It works.", "They want to leave."], n_process=2, batch_size=1):
        print(doc[:]._.tree, flush=True)
    main(["parse", "--text", "It works. They want to leave.", "--jobs", "2"])
"""


def test_workers_that_are_spawned(nlp, tmp_path):
    (tmp_path / "spawning.py").write_text(SPAWN)
    printed = python("spawning.py", cwd=tmp_path)
    assert printed.splitlines() == trees(nlp("It works. They want to leave.")) * 2


def test_memory_zones(nlp):
    def results(doc):
        return [(t.tag_, t.dep_, t._.supertag, t._.parse_string) for t in doc]

    fresh, text = spacy_supertag.load(), "Zorblats quixed the flurn with a spork."
    for _ in range(2):  # the first zone takes with it the strings that it added
        with fresh.memory_zone():
            assert results(fresh(text)) == results(nlp(text))
        assert "flurn" not in fresh.vocab.strings
    assert results(fresh(text)) == results(nlp(text))


def test_threads_may_share_the_first_call(nlp, monkeypatch):
    def result(pipeline):
        doc = pipeline("She put the report on my desk.")
        return str(doc[:]._.tree), [token.head.i for token in doc]

    def noted(path, read=spacy_supertag.files.model_files.read):
        opened.append(path.parent.name)
        return read(path)

    fresh, opened = spacy.blank("en"), []
    monkeypatch.setattr("spacy_supertag.files.model_files.read", noted)
    for name in ("pcfg_parser", "cluster_parser"):
        fresh.add_pipe(name)
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(result, [fresh] * 4)) == [result(nlp)] * 4
    assert opened.count("pcfg_parser") == opened.count("cluster_parser") == 1
