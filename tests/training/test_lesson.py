"""What distillation is given to learn from."""

from itertools import islice

import pytest

from spacy_supertag.corpus.parallel import Workers
from spacy_supertag.training.adaptation import lesson
from spacy_supertag.training.adaptation.task import Deadline, Task
from spacy_supertag.training.adaptation.text import read_text

PLAIN = [f"The {noun} {verb} it ." for noun in ("cat", "dog", "boy") for verb in ("saw", "ate")]
NONCE = "wug", "zorp", "dax", "fep", "tiv", "mib"
ODD = [f"of of {word} the the blick to and" for word in NONCE]


@pytest.fixture
def prepare(nlp):
    def prepare(lines=(*PLAIN, *ODD)):
        text = read_text(lines, nlp, None, True, Workers(), 10**9)
        task = Task(nlp, None, text, (), Workers(), None, Deadline.after(1e6))
        return lesson.prepare_lesson(task, 20)

    return prepare


def texts_of(instances):
    return [" ".join(one.words) for one in instances]


def test_the_lesson_is_the_teachers_labels_for_the_text(prepare):
    assert sorted(texts_of(prepare().own)) == sorted([*PLAIN, *ODD])
    assert prepare(lines=PLAIN) is None


def test_the_time_for_labelling_goes_to_the_least_sure_sentences(prepare, monkeypatch):
    real = lesson._text_sources

    class TimeForSix:
        def limit(self, sentences):
            return islice(sentences, 6)

    monkeypatch.setattr(lesson, "_FEWEST_SENTENCES", 1)
    monkeypatch.setattr(lesson, "_text_sources", lambda *own: real(*own[:2], TimeForSix()))
    assert sorted(texts_of(prepare().own)) == sorted(ODD)


def weights_of(prepared):
    return {text: own.weight for own in prepared.sources for text in texts_of(own.instances)}


def test_a_sentence_on_which_the_models_agree_weighs_less(prepare):
    weights = weights_of(prepare())
    assert weights[PLAIN[0]] < weights[ODD[0]] == 1


def test_made_up_sentences_are_two_in_seven_of_the_words(prepare):
    prepared = prepare()
    [made_up] = prepared.made
    share = lesson.size_of(made_up.instances) * made_up.weight / prepared.words_in_a_pass
    assert share == pytest.approx(2 / 7, abs=0.01)
