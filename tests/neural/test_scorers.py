"""The layers against plain NumPy, and their gradients against finite differences."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
import spacy
from spacy_supertag.components.adapters.encoders import build_encoder
from spacy_supertag.components.adapters.networks import initialize_encoder
from thinc.api import fix_random_seed, noop

from spacy_supertag.dependency._first_order import normalise
from spacy_supertag.dependency.model import Targets
from spacy_supertag.doc.batch import doc_from_sentences
from spacy_supertag.kernels import gemm
from spacy_supertag.kernels.cpu import Level, usable_levels
from spacy_supertag.neural import (
    _arcs,
    _bracketings,
    _rows,
    arc_scorer,
    compiled_encoder,
    span_scorer,
)
from spacy_supertag.neural import weights as stored
from spacy_supertag.neural.encoder import encode_words
from spacy_supertag.neural.lstm import Schedule, bilstm, stacked
from spacy_supertag.util.arrays import offsets_of


@pytest.fixture(autouse=True)
def exact_floats(monkeypatch):
    monkeypatch.setattr(gemm, "best_level", lambda: Level.PORTABLE)
    fix_random_seed(0)


def plain_lstm(model, direction, rows):
    w, u, b = (model.get_param(f"{part}_{direction}") for part in "WUb")
    hidden = cell = np.zeros(u.shape[1])
    for row in rows:
        *gates, candidate = np.split(w @ row + u @ hidden + b, 4)
        keep_input, keep_cell, show = 1 / (1 + np.exp(-np.array(gates)))
        cell = keep_input * np.tanh(candidate) + keep_cell * cell
        hidden = show * np.tanh(cell)
        yield hidden


@pytest.mark.parametrize(("is_train", "tolerance"), [(True, 1e-4), (False, 2e-2)])
def test_lstm_reads_each_sentence_alone(is_train, tolerance):
    model = bilstm(12, 5).initialize()
    lengths, starts = np.array([3, 1, 6, 3], np.int32), np.array([0, 3, 4, 10], np.int32)
    x = np.random.standard_normal((13, 5)).astype(np.float32)
    schedule = Schedule(starts, lengths)
    result = np.empty((13, 12))
    result[schedule.order] = model((x[schedule.order], schedule), is_train)[0]
    for start, end in zip(starts, starts + lengths, strict=True):
        forward = list(plain_lstm(model, "forward", x[start:end]))
        backward = list(plain_lstm(model, "backward", x[start:end][::-1]))[::-1]
        np.testing.assert_allclose(
            result[start:end], np.hstack([forward, backward]), atol=tolerance
        )


@pytest.mark.parametrize("level", usable_levels())
@pytest.mark.parametrize("most_known", [1, 12, 100])
def test_the_compiled_encoder_gives_the_bits_of_the_plain_layers(monkeypatch, level, most_known):
    monkeypatch.setattr(stored, "Int8Operand", partial(gemm.Int8Operand, level=level))
    monkeypatch.setattr(compiled_encoder, "_MOST_KNOWN", most_known)
    encoder, rng = build_encoder(24, 2, 8, 2, spelling_rows=11), np.random.default_rng(0)
    lengths = rng.integers(1, 9, 90, np.int32)
    sentences = [list(map(str, rng.integers(30, size=size))) for size in lengths]
    encoder.initialize(X=[doc_from_sentences(spacy.blank("en").vocab, sentences)])
    texts = [word for sentence in sentences for word in sentence]
    learned, fixed, *lstms = encoder.layers
    schedule = Schedule(offsets_of(lengths)[:-1], lengths)
    x = np.hstack([learned.predict(texts), fixed.predict(texts)])[schedule.order]
    expected, _ = stacked(lstms, x, schedule, 0.0, False)
    with ThreadPoolExecutor(2) as pool:
        for found, _ in pool.map(lambda _: encode_words(encoder, texts, lengths), range(4)):
            assert (found[schedule.order] == expected).all()


def scorer_and_edges(lengths):
    """A random span scorer, its input, and the edges and weights of its unlabelled scores."""
    model = span_scorer.build_span_scorer(noop(), 16)
    span_scorer.initialize_scorer(model, 10, 3, 7)
    model.set_param("bracket", 4 * model.get_param("bracket"))
    vectors = np.random.standard_normal((sum(lengths), 10)).astype(np.float32)
    edges, _ = span_scorer._edges(model, vectors, np.int32(lengths), False)
    return model, vectors, edges, model.get_param("bracket").copy()


def test_the_compiled_span_heads_give_the_bits_of_the_plain_layers():
    lengths = np.int32([1, 40, 3, 130, 17, 16, 33, 2])
    model, vectors, edges, _ = scorer_and_edges(lengths)
    found = span_scorer.score_spans(model, vectors, lengths, [2, 5], 2.0, 4)
    supertags = model.get_ref("supertags").predict(vectors)
    labels = model.get_ref("labels").predict(_rows.span_vectors(edges, found.spans))
    for scores in supertags, labels[:, :2], labels[:, 2:]:
        _rows.softmax(scores)
    assert (found.supertags == supertags).all()
    assert (found.labels == labels).all()


@pytest.mark.parametrize("n", [15, 16, 17, 18, 33, 50])
def test_marginals_across_the_edges_of_vectors(n):
    model, vectors, edges, weights = scorer_and_edges([n])
    scores = np.maximum(edges[:, None, :16] + edges[None, :, 16:], 0).astype(float) @ weights
    inside, expected = np.zeros((2, n, n))
    spans = [(a, a + size) for size in range(1, n) for a in range(n - size)]
    for a, b in spans:
        inside[a, b] = scores[a, b] + np.logaddexp.reduce(inside[a, a:b] + inside[a + 1 : b + 1, b])
    expected[0, -1] = 1
    for a, b in reversed(spans):
        splits = inside[a, a:b] + inside[a + 1 : b + 1, b]
        shares = expected[a, b] * np.exp(splits + scores[a, b] - inside[a, b])
        expected[a, a:b] += shares
        expected[a + 1 : b + 1, b] += shares
    found = span_scorer.score_spans(model, vectors, np.int32([n]), [7], 1e4, n)
    assert len(found.spans) == n * (n + 1) // 2
    assert found.marginals == pytest.approx(expected[tuple(found.spans.T)], abs=1e-3)


def test_the_compiled_arc_heads_against_the_plain_layers():
    model, lengths = arc_scorer.build_biaffine_scorer(noop(), 16), np.int32([1, 70, 3, 110, 17])
    arc_scorer.initialize_arc_scorer(model, 10, 5, 4)
    vectors = np.random.standard_normal((lengths.sum(), 10)).astype(np.float32)
    as_head, as_modifier, left, right = np.hsplit(model.get_ref("roles").predict(vectors), 4)
    modifiers = model.get_ref("modifiers").predict(as_modifier.clip(0))
    arcs = _arcs.arc_scores(as_head.clip(0), modifiers, lengths)
    normalise(arcs, lengths)
    heads = np.random.randint(len(vectors), size=len(vectors), dtype=np.int32)
    relations = model.get_ref("relations").predict((left[heads] + right).clip(0))
    _rows.softmax(relations)
    found = arc_scorer.score_arcs(model, vectors, lengths)
    assert (found.tags == model.get_ref("tags").predict(vectors)).all()
    assert (found.arcs == arcs).all()
    assert (found.relations(heads) == relations).all()


def bracketings(first, last):
    if first == last:
        yield [(first, last)]
    for split in range(first, last):
        for left in bracketings(first, split):
            for right in bracketings(split + 1, last):
                yield [(first, last), *left, *right]


def scored_bracketings(edges, weights, first, last):
    def score(a, b):
        return 0 if a == b else weights @ np.maximum(edges[a, :16] + edges[b, 16:], 0)

    return [(sum(score(*span) for span in spans), spans) for spans in bracketings(first, last)]


@pytest.mark.parametrize("seed", range(5))
def test_bracketings_against_enumeration(seed):
    fix_random_seed(seed)
    lengths = np.array([4, 1, 6], np.int32)
    model, vectors, edges, weights = scorer_and_edges(lengths)
    sentences = [scored_bracketings(edges, weights, *ends) for ends in [(0, 3), (4, 4), (5, 10)]]

    gold = np.array([span for trees in sentences for span in trees[0][1]], np.int32)
    loss = _bracketings.loss_and_gradient(edges, weights, lengths, gold)[0]
    expected = sum(np.logaddexp.reduce([s for s, _ in trees]) - trees[0][0] for trees in sentences)
    assert loss == pytest.approx(expected, abs=1e-3)

    scores = span_scorer.score_spans(model, vectors, lengths, [7], 3.0, 10)
    spans, marginals = scores.spans, scores.marginals
    for trees, found in zip(sentences, np.split(spans, scores.span_offsets[1:-1]), strict=True):
        near_best = {span for score, tree in trees if score > max(trees)[0] - 3 for span in tree}
        assert sorted(map(tuple, found.tolist())) == sorted(near_best)
    shares = Counter()
    for trees in sentences:
        total = np.logaddexp.reduce([score for score, _ in trees])
        for score, tree in trees:
            shares.update(dict.fromkeys(tree, np.exp(score - total)))
    assert marginals == pytest.approx([shares[a, b] for a, b in spans.tolist()], abs=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_rival_edges_against_enumeration(seed):
    fix_random_seed(seed)
    model, vectors, edges, weights = scorer_and_edges([n := 7])
    totals = {
        frozenset(spans): sum(
            weights @ np.maximum(edges[a, :16] + edges[b, 16:], 0) * (a < b) for a, b in spans
        )
        for spans in bracketings(0, n - 1)
    }
    *_, lengths, odds = span_scorer.score_spans(model, vectors, np.int32([n]), [7], 1.0, 4)
    for word in range(n):
        best = {}
        for spans, total in sorted(totals.items(), key=lambda pair: pair[1]):
            for first, last in spans:
                if {(first, word - 1), (word, last)} <= spans:
                    best[word - first] = total - max(totals.values())
        likely = sorted((size for size in best if best[size] > -7), key=best.get, reverse=True)[:4]
        assert lengths[word].tolist() == likely + [0] * (4 - len(likely))
        assert odds[word, : len(likely)] == pytest.approx([best[i] for i in likely], abs=1e-4)


def test_tied_spans_are_capped_and_still_hold_a_bracketing():
    model, vectors, _, _ = scorer_and_edges([50])
    spans = span_scorer.score_spans(model, 0 * vectors, np.int32([50]), [7], 5.0, 4).spans
    assert len(spans) == 2 * 50 - 1


def test_gradient_of_the_whole_scorer():
    sentences = [["we", "saw", "it", "go"], ["we"], ["go", "saw", "we"]]
    docs = [doc_from_sentences(spacy.blank("en").vocab, sentences)]
    model = span_scorer.build_span_scorer(build_encoder(8, 2, 8, 2, spelling_rows=11), 16)
    span_scorer.initialize_scorer(model, initialize_encoder(model.layers[0], docs), 3, 7)
    spans = [span for ends in [(0, 3), (4, 4), (5, 7)] for span in next(bracketings(*ends))]
    gold = span_scorer.Gold(
        np.array([4, 1, 3], np.int32),
        np.array([0, 1, 2, -1, 0, 1, 2, 0], np.int32),
        np.array(spans, np.int32),
        np.random.randint(2, size=(len(spans), 3)).astype(np.int32),
    )

    def loss():
        vectors, backprop = model.begin_update(docs)
        value, gradient = span_scorer.learn(model, vectors[0], gold, [2, 3, 2])
        backprop([gradient])
        return value

    check_gradients(model, loss, 21)


def test_gradient_of_the_arc_scorer():
    texts, lengths = ["we", "saw", "it", "go", "we", "go", "saw", "we"], np.int32([4, 1, 3])
    docs = [doc_from_sentences(spacy.blank("en").vocab, [texts])]
    encoder = build_encoder(8, 1, 8, 2, spelling_rows=11)
    model = arc_scorer.build_biaffine_scorer(encoder, 16)
    arc_scorer.initialize_arc_scorer(model, initialize_encoder(encoder, docs), 3, 5)
    heads, relations = np.int32([[1, 1, 3, 1, 4, 5, 7, 5], [0, -1, 1, 2, -1, -1, 0, 2]])
    gold = Targets(texts, lengths, heads, relations, np.random.randint(2, size=(8, 2), dtype="i"))

    def loss():
        vectors, backprop = model.begin_update(docs)
        value, gradient = arc_scorer.learn(model, vectors[0], lengths, gold, 3)
        backprop([np.ascontiguousarray(gradient)])
        return value

    check_gradients(model, loss, 16)


def test_arc_scores_are_products_and_a_value_for_the_distance():
    heads, modifiers = (np.random.randn(7, w).astype("f") for w in (32, 32 + _arcs.DISTANCES))
    expected = [
        (heads[h] @ modifiers[m, :32]) * (h != m) + modifiers[m, 32 + 2 * abs(h - m) - (h > m)]
        for words in (range(5), range(5, 7))
        for h in words
        for m in words
    ]
    assert _arcs.arc_scores(heads, modifiers, np.int32([5, 2])) == pytest.approx(expected, abs=1e-4)


def check_gradients(model, loss, count):
    params = [(node, name) for node in model.walk() for name in node.param_names]
    params = [(node, name) for node, name in params if node.name != "fixed_vectors"]
    for node, name in params:  # away from zero, where relu has its corner
        node.get_param(name)[:] += np.random.normal(0, 0.3, node.get_param(name).shape)

    loss()
    gradients = [node.get_grad(name).copy() for node, name in params]
    assert len(gradients) == count
    for (node, name), gradient in zip(params, gradients, strict=True):
        size = np.linalg.norm(gradient)
        step = 1e-3 * gradient / size
        node.get_param(name)[:] += step
        above = loss()
        node.get_param(name)[:] -= 2 * step
        below = loss()
        node.get_param(name)[:] += step
        assert (above - below) / 2e-3 == pytest.approx(size, rel=0.03), (node.name, name)
