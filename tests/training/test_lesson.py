"""What co-training is given to learn from."""

from itertools import islice

import numpy as np
import pytest

from spacy_supertag.corpus.parallel import Workers
from spacy_supertag.loading import load
from spacy_supertag.training.adaptation import lesson
from spacy_supertag.training.adaptation.checks import Checked, checked_targets
from spacy_supertag.training.adaptation.prior import apply_prior
from spacy_supertag.training.adaptation.recombination import recombined
from spacy_supertag.training.adaptation.task import Deadline, Task
from spacy_supertag.training.adaptation.text import read_text
from spacy_supertag.training.em.run import adopt
from spacy_supertag.training.multitask.assembly import require_network
from spacy_supertag.training.multitask.distillation import label
from spacy_supertag.training.multitask.instances import SUPERTAG

PLAIN = [f"The {noun} {verb} it ." for noun in ("cat", "dog", "boy") for verb in ("saw", "ate")]
NONCE = "wug", "zorp", "dax", "fep", "tiv", "mib"
ODD = [f"of of {word} the the blick to and" for word in NONCE]


@pytest.fixture
def prepare(nlp):
    def prepare(*parts, lines=(*PLAIN, *ODD)):
        text = read_text(lines, nlp, None, True, Workers(), 10**9)
        task = Task(nlp, None, text, (), Workers(), None, Deadline.after(1e6), parts)
        return lesson.prepare_lesson(task, 20)

    return prepare


def parsed(nlp, *texts):
    return label(require_network(nlp), [text.split() for text in texts])


def swapped(nlp, *texts):
    labels = require_network(nlp).inventory.trees.span_labels[0]
    return [" ".join(words) for words in recombined(parsed(nlp, *texts), labels)]


def texts_of(instances):
    return [" ".join(one.words) for one in instances]


def test_phrases_are_swapped_for_their_kind_until_nothing_new_comes(nlp):
    found = swapped(nlp, "The dog slept .", "A cat ran .")
    assert sorted(found) == ["A cat slept .", "The dog ran ."]


def test_a_verb_phrase_gives_way_only_to_one_of_its_form(nlp):
    found = swapped(nlp, "The dog will sleep .", "A cat ran .")
    assert sorted(found) == ["A cat will sleep .", "The dog ran ."]


def test_sentences_without_phrases_to_swap_give_nothing(nlp):
    assert swapped(nlp, "Yes", "No") == []


def test_without_parts_the_lesson_is_the_teachers_labels_for_the_text(prepare):
    [source] = prepare().sources
    assert sorted(texts_of(source.instances)) == sorted([*PLAIN, *ODD])
    assert prepare(lines=PLAIN) is None


def test_the_time_for_labelling_goes_to_the_least_sure_sentences(prepare, monkeypatch):
    real = lesson._text_sources

    class TimeForSix:
        def limit(self, sentences):
            return islice(sentences, 6)

    monkeypatch.setattr(lesson, "_FEWEST_SENTENCES", 1)
    monkeypatch.setattr(lesson, "_text_sources", lambda *own: real(*own[:2], TimeForSix()))
    assert sorted(texts_of(prepare("doubt").own)) == sorted(ODD)
    assert sorted(texts_of(prepare().own)) != sorted(ODD)


def weights_of(prepared):
    return {text: own.weight for own in prepared.sources for text in texts_of(own.instances)}


def test_a_sentence_on_which_the_models_agree_weighs_less(prepare):
    weights = weights_of(prepare("doubt"))
    assert weights[PLAIN[0]] < weights[ODD[0]] == 1


def test_a_sentence_that_fails_the_checks_weighs_less(prepare, monkeypatch):
    def no_cats(nlp, sentences):
        return Checked(checked_targets(nlp, sentences)[0], ["cat" not in s for s in sentences])

    monkeypatch.setattr(lesson, "checked_targets", no_cats)
    weights = weights_of(prepare("checks"))
    assert weights["The cat saw it ."] < weights["The dog saw it ."] == 1


def test_a_small_text_is_eked_out_but_not_drowned(prepare):
    prepared = prepare("recombination", "rehearsal")
    own, new, made_up = prepared.sources
    assert prepared.own == own.instances
    assert lesson.size_of(new.instances) > 4 * lesson.size_of(own.instances)
    assert {word for one in new.instances for word in one.words} <= {*" ".join(PLAIN + ODD).split()}
    shares = np.array([lesson.size_of(one.instances) * one.weight for one in prepared.sources])
    assert shares / shares.sum() == pytest.approx([2 / 7, 3 / 7, 2 / 7], abs=0.01)
    assert set(texts_of(made_up.instances)).isdisjoint(texts_of(new.instances))


def test_the_prior_moves_a_teachers_targets_towards_what_em_learned(nlp):
    supertags = require_network(nlp).inventory.trees.supertags

    def after_prior(pipeline):
        [one] = parsed(nlp, "She grumbled .")
        one.targets["labels"][1, SUPERTAG] = [*map(supertags.index, ("VBD.n-n", "VBD.z")), 0]
        one.targets["shares"][1, SUPERTAG] = 130, 125, 0
        apply_prior(pipeline, [one])
        labels, shares = (one.targets[name][1, SUPERTAG] for name in ("labels", "shares"))
        assert (abs(shares.sum() - 255) <= 1, shares[2]) == (True, 0)
        return supertags[labels[0]]

    without = load()
    adopt(without, None)
    assert (after_prior(without), after_prior(nlp)) == ("VBD.n-n", "VBD.z")
