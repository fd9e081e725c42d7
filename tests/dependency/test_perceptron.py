"""The hashed features and the averaged weights, against dictionaries."""

from collections import Counter

import numpy as np
import pytest

from spacy_supertag.dependency.arcs import Squares, parts_of
from spacy_supertag.dependency.attributes import COLUMNS, Attributes, set_tags
from spacy_supertag.dependency.perceptron import Perceptron
from spacy_supertag.dependency.tagger import Tagger
from spacy_supertag.dependency.templates import templates_of

CLUSTERS = {"a": "0000000", "b": "0000001", "c": "000010", "d": "1"}


def random_words(generator, lengths):
    texts = generator.choice(list("abcdeF"), lengths.sum()).tolist()
    words = Attributes("abe", CLUSTERS).of(texts, lengths)
    set_tags(words, generator.integers(3, size=(len(texts), 2)))
    return words


def slow_features(templates, words, head, modifier, third):
    def binned(distance):
        size = abs(distance)
        return np.sign(distance), min(size, 6) + sum(size > bound for bound in (10, 20, 30, 40))

    def values(atom):
        role, _, name = atom.partition(".")
        column = words[:, COLUMNS.get(name, 0)].tolist()
        between = column[min(head, modifier) + 1 : max(head, modifier)]
        if role == "b":
            return set(between)
        if role == "distance":
            return [binned(head - modifier)]
        if role == "gap":
            return [binned(third - modifier) if third >= 0 else None]
        if role.startswith("like"):
            return [min(2, between.count(column[head if role == "like_h" else modifier]))]
        word = {"h": head, "m": modifier, "o": third}[role[0]]
        if word < 0 or (role[0] == "h" and head == modifier):
            return [None]
        other = word + int(role[1:] or 0)
        if not (0 <= other < len(words) and words[other, 0] == words[word, 0]):
            return ["edge"]
        return [column[other]] if column[other] else []

    for template in templates:
        features = [(template, np.sign(head - modifier))]
        for atom in template.split():
            features = [(*feature, value) for feature in features for value in values(atom)]
        yield from features


@pytest.mark.parametrize("kind", ["arc", "sibling"])
def test_features_against_a_dictionary(kind):
    generator, lengths = np.random.default_rng(0), np.int32([1, 14, 4])
    words, parts = random_words(generator, lengths), Squares(lengths).all_arcs
    parts[::2, 2] = generator.integers(len(words), size=len(parts[::2]))
    templates, weights = templates_of("parts", True, True)[kind], Counter()
    features = [list(slow_features(templates, words, *part)) for part in parts.tolist()]
    chosen, found = generator.choice(len(parts), 6), []
    for row in chosen:
        weights.update(features[row])
    for salt in "xyz":  # colliding hashes only add, so the least of three is right
        perceptron = Perceptron({salt: templates}, 1, 25)
        perceptron.add(salt, words, parts[chosen], 1)
        found.append(perceptron.scores(salt, words, parts, True)[:, 0])
    expected = [sum(weights[feature] for feature in own) for own in features]
    assert len(set(expected)) > 20
    assert np.min(found, axis=0).tolist() == expected


def test_averaging_and_saving():
    generator = np.random.default_rng(0)
    words, parts = random_words(generator, np.int32([30])), parts_of(range(30), range(30))
    perceptron = Perceptron({"word": ["m.t", "m.c4 m-1.p"]}, 3, 16)
    history = []
    for _ in range(40):
        chosen = parts[generator.choice(30, 4)]
        perceptron.correct("word", words, chosen, *generator.integers(3, size=(2, 4)))
        perceptron.finish_step()
        history.append(perceptron.scores("word", words, parts, True))
    averaged, mean = perceptron.scores("word", words, parts), np.mean(history, axis=0)
    assert averaged == pytest.approx(mean, abs=0.015 * float(abs(mean).max()))
    saved = Perceptron.from_state(perceptron.to_state())
    assert (saved.scores("word", words, parts) == averaged).all()


def test_prefixes_and_the_limit_on_words():
    attributes = Attributes.from_words(["a", "a", "a", "B", "b", "c"], 1, CLUSTERS)
    rows = attributes.of(["a", "b", "c", "B"], np.int32([4]))
    distinct = [len(set(rows[:3, COLUMNS[name]])) for name in ("c4", "c6", "c")]
    assert distinct == [1, 2, 3]
    assert rows[:, COLUMNS["w"]].astype(bool).tolist() == [True, False, False, False]
    assert rows[3, COLUMNS["c"]] == rows[1, COLUMNS["c"]]


def test_training_tags_come_from_taggers_that_never_saw_them():
    generator = np.random.default_rng(0)
    texts = ["".join(generator.choice(list("abcdefghij"), 6)) for _ in range(400)]
    words = Attributes((), {}).of(texts, np.int32([20] * 20))
    gold = generator.integers(2, size=(400, 2), dtype=np.int32)
    tagger, jackknifed = Tagger.train(words, gold, False)
    assert (tagger.tag(words) == gold).mean() > 0.95
    assert (jackknifed == gold).mean() < 0.6


def test_parts_outside_the_words_are_refused():
    words = random_words(np.random.default_rng(0), np.int32([3]))
    with pytest.raises(IndexError):
        Perceptron({"arc": ["h.t"]}, 1, 8).scores("arc", words, parts_of([3], [0]))
