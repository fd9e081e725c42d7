import json

import pytest
from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_supertag import NonConstituentError, Tree
from spacy_supertag.doc.roles import store_propositions
from spacy_supertag.treebank.propbank import Argument, Proposition


def tree_of(short):
    """Brackets in which a word is `word/TAG`, and a gap is written as it is."""

    def spelled(piece):
        word, _, tag = piece.partition("/")
        return f"({tag} {word})" if tag else f"(-NONE- {word})" if word[0] in "*0" else piece

    return Tree.from_string(" ".join(map(spelled, short.replace(")", " )").split())))


def doc_of(*shorts):
    trees = list(map(tree_of, shorts))
    doc, start = Doc(Vocab(), [word for tree in trees for word in tree.words()]), 0
    for tree in trees:
        doc[start : (start := start + len(tree.words()))]._.tree = tree
    return doc


TOM = "(NP-SBJ Tom/NNP)"
BY = "(PP by/IN (NP-LGS Anna/NNP))"
PASSIVE = f"(S (NP-SBJ-1 the/DT cake/NN) (VP was/VBD (VP baked/VBN (NP *-1) {BY})))"
CASES = {
    PASSIVE: "baked Anna > the cake",
    "(S (NP-SBJ-1 It/PRP) (VP 's/VBZ (VP made/VBN (NP *-1))))": "made None > It",
    "(S (NP-SBJ He/PRP) (VP 's/VBZ (VP made/VBN (NP it/PRP))))": "made He > it",
    "(S (NP It/PRP) (VP was/VBD (VP made/VBN (PP by/IN (NP Anna/NNP)))))": "made Anna > It",
    "(S (NP-SBJ-1 It/PRP) (VP was/VBD (VP done/VBN (NP *-1) (PP-TMP by/IN (NP May/NNP)))))": (
        "done None > It"
    ),
    "(S (NP-SBJ-1 He/PRP) (VP was/VBD (VP (VP held/VBN (NP *-1)) and/CC "
    f"(VP asked/VBN (NP *-1) {BY}))))": "held Anna > He; asked Anna > He",
    "(S (NP-SBJ-1 He/PRP) (VP was/VBD (VP cared/VBN (PP-CLR for/IN (NP *-1)))))": "cared None > He",
    "(S (NP-SBJ-1 He/PRP) (VP is/VBZ (VP said/VBN (S (NP-SBJ *-1) (VP to/TO (VP lie/VB))))))": (
        "said None > None; lie He > None"
    ),
    f"(S {TOM} (VP told/VBD (NP-1 Anna/NNP) (S (NP-SBJ *PRO*-1) (VP to/TO (VP go/VB)))))": (
        "told Tom > Anna; go Anna > None"
    ),
    "(S (NP-SBJ *PRO*) (VP Shut/VB (NP it/PRP)))": "Shut None > it",
    f"(NP (NP cake/NN) (SBAR (WHNP-1 that/WDT) (S {TOM} (VP baked/VBD (NP *T*-1)))))": (
        "baked Tom > cake"
    ),
    f"(NP a/DT pie/NN (SBAR (WHNP-1 0) (S {TOM} (VP baked/VBD (NP *T*-1)))))": "baked Tom > a pie",
    f"(NP (NP cake/NN) (VP baked/VBN (NP *) {BY}))": "baked Anna > cake",
    "(NP (NP men/NNS) (VP baking/VBG (NP cakes/NNS)))": "baking men > cakes",
    "(S (NP-SBJ (NP men/NNS) (SBAR *ICH*-2)) (VP came/VBD (SBAR-2 (WHNP-1 who/WP) "
    "(S (NP-SBJ *T*-1) (VP sang/VBD)))))": "came men > None; sang men > None",
    "(S-CLF (NP-SBJ It/PRP) (VP was/VBD (NP-PRD Tom/NNP) (SBAR (WHNP-1 who/WP) "
    "(S (NP-SBJ *T*-1) (VP sang/VBD)))))": "was It > None; sang Tom > None",
    f"(S {TOM} (VP is/VBZ (ADJP-PRD easy/JJ (SBAR (WHNP-1 0) (S (NP-SBJ *PRO*) "
    "(VP to/TO (VP please/VB (NP *T*-1))))))))": "is Tom > None; please None > Tom",
    "(S (NP-SBJ (NP It/PRP) (S *EXP*-1)) (VP hurts/VBZ (S-1 (NP-SBJ *PRO*) "
    "(VP to/TO (VP run/VB)))))": "hurts to run > None; run None > None",
    f"(SBARQ (WHNP-1 What/WP) (SQ did/VBD {TOM} (VP see/VB (NP *T*-1))))": "see Tom > What",
    f"(SBARQ (WHNP Who/WP) (SQ did/VBD {TOM} (VP see/VB (NP *T*))))": "see Tom > Who",
    f"(SQ Is/VBZ {TOM} (ADJP-PRD ill/JJ))": "Is Tom > None",
    f"(SINV (S-TPC-1 (NP-SBJ I/PRP) (VP won/VBD)) (VP said/VBD (S *T*-1)) {TOM})": (
        "won I > None; said Tom > None"
    ),
    f"(S {TOM} (VP (VP washed/VBD (NP fish/NN)) and/CC (VP fried/VBD (NP it/PRP))))": (
        "washed Tom > fish; fried Tom > it"
    ),
    f"(S {TOM} (VP buys/VBZ and/CC sells/VBZ (NP cars/NNS)))": "buys Tom > cars; sells Tom > cars",
    f"(S {TOM} (VP (VP buys/VBZ (NP *RNR*-1)) and/CC (VP sells/VBZ (NP *RNR*-1)) (NP-1 it/PRP)))": (
        "buys Tom > it; sells Tom > it"
    ),
    f"(S {TOM} (VP made/VBD (S (NP-SBJ her/PRP) (ADJP-PRD glad/JJ))))": "made Tom > her",
    "(S (NP-SBJ-1 It/PRP) (VP swung/VBD (S (NP-SBJ *PRO*-1) (ADJP-PRD open/JJ))))": (
        "swung It > None"
    ),
    f"(S {TOM} (VP did/VBD (VP *?*)))": "did Tom > None",
    "(NP the/DT baked/VBN cake/NN)": "",
    "(S (NP-SBJ-1 *-1) (VP ran/VBD (NP *T*-9)))": "ran None > None",
}


@pytest.mark.parametrize(("short", "expected"), CASES.items(), ids=CASES.values())
def test_logical_subjects_and_objects(short, expected):
    found = doc_of(short)._.predicates
    assert "; ".join(f"{one.verb} {one.subject} > {one.object}" for one in found) == expected


def test_every_field():
    [one] = doc_of(
        "(S (NP-TMP Today/NN) (NP-SBJ-1 she/PRP) (VP may/MD not/RB (VP be/VB (VP given/VBN "
        f"(NP *-1) (PRT back/RP) (NP it/PRP) (PP-CLR for/IN (NP free/NN)) {BY} "
        "(PP-LOC at/IN (NP home/NN)) (ADVP again/RB)))))"
    )._.predicates
    assert json.loads(json.dumps(one)) == one.to_dict()
    expected = {
        **{"verb": "given", "voice": "passive", "frame": "n-r-n-p", "subject": "Anna"},
        **{"object": "it", "indirect_object": "she", "attribute": None, "clauses": []},
        **{"prepositional": ["for free"], "particle": "back", "modal": "may", "negation": "not"},
        "modifiers": {"LOC": ["at home"], "ADV": ["again"], "TMP": ["Today"]},
    }
    assert {name: one[name] for name in expected} == expected
    assert [span.text for span in one.objects] == ["she", "it"]


def test_a_conjunct_keeps_its_own_modal_and_negation():
    first, second = doc_of(
        f"(S {TOM} (VP (VP can/MD not/RB (VP sing/VB)) but/CC (VP dances/VBZ)))"
    )._.predicates
    assert (first.modal.text, first.negation.text) == ("can", "not")
    assert (second.modal, second.negation) == (None, None)


def test_spans_merged_tokens_and_docs_without_trees():
    doc = doc_of(f"(S {TOM} (VP left/VBD))", PASSIVE)
    assert [one.verb.i for one in doc[2:]._.predicates] == [5]
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[2:4])
    assert doc._.predicates[1].object.text == "the cake"
    assert Doc(Vocab(), [])._.predicates == []
    with pytest.raises(NonConstituentError, match="trees are missing"):
        _ = Doc(Vocab(), ["Go"])._.predicates


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("The fence was painted by the neighbours.", "the neighbours > The fence"),
        ("The coach persuaded Anna to sell the boat.", "Anna > the boat"),
        ("Tom promised Anna to sell the boat.", "Tom > the boat"),
        ("The cook washed the fish and fried it.", "The cook > it"),
    ],
)
def test_through_the_parser(nlp, text, expected):
    last = nlp(text)._.predicates[-1]
    assert f"{last.subject} > {last.object}" == expected


@pytest.mark.parametrize(
    ("short", "head"),
    [
        (PASSIVE, "baked"),
        (f"(SQ Will/MD {TOM} (VP have/VB (NP tea/NN)))", "have"),
        (f"(S {TOM} (VP is/VBZ (ADJP-PRD ill/JJ)))", "is"),
        (f"(S {TOM} (VP did/VBD (VP *?*)))", "did"),
        ("(NP (NP the/DT man/NN) (PP in/IN (NP black/NN)))", "man"),
        ("(NP (NP Tom/NNP 's/POS) old/JJ car/NN)", "car"),
        ("(NP Tom/NNP 's/POS)", "Tom"),
        ("(NP big/JJ cats/NNS ,/, dogs/NNS and/CC mice/NNS)", "cats"),
        ("(PP in/IN (NP Rome/NNP))", "in"),
        ("(SBAR that/IN (S (NP-SBJ *PRO*) (VP to/TO (VP go/VB))))", "go"),
    ],
)
def test_head_words(short, head):
    assert doc_of(f"(S {TOM} (VP left/VBD))", short)[2:]._.head_word.text == head


def test_a_data_frame_has_texts_heads_and_offsets():
    pandas = pytest.importorskip("pandas")
    table = pandas.DataFrame(doc_of(f"(S {TOM} (VP left/VBD))", PASSIVE)._.predicates)
    assert list(table.columns[:4]) == ["verb", "lemma", "subject", "object"]
    assert list(table.subject) == ["Tom", "Anna"]
    assert list(table.loc[1, ["object_head", "object_start", "object_end"]]) == ["cake", 9, 17]


@pytest.mark.parametrize(
    ("short", "expected"),
    [
        ("(NP Tom/NNP) ,/, (NP the/DT cook/NN) ,/, and/CC (NP I/PRP)", "Tom; the cook; I"),
        ("neither/DT (NP Tom/NNP) nor/CC (NP cats/NNS and/CC dogs/NNS)", "Tom; cats; dogs"),
        ("(NP Tom/NNP and/CC Anna/NNP) ,/, (ADJP both/DT ill/JJ)", "Tom; Anna"),
        ("the/DT cook/NN and/CC the/DT tea/NN lady/NN", "the cook; the tea lady"),
        ("oil/NN and/CC gas/NN firms/NNS", "oil and gas firms"),
        ("red/JJ and/CC blue/JJ cars/NNS", "red and blue cars"),
        ("Smith/NNP &/CC Sons/NNPS", "Smith & Sons"),
        ("(NP Tom/NNP) ,/, (NP the/DT cook/NN)", "Tom , the cook"),
    ],
)
def test_one_conjunct_at_a_time(short, expected):
    [one] = doc_of(f"(S (NP-SBJ {short}) (VP left/VBD))")._.predicates
    assert "; ".join(part["subject"] for part in one.by_conjunct()) == expected


def test_parents_are_the_predicates_themselves_also_outside_a_span():
    doc = doc_of(f"(S (SBAR-ADV If/IN (S {TOM} (VP calls/VBZ))) (NP-SBJ we/PRP) (VP go/VBP))")
    calls, go = doc._.predicates
    assert calls.parent is go
    assert (go.parent, go.conditions[0].text, calls.marker.text) == (None, "If Tom calls", "If")
    assert doc[:3]._.predicates[0].parent.verb == go.verb


def test_deep_nesting_needs_no_recursion():
    opened = "(VP to/TO (VP try/VB (S (NP-SBJ *PRO*) " * 400
    doc = doc_of(f"(S {TOM} (VP tried/VBD (S {opened} (VP to/TO (VP go/VB)){')))' * 401}")
    assert {one["subject"] for one in doc._.predicates} == {"Tom"}


def passive(verb, phrase):
    return f"(S (NP-SBJ-1 It/PRP) (VP was/VBD (VP {verb}/VBN (NP *-1) {phrase})))"


LINKED = {
    # The labeller knows better.
    (
        "(S (NP-SBJ We/PRP) (VP use/VBP (NP-1 cash/NN) "
        "(S (NP-SBJ *PRO*-1) (VP to/TO (VP pay/VB)))))",
        "pay ARG0:We",
    ): "We > None; ARG0:We",
    (
        f"(SBARQ (WHNP What/WP) (SQ did/VBD {TOM} (VP use/VB (NP today/NN))))",
        "use ARG1:What ARG0:Tom ARGM-TMP:today",
    ): "Tom > What; ARG1:What ARG0:Tom ARGM-TMP:today",
    (
        passive("won", "(PP by/IN (NP-LGS guile/NN))"),
        "won ARGM-MNR:by_guile",
    ): "None > It; ARGM-MNR:by guile",
    (passive("won", "(PP-TMP by/IN (NP Anna/NNP))"), "won ARG0:by_Anna"): "Anna > It; ARG0:by Anna",
    # The rules know better.
    (
        passive("paid", "(PP by/IN (NP-LGS cheque/NN))"),
        "paid ARG0:by_cheque",
    ): "None > It; ARGM-MNR:by cheque",
    (
        "(S (NP-SBJ-1 Police/NNS) (VP stop/VBP (NP (NP men/NNS) (VP trying/VBG "
        "(S (NP-SBJ *PRO*-1) (VP to/TO (VP steal/VB)))))))",
        "steal ARG0:Police",
    ): "men > None; ARG0:men",
    (passive("found", ""), "found ARG0:It"): "None > It; ",
    (f"(S {TOM} (VP not/RB only/RB (VP sings/VBZ)))", "sings ARGM-NEG:not"): "Tom > None; ",
    # They do not differ.
    (
        f"(S {TOM} (VP gains/VBZ (PP from/IN (NP it/PRP))))",
        "gains ARG1:Tom ARG0:from_it",
    ): "Tom > None; ARG1:Tom ARG0:from it",
}


@pytest.mark.parametrize(("given", "expected"), LINKED.items(), ids=[key[1] for key in LINKED])
def test_roles_and_arguments_never_contradict_each_other(given, expected):
    doc, (verb, *roles) = doc_of(given[0]), given[1].split()
    words, arguments = [word.text for word in doc], []
    for label, text in (role.split(":") for role in roles):
        first = words.index(text.split("_")[0])
        arguments.append(Argument(label, first, first + len(text.split("_"))))
    store_propositions(doc, [Proposition(words.index(verb), "some.01", tuple(arguments))])
    [one] = [one for one in doc._.predicates if one.verb.text == verb]
    shown = " ".join(f"{role.label}:{role.span}" for role in one.roles)
    assert f"{one.subject} > {one.object}; {shown}" == expected
    assert (one.sense, one.roles, one.is_negated) == ("some.01", one.verb._.roles, False)
