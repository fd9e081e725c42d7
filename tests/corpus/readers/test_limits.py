"""Each limit of the readers, in a process whose memory and processor time are capped."""

import gzip
import subprocess
import sys

import pytest

pytest.importorskip("resource", reason="needs POSIX limits")

# It prints a line for each file: the number of passages, or the error.
CAPPED = """
import resource, sys, time
from spacy_supertag import InputError
from spacy_supertag.corpus.readers.texts import Corpus
from spacy_supertag.treebank.files import read_trees

resource.setrlimit(resource.RLIMIT_DATA, (600 << 20, 600 << 20))
for name in sys.argv[1:]:
    resource.setrlimit(resource.RLIMIT_CPU, (int(time.process_time()) + 20, -1))
    layout = "lines" if ".txt" in name else "paragraphs"
    try:
        found = read_trees(name) if ".mrg" in name else Corpus([name], layout=layout).passages()
        print(sum(1 for _ in found), "read", flush=True)
    except InputError as error:
        print(error, flush=True)
"""
ENDLESS = 1000 << 20

CASES = {
    "line.jsonl": ('{"text": "', "a ", ENDLESS, "limit of 50,000,000"),
    "line.csv": ("id,text\n1,", "a ", ENDLESS, "limit of 50,000,000"),
    "row.csv": ('id,text\n1,"', "a " * 500 + '","\n', ENDLESS, "limit of 50,000,000"),
    "line.mrg": ("", "(NN a)", ENDLESS, "limit of 50,000,000"),
    "line.md": ("", "a ", ENDLESS, "limit of 50,000,000"),
    "array.json": ("[", '{"text": "a"},', ENDLESS, "limit of 200,000,000"),
    "page.html": ("", "<p>a", ENDLESS, "limit of 200,000,000"),
    "sentence.txt": ("", "a ", 3 << 20, "limit of 2,000,000"),
    "paragraph.html": ("", "a ", 11 << 20, "limit of 10,000,000"),
    "block.md": ("```\n", "a" * 999_999 + "\n", ENDLESS, "limit of 10,000,000"),
    "marks.md": ("", "*a ", 1 << 20, "limit of 100,000"),
    "lists.md": ("", "- + ", 404, "limit of 100 levels"),
    "quotes.md": ("", ">", 1000, "limit of 100 levels"),
    # These were quadratic, or might be.
    "templates.md": ("", "{% {{< ", 200_000, "read"),
    "icons.html": ("", "<svg/><svg><p>a", 300_000, "20000 read"),
    "tags.html": ("", "<a ", 300_000, "read"),
    "comments.html": ("", "<!-- <p>", 300_000, "never closed"),
}


@pytest.mark.slow
def test_each_limit_is_named_before_the_memory_is_spent(tmp_path):
    files = [tmp_path / f"{name}.gz" for name in CASES]
    for file, (head, unit, size, _) in zip(files, CASES.values(), strict=True):
        streams = max(1, size >> 20)
        body = gzip.compress((unit * (size // streams // len(unit))).encode()) * streams
        file.write_bytes(gzip.compress(head.encode()) + body)
    done = subprocess.run([sys.executable, "-c", CAPPED, *files], capture_output=True, text=True)
    answers = done.stdout.splitlines()
    assert done.returncode == 0, (files[len(answers)].name, done.stderr)
    for answer, (*_, expected) in zip(answers, CASES.values(), strict=True):
        assert expected in answer
