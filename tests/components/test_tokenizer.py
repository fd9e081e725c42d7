import pickle
import random

import pytest
import spacy
from spacy.util import compile_infix_regex

CONFIG = {"nlp": {"tokenizer": {"@tokenizers": "spacy_supertag.Tokenizer.v1"}}}


def english():
    return spacy.blank("en", config=CONFIG)


@pytest.fixture(scope="module")
def blank():
    return english()


def words(nlp, text):
    return [token.text for token in nlp(text) if not token.is_space]


# A bar is a cut without a space.
@pytest.mark.parametrize(
    "marked",
    [
        "Is it late|?|Go home|.",
        "It shut in 2019|.|Then it burned|.",
        "Oranges have vitamin C|.",
        "Solve for x|. Then stop|.",
        "We took plan B|. Smith agreed|.",
        "John F. Kennedy and J. K. Rowling met Susan B. Anthony|.",
        "E. coli is in Roe v. Wade|, p. 12|.",
        "See Fig. 3|, No. 5 and Apt. 12|, but not the fig|. No|. Never|.",
        "Sgt. Brown has a Ph.D. from the U.K.",
        "Smith et al. left on Sat. Mar. 3|. We sat in the sun|.",
        "It opened in spring|.|[|4|]|[|citation needed|]",
        "Her user id was wed to an Id|.",
        "DO|N'T|, I CA|N'T|, HE|'S IN|.",
        "The plumber|'ll say the kids|'ve gone|, but I do|n´t wan|na know|.",
        "You should|n't|'ve|; O'Brien|’s dogs|' bowls can|not stay|.",
        "From 1914|–|1918 it cost $|5|-|$|10|, or £|8|-|£|12|.",
        "Add 5|ml at 7:30|pm on the 21st|, as in the 1990s and '80s|.",
        "We lost (|again|)|—|badly|--|twice|...|oh well|!!",
        "They re-enter a well|-|known non-profit by e-mail and|/|or post|.",
        "Call 713-555-0142 by 2020-01-31 or 3/4/21|, for 500|-|1000 boxes|.",
        "See (|https://example.org/a_(b)?c=1|)|, <|jo.b@example.com|> or notes-2.txt|.",
        "AT&T uses C++|, os.path and v1.2.3 at -5 °|C|. :)",
        "Cafe\u0301|, cafe\u0301|. 👩‍👩‍👧|👍🏽 हिन्दी",
        "See Fed. R. Crim. P. 11|, Cal. Bus. & Prof. Code and 9 Quinn. L. Rev. 3|.",
        "It is in U.S. Const. amend. XIV|, art. I|, cl. 2|. Ask the Fed|.",
        "I met Ann|. 5 did|. Go to the pub|.",
        "I think it|s a dog with its bone|.",
    ],
)
def test_words(blank, marked):
    assert words(blank, marked.replace("|", "")) == marked.replace("|", " ").split()


def test_contractions_keep_their_norms(blank):
    assert [token.norm_ for token in blank("(I won't)")] == ["(", "i", "will", "not", ")"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("The govern-\nment fell.", ["the", "government", "fell", "."]),
        ("An exam- \r\n  ple, too", ["an", "example", ",", "too"]),
        ("A hyphen\u00ad\nated word", ["a", "hyphenated", "word"]),
        ("A well-\nknown man", ["a", "well", "-", "known", "man"]),
        ("The Anglo-\nSaxon age", ["the", "anglo", "-", "saxon", "age"]),
        ("The govern-\n\nment", ["the", "govern", "-", "ment"]),
    ],
)
def test_a_word_that_a_line_end_cuts_is_one_token(blank, text, expected):
    doc = blank(text)
    assert doc.text == text
    assert [token.norm_ for token in doc if not token.is_space] == expected


@pytest.mark.parametrize(
    ("typed", "norms"),
    [
        (["The ", "oﬃces ", "identiﬁ ed ", "wiﬁ ", "users"], "the offices identified wifi users"),
        (["She ", "opened", "\u200bthe ", "door", ".\u200b"], "she opened the door ."),
        (["The\u200b", "dogs \u200b ", "inter\u200bvene"], "the dogs intervene"),
        (["\ufeffDo", "n't\u200e ", "\u200bgo"], "do not go"),
        (
            ["He ", "does", "n 't", ", ", "ca", "n ' t ", "or ", "wo", "n’ t"],
            "he does not , can not or will not",
        ),
        (["It", "' s ", "in ", "'", "t", "'"], "it 's in ' t '"),
        (["It ", ". . . ", "fell", ". ", ". ", ". ", "."], "it ... fell . . . ."),
    ],
)
def test_typography_is_kept_in_the_text_and_mended_in_the_norm(blank, typed, norms):
    doc = blank("".join(typed))
    assert [token.text_with_ws for token in doc] == typed
    assert " ".join(token.norm_ for token in doc) == norms


def test_any_text_is_kept_with_spacys_space_tokens(blank):
    theirs, chance = spacy.blank("en"), random.Random(0)
    pieces = [*"aB1.,'’-_/@:()[]\"!?$&  \n\t\xa0\u0301\u200b😀", "n't", "Mr", "www.", "its", "No"]
    pieces += ["ﬁ", "ﬁ rst", "don 't", " . . . ", "\u00ad", "\ufeff", "Fed."]
    for _ in range(3000):
        text = "".join(chance.choices(pieces, k=chance.randrange(14)))
        doc = blank(text)
        assert doc.text == text
        spaces = [[(t.idx, t.text) for t in d if t.is_space] for d in (doc, theirs(text))]
        assert spaces[0] == spaces[1]


@pytest.mark.parametrize(
    "piece", ["a", "a.", "1,", "a-", "_", "a'", "(", "a@", "1-", "/a", "A. ", "a\u200b"]
)
def test_a_very_long_chunk(blank, piece):
    assert blank(piece * 5000).text == piece * 5000


def test_special_cases_are_used_saved_and_pickled():
    nlp = english()
    assert words(nlp, "(well-known)") == ["(", "well", "-", "known", ")"]
    nlp.tokenizer.add_special_case("well-known", [{"ORTH": "well-known", "NORM": "famous"}])
    restored = english().tokenizer.from_bytes(nlp.tokenizer.to_bytes())
    for tokenizer in nlp.tokenizer, restored, pickle.loads(pickle.dumps(nlp.tokenizer)):
        assert [token.norm_ for token in tokenizer("(well-known)!!")] == ["(", "famous", ")", "!!"]


def test_an_affix_pattern_brings_spacys_algorithm(tmp_path):
    nlp = english()
    nlp.tokenizer.infix_finditer = compile_infix_regex(["~"]).finditer
    nlp.to_disk(tmp_path)
    for each in nlp, spacy.load(tmp_path), pickle.loads(pickle.dumps(nlp.tokenizer)):
        assert words(each, "well-known a~b") == ["well-known", "a", "~", "b"]


def test_explain_names_the_rules(blank):
    assert blank.tokenizer.explain("J. Doe won't pay 5kg") == [
        ("context", "J."),
        ("word", "Doe"),
        ("special case", "wo"),
        ("special case", "n't"),
        ("word", "pay"),
        ("quantity", "5"),
        ("word", "kg"),
    ]
