import csv
import io

import pytest

from spacy_supertag.corpus.writers.rows import delimiter_for, table_header, table_row

CELLS = {
    "=1+1": "'=1+1",
    " \t@SUM(A1)": "'@SUM(A1)",
    "-LRB-": "'-LRB-",
    "-1+1": "'-1+1",
    "-1.5": "-1.5",
    '"a", b;=c': '"a", b;=c',
    "two\r\nlines\u2028\x00": "two lines \ufffd",
    "café": "café",
}


@pytest.mark.parametrize(("name", "delimiter"), [("a.CSV.gz", ","), ("a.tsv", "\t"), (None, "\t")])
def test_words_stay_words(name, delimiter):
    assert delimiter_for(name) == delimiter
    text = table_header(CELLS, delimiter) + table_row([None, -3, ["é", 1]], delimiter)
    assert text.startswith("\ufeff") == (delimiter == ",")
    rows = csv.reader(io.StringIO(text.removeprefix("\ufeff")), delimiter=delimiter)
    assert list(rows) == [list(CELLS.values()), ["", "-3", '["é", 1]']]
