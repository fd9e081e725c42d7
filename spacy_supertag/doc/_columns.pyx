"""Between spaCy's arrays of token attributes and Python's lists. Every pipe does this."""
cimport cython
from cpython.ref cimport Py_INCREF
from cpython.tuple cimport PyTuple_New, PyTuple_SET_ITEM
from libc.stdint cimport int32_t, int64_t, uint64_t, uintptr_t
from libc.string cimport memset

import numpy as np


cdef enum:
    SLOTS = 65536

cdef struct Slot:
    uint64_t key
    Py_ssize_t place  # in `texts`, from 1, or 0 in a free slot


@cython.final
cdef class Strings:
    """Strings by their hashes, which all vocabularies share.

    A vocabulary would decode each string anew. This forgets everything when it is half full.
    """
    cdef Slot[SLOTS] slots
    cdef list texts

    def __init__(self):
        self.texts = []

    cdef inline Slot* slot(self, uint64_t key) noexcept:
        cdef size_t i = key % SLOTS
        while self.slots[i].place and self.slots[i].key != key:
            i = (i + 1) % SLOTS
        return &self.slots[i]

    def of(self, const uint64_t[:] keys, stores):
        """What none of the `StringStore`s has is ""."""
        cdef Py_ssize_t i
        cdef Slot* slot
        cdef list found = []
        for i in range(keys.shape[0]):
            slot = self.slot(keys[i])
            if slot.place:
                found.append(self.texts[slot.place - 1])
                continue
            text, key = "", keys[i]
            for store in stores:
                if key in store:
                    text = store[key]
                    self.remember(keys[i], text)
                    break
            found.append(text)
        return found

    cdef remember(self, uint64_t key, str text):
        if 2 * len(self.texts) >= SLOTS:
            memset(self.slots, 0, sizeof(self.slots))
            self.texts = []
        self.texts.append(text)
        self.slot(key)[0] = Slot(key, len(self.texts))


def hashes_of(list names, stores):
    """The hashes of these strings, which the stores learn."""
    result = np.zeros(len(names), np.uint64)
    cdef uint64_t[::1] out = result
    cdef dict seen = {}
    cdef Py_ssize_t i
    for i, name in enumerate(names):
        if (key := seen.get(name)) is None:
            key = 0
            for store in stores:
                key = seen[name] = store.add(name)
        out[i] = key
    return result


@cython.boundscheck(True)
def layout(const uint64_t[:, ::1] tokens, list bounds):
    """The rows of the words, their number in each Doc and in each sentence that has any, and
    whether every sentence boundary is set.

    tokens: (tokens, attributes), of which the first two are spaCy's IS_SPACE and SENT_START.
    bounds: where each Doc's tokens begin, and where the last one's end.
    """
    cdef Py_ssize_t doc, row, first, words = 0, count = 0, size = tokens.shape[0]
    found = np.empty(size, np.int32), np.zeros(len(bounds) - 1, np.int32), np.zeros(size, np.int32)
    cdef int32_t[::1] rows = found[0], by_doc = found[1], by_sentence = found[2]
    cdef bint is_new = False, is_set = True
    for doc in range(by_doc.shape[0]):
        first = bounds[doc]
        for row in range(first, <Py_ssize_t>bounds[doc + 1]):
            is_new |= row == first or tokens[row, 1] == 1
            is_set &= tokens[row, 1] != 0
            if not tokens[row, 0]:
                count, is_new = count + is_new, False
                rows[words], words = row, words + 1
                by_doc[doc] += 1
                by_sentence[count - 1] += 1
    return found[0][:words], found[1], found[2][:count], is_set


@cython.boundscheck(True)
def heads_among(const int32_t[::1] rows, const uint64_t[:] offsets):
    """Each word's head among the words. One whose head is no word is its own.

    rows: those of the words. offsets: spaCy's HEAD, for each token.
    """
    cdef Py_ssize_t word, head
    cdef int32_t[::1] words = np.full(offsets.shape[0], -1, np.int32)
    result = np.empty(rows.shape[0], np.int32)
    cdef int32_t[::1] heads = result
    for word in range(rows.shape[0]):
        words[rows[word]] = word
    for word in range(rows.shape[0]):
        head = words[rows[word] + <int64_t>offsets[rows[word]]]
        heads[word] = word if head < 0 else head
    return result


@cython.boundscheck(True)
def sentence_offsets(const uint64_t[:] starts, const uint64_t[:] sizes, const int32_t[::1] lengths):
    """For each sentence: its first character, and each word's start and end counted from there."""
    cdef Py_ssize_t sentence, i, word = 0, start
    cdef list found = []
    for sentence in range(lengths.shape[0]):
        start, offsets = starts[word], PyTuple_New(2 * lengths[sentence])
        for i in range(2 * lengths[sentence]):
            offset = <object><Py_ssize_t>(starts[word] - start + i % 2 * sizes[word])
            Py_INCREF(offset)
            PyTuple_SET_ITEM(offsets, i, offset)
            word += i % 2
        found.append((start, offsets))
    return found


@cython.boundscheck(True)
def leaves(list by_doc, const uint64_t[:] starts, const int32_t[::1] doc_lengths):
    """(4, leaves): each leaf's word, its tree's number, its first character, and the one past it.

    by_doc: each Doc's records of trees. starts: each word's first character.
    """
    cdef Py_ssize_t doc, i, start, leaf = 0, tree = 0, word, past = 0, count = 0
    cdef tuple offsets
    for records in by_doc:
        for _, offsets, _ in records:
            count += len(offsets) // 2
    result = np.empty((4, count), np.int64)
    cdef int64_t[:, ::1] out = result
    for doc, records in enumerate(by_doc):
        word, past = past - 1, past + doc_lengths[doc]
        for start, offsets, _ in records:
            for i in range(len(offsets) // 2):
                out[2, leaf] = start + <Py_ssize_t>offsets[2 * i]
                out[3, leaf] = start + <Py_ssize_t>offsets[2 * i + 1]
                while word + 1 < past and <int64_t>starts[word + 1] <= out[2, leaf]:
                    word += 1
                out[0, leaf], out[1, leaf], leaf = word, tree, leaf + 1
            tree += 1
    return result


cdef uintptr_t address(const float[:, ::1] rows):
    return <uintptr_t>&rows[0, 0]


def are_parts(list parts, whole):
    """Whether these arrays, of which none is empty, are the rows of `whole`, in order."""
    if not (isinstance(whole, np.ndarray) and whole.dtype == np.float32 and whole.ndim == 2
            and whole.flags.c_contiguous and whole.size):
        return False
    cdef uintptr_t start = address(whole), place = start
    for part in parts:
        if not (part.base is whole and part.strides == whole.strides and part.dtype == whole.dtype
                and part.shape[1] == whole.shape[1] and address(part) == place):
            return False
        place += part.nbytes
    return place - start == whole.nbytes
