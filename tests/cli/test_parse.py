import bz2
import csv
import gzip
import io
import json
import lzma
import os
import unicodedata
import zipfile

import pytest
from spacy.tokens import DocBin

from spacy_supertag import Tree, loading
from spacy_supertag.cli import main
from spacy_supertag.corpus import stream
from spacy_supertag.corpus.writers.formats import FORMATS

TEXT = "The café on the corner “never” closes. We want to go there.\n\nA <b> & more\n"
PNG = b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"


@pytest.fixture(autouse=True)
def _here(monkeypatch, tmp_path, nlp):
    """Work in an empty folder, with the pipeline that is open already."""
    monkeypatch.chdir(tmp_path)
    load = loading.load
    monkeypatch.setattr(loading, "load", lambda path, **kw: load(path, **kw) if path else nlp)


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return write


@pytest.fixture
def rows(run):
    return lambda *given: list(map(json.loads, run("parse", "--format=jsonl", *given).splitlines()))


def test_text_as_people_save_it(run, write):
    forms = [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16-le"),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.replace(" ", "\xa0"),
        TEXT.replace("corner ", "corner\n"),
        TEXT + "\x1a",
        TEXT.replace("there.", "\x1b[1;32mthere\x1b[0m.\0\0"),
        TEXT.strip() + "\x1a",
        unicodedata.normalize("NFD", TEXT),
        gzip.compress(TEXT.encode()),
    ]
    for number, form in enumerate(forms):
        assert run("parse", write(str(number), form)) == run("parse", "--text", TEXT)


@pytest.mark.parametrize("content", ["", " \n", "\ufeff", "\ufeff\ufeff", "\x1a"])
@pytest.mark.parametrize("name", ["a.txt", "a.csv", "a.jsonl", "a.md"])
def test_nothing_in_and_nothing_out(run, write, name, content):
    assert run("parse", write(name, content.encode("utf-16"))) == ""


def test_the_same_sentences_as_from_python(rows, nlp):
    text = "Shopping\n\n- fresh milk\n- six eggs\n\nWe walked down to the old\nharbour. It rained."
    assert [row["tree"] for row in rows("--text", text)] == [str(s._.tree) for s in nlp(text).sents]


def test_offsets_point_into_the_decoded_file(rows, write):
    source = "  Zoe\u0308 left\r\nthe  cafe\u0301. 😀 It rained.\r\n\r\n\tWe stayed.\r\n"
    found = rows(write("./a.txt", source.encode("utf-8-sig")))
    assert (found[0]["doc_id"], found[0]["start"], found[-1]["text"]) == (
        "./a.txt",
        2,
        "We stayed.",
    )
    for row in found:
        sentence = unicodedata.normalize("NFC", source[row["start"] : row["end"]])
        assert " ".join(sentence.split()) == row["text"]


def test_records_keep_their_ids(rows, write):
    jsonl = write("a.jsonl", '{"id": "007", "text": " It works. We left."}\n{"text": "Go."}')
    table = write("a.csv", "ID;Text\n007; It works. We left.\n;Go.")
    for name in (jsonl, table):
        assert [(r["doc_id"], r.get("record"), r["start"], r["end"]) for r in rows(name)] == [
            ("007", None, 1, 10),
            ("007", None, 11, 19),
            (name, 2, 0, 3),
        ]


def test_lines_and_tokenized(rows):
    text = "Go . We can't -LRB- x\n\nHi"
    first, second = rows("--tokenized", "--text", text)
    assert first["words"] == ["Go", ".", "We", "can't", "(", "x"]
    assert [(row["start"], row["end"]) for row in (first, second)] == [(0, 21), (23, 25)]
    found = rows("--lines", "--text", "It works. We left.\nand then\nHi")
    assert [row["text"] for row in found] == ["It works. We left.", "and then", "Hi"]


def test_jsonl_and_plain(run, rows):
    [row] = rows("--text", "It works.")
    assert row["supertags"] == ["PRP", "VBZ.z", "."]
    assert row["parse_string"] == "(S (NP (PRP It)) (VP (VBZ works)) (. .))"
    assert (row["heads"], row["deps"]) == ([1, 1, 1], ["nsubj", "ROOT", "punct"])
    assert (
        run("parse", "--format=plain", "--text", "It works.") == f"(ROOT {row['parse_string']})\n"
    )


def test_conllu(run, write):
    records = [{"id": "a b/c", "text": "I don't\n know.\n\nWe cannot."}, {"id": 7, "text": "Go"}]
    run("parse", write("a.jsonl", "\n".join(map(json.dumps, records))), "-o", "out.conll")
    with open("out.conll", encoding="utf-8") as file:
        lines = [line.split("\t") for line in file.read().splitlines()]
    assert [one[0] for one in lines if one[0].startswith(("# new", "# sent", "# text"))] == [
        *("# newdoc id = a b/c", "# newpar", "# sent_id = a_b_c-1", "# text = I don't know."),
        *("# newpar", "# sent_id = a_b_c-2", "# text = We cannot."),
        *("# newdoc id = 7", "# newpar", "# sent_id = 7-3", "# text = Go"),
    ]
    assert [(one[1], one[9]) for one in lines if "-" in one[0] and len(one) > 1] == [
        ("don't", "_"),
        ("cannot", "SpaceAfter=No"),
    ]


def test_conllu_passes_the_validator(run, write):
    validator = pytest.importorskip("udtools.validator")
    text = (
        "DON'T stop.It's the dogs' 2nd bowl (isn't it?), and I'd've gone.\n\n"
        "# _ a|b=c 😀 x\u00a0y\n\n"
        "The govern-\nment's gonna pay $1,000.50 for two of them... See https://a.b/c?d=e.\n"
    )
    table = write("a.tsv", "id\ttext\nx/y/z\tOne. Two.\nx/y/z\tThe same id again\n")
    run("parse", write("a b.txt", text), table, "-o", "out.conllu")
    state = validator.Validator(lang="en", level=2, output=None).validate_files(["out.conllu"])
    assert state.passed(), [str(one) for kind in state.error_tracker.values() for one in kind]


def test_predicates_as_rows(run, write):
    name = write("a.jsonl", '{"id": "=1+1", "text": "The fence was painted by the neighbours."}')
    for output, delimiter in (("out.tsv", "\t"), ("out.csv", ",")):
        run("parse", name, "-o", output)
        with open(output, encoding="utf-8-sig") as file:
            [row] = csv.DictReader(file, delimiter=delimiter)
        shown = [row[key] for key in ("doc_id", "verb", "voice", "subject", "object")]
        assert shown == ["'=1+1", "painted", "passive", "the neighbours", "The fence"]


def test_html_keeps_words_as_words(run):
    page = run("parse", "--format", "html", "--tokenized", "--text", "<script> works")
    assert "<script>" not in page
    assert ">&lt;script&gt;</text>" in page


@pytest.mark.parametrize(
    ("name", "form", "decompress"),
    [
        ("out.jsonl.gz", "jsonl", gzip.decompress),
        ("out.CONLLU.xz", "conllu", lzma.decompress),
        ("out.bz2", "ptb", bz2.decompress),
        ("out.html", "html", bytes),
    ],
)
def test_the_name_chooses_format_and_compression(run, tmp_path, name, form, decompress):
    run("parse", "--text", "It works.", "-o", name)
    printed = run("parse", "--text", "It works.", "--format", form, "-o", "-")
    assert decompress((tmp_path / name).read_bytes()).decode() == printed


def test_docbin_and_jobs(run, rows, write, nlp, monkeypatch):
    monkeypatch.setattr(stream, "_BATCH_CHARACTERS", 100)
    write("in.txt", "".join(f"We saw {n} geese fly.\n\n" for n in range(50)))
    run("parse", "in.txt", "--jobs", 2, "-o", "out.spacy")
    docs = DocBin(store_user_data=True).from_disk("out.spacy").get_docs(nlp.vocab)
    expected = [(row["tree"], row["start"]) for row in rows("in.txt")]
    assert [(str(doc[:]._.tree), doc.user_data["start"]) for doc in docs] == expected


@pytest.mark.parametrize("name", ["ptb", "plain", "jsonl", "conllu", "pretty", "html", "docbin"])
def test_a_second_run_does_not_read_the_first(run, write, tmp_path, name):
    write("in/a.txt", "It works. Hi.")
    for output in ("in/out", "in/out", "in/other"):
        run("parse", "in", "--format", name, "-o", output)
    assert "Skipped 1 file: out" in run.messages
    assert (tmp_path / "in/out").read_bytes() == (tmp_path / "in/other").read_bytes()


def test_an_output_that_is_an_input_is_refused(run, write, tmp_path):
    write("in/a.txt", "It works.")
    for source in ("in", "in/a.txt"):
        assert "also an input" in run("parse", source, "-o", "./in/a.txt", status=1)
    assert (tmp_path / "in/a.txt").read_text() == "It works."


def test_files_that_are_not_text_are_named_or_skipped(run, write):
    with zipfile.ZipFile(word := io.BytesIO(), "w") as archive:
        archive.writestr("word/document.xml", "<w/>")
    for number, content in enumerate([PNG, b"%PDF-1.4\n1 0 obj\n", word.getvalue()]):
        assert "this is not text" in run("parse", write(f"in/{number}.txt", content), status=1)
    write("in/z.jsonl", '{"text": "Go."\n{"text": "Stay."}')
    assert Tree.from_string(run("parse", "in", "--skip-bad")).words() == ["Stay", "."]
    assert "z.jsonl:1: this is not JSON" in run.messages
    assert "Skipped 4 bad inputs." in run.messages


def test_a_failed_run_leaves_the_output_as_it_was(run, write, tmp_path, monkeypatch):
    monkeypatch.setattr(stream, "_BATCH_CHARACTERS", 1)
    write("out", "before")
    write("a.jsonl", '{"text": "Go."}\n{"body": "Stay."}')
    assert "a.jsonl:2: there is no field 'text'" in run("parse", "a.jsonl", "-o", "out", status=1)
    assert "gone: No such file" in run("parse", "a.jsonl", "gone", "-o", "out", status=1)
    assert (tmp_path / "out").read_text() == "before"
    run("parse", "a.jsonl", "-o", "out", "--skip-bad")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.jsonl", "out"]


@pytest.fixture
def parsed(monkeypatch):
    """The texts that go to the pipeline, in small batches."""
    texts, real = [], stream._unparsed

    def unparsed(nlp, passage):
        texts.append(passage.text.text)
        return real(nlp, passage)

    monkeypatch.setattr(stream, "_BATCH_CHARACTERS", 30)
    monkeypatch.setattr(stream, "_unparsed", unparsed)
    return texts


def geese(*numbers):
    return "".join(json.dumps({"id": n, "text": f"We saw {n} geese."}) + "\n" for n in numbers)


@pytest.mark.parametrize(
    ("form", "name"), [*((form, "out") for form in FORMATS), ("jsonl", "out.gz"), ("ptb", "o.xz")]
)
def test_resuming_after_a_broken_record(run, write, tmp_path, parsed, form, name):
    command = "parse", write("in.jsonl", geese(1, 2, 3, 4) + "{\n" + geese(5)), "--format", form
    run(*command, "--skip-bad", "-o", f"whole/{name}")
    message = run(*command, "-o", f"cut/{name}", status=1)
    assert all(part in message for part in ("in.jsonl:5", "--skip-bad", "--resume"))
    parsed.clear()
    run(*command, "--skip-bad", "--resume", "-o", f"cut/{name}")
    assert parsed == ["We saw 5 geese."]
    assert (tmp_path / "cut" / name).read_bytes() == (tmp_path / "whole" / name).read_bytes()
    assert os.listdir("cut") == [name]


@pytest.mark.parametrize(
    ("numbers", "options", "lost", "again"),
    [([1, 2, 7, 4], [], 0, 2), ([1, 2, 3, 4], [], 3, 2), ([1, 2, 3, 4], ["--format=plain"], 0, 4)],
    ids=["new input", "torn journal", "new format"],
)
def test_resuming_takes_only_what_still_holds(
    run, write, tmp_path, parsed, numbers, options, lost, again
):
    run("parse", write("in.jsonl", geese(1, 2, 3, 4) + "{"), "-o", "out", status=1)
    [journal] = tmp_path.glob(".out*")
    os.truncate(journal, journal.stat().st_size - lost)
    parsed.clear()
    run("parse", write("in.jsonl", geese(*numbers)), "-o", "out", "--resume", *options)
    assert len(parsed) == again
    assert (tmp_path / "out").read_text() == run("parse", "in.jsonl", *options)
    assert sorted(os.listdir()) == ["in.jsonl", "out"]


def test_what_stands_before_a_broken_record_is_printed(write, capsys):
    assert main(["parse", write("in.jsonl", geese(1, 2) + "{")]) == 1
    assert len(capsys.readouterr().out.splitlines()) == 2


def test_a_file_that_is_given_up_fails_the_command(run, write, tmp_path):
    cut = write(
        "a.jsonl.gz", gzip.compress(geese(1).encode() + b"\n" * 20_000) + b"\x1f\x8b damage"
    )
    message = run("parse", cut, write("b.txt", "Go."), "--skip-bad", "-o", "out", status=1)
    assert "gave up the rest of a.jsonl.gz" in message
    assert len((tmp_path / "out").read_text().splitlines()) == 2


def test_records_that_only_look_like_our_output_are_parsed(rows, write):
    tagged = write("a.jsonl", '{"text": "Go.", "words": ["Go", "."], "tags": ["O", "O"]}')
    table = write("a.csv", "doc_id,start,end,verb,sentence\n1,0,3,Go,Go.")
    found = rows(tagged) + rows(table, "--text-field", "sentence")
    assert [row["text"] for row in found] == ["Go.", "Go."]


def test_a_missing_model(run):
    assert "no pipeline at nowhere" in run("parse", "--model", "nowhere", "--text", "a", status=1)
