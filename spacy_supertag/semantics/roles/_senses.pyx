"""What the lexicon adds to the scores of senses and of roles. See `lexicon.py` for its arrays."""
cimport cython
from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t, uint64_t

from ...neural._rows cimport find_row
from ._hashing cimport mix, mix3

import numpy as np

cdef enum:  # places among a predicate's cues
    PARTICLE, PREPOSITION, NEXT_WORD, VOICE

cdef enum:  # the word classes of `lexicon.py`
    OTHER, VERB, NOUN, ADJECTIVE


@cython.boundscheck(True)
def possible_predicates(const uint32_t[::1] keys, const uint32_t[:] lemmas,
                        const uint32_t[:] classes):
    """Every verb, and all other words that have an entry."""
    result = np.empty(classes.shape[0], np.int32)
    cdef int32_t[::1] words = result
    cdef Py_ssize_t i, count = 0
    for i in range(classes.shape[0]):
        if classes[i] == VERB or classes[i] != OTHER and find_row(keys, lemmas[i] ^ classes[i]):
            words[count], count = i, count + 1
    return result[:count]


@cython.boundscheck(True)
def entries_of(const uint32_t[::1] keys, const uint32_t[:] lemmas, const uint32_t[:] classes,
               const int32_t[:] words):
    """Each of these words' entry, or else its lemma's in another class, or else 0."""
    result = np.empty(words.shape[0], np.int32)
    cdef int32_t[::1] entries = result
    cdef Py_ssize_t i
    cdef uint32_t other
    for i in range(words.shape[0]):
        entries[i] = find_row(keys, lemmas[words[i]] ^ classes[words[i]])
        for other in range(VERB, ADJECTIVE + 1):
            entries[i] = entries[i] or find_row(keys, lemmas[words[i]] ^ other)
    return result


def options(const int32_t[:] entries, const uint32_t[:, :] cues, const int32_t[::1] offsets,
            const int32_t[::1] senses, const uint32_t[::1] particles, uint32_t size):
    """For each option of these entries: its predicate, its place there, its sense, and the places
    of its weights in a table of this `size`.
    """
    cdef Py_ssize_t i, k, option, row = 0, total = 0, width = cues.shape[1]
    if cues.shape[0] != entries.shape[0] or width <= VOICE or len(senses) != len(particles):
        raise ValueError("The cues or the particles do not fit.")
    for i in range(entries.shape[0]):
        k = entries[i]
        if not (0 <= k < offsets.shape[0] - 1 and 0 <= offsets[k] <= offsets[k + 1] <= len(senses)):
            raise IndexError(f"The lexicon has no entry {k}.")
        total += offsets[k + 1] - offsets[k]
    result = np.empty((3, total), np.int32), np.empty((total, width + 2), np.int32)
    cdef int32_t[:, ::1] found = result[0], weights = result[1]
    cdef uint32_t fit
    with nogil:
        for i in range(entries.shape[0]):
            for option in range(offsets[entries[i]], offsets[entries[i] + 1]):
                found[0, row], found[1, row] = i, option - offsets[entries[i]]
                found[2, row] = senses[option]
                # Whether an option's particle is there tells the same of any verb.
                fit = (senses[option] > 0) + 2 * (particles[option] > 0)
                fit = 2 * fit + (cues[i, PARTICLE] > 0)
                for k in range(VOICE):
                    fit = 2 * fit + (cues[i, k] == particles[option])
                for k in range(width):
                    weights[row, k] = mix3(senses[option], k, cues[i, k]) % size
                weights[row, width] = mix(option, width) % size
                weights[row, width + 1] = mix3(fit, width + 1, cues[i, VOICE]) % size
                row += 1
    return result[0][0], result[0][1], result[0][2], result[1]


def feature_rows(const uint32_t[:, ::1] hashes, const uint16_t[::1] by_slot):
    """`by_slot` of each hash. A table of 2**n slots is read with the n highest bits."""
    result = np.empty((hashes.shape[0], hashes.shape[1]), np.uint16)
    cdef uint16_t[:, ::1] rows = result
    cdef Py_ssize_t i, k
    cdef uint64_t size = by_slot.shape[0]
    if not size:
        raise ValueError("The table has no slots.")
    with nogil:
        for i in range(hashes.shape[0]):
            for k in range(hashes.shape[1]):
                rows[i, k] = by_slot[hashes[i, k] * size >> 32]
    return result


def sense_features(const uint8_t[:, :, ::1] kinds):
    """For each sense: hashes of itself, and of the two kinds of each of its first four roles."""
    cdef uint32_t[:, ::1] found = np.empty((kinds.shape[0], 9), np.uint32)
    cdef Py_ssize_t sense, k
    if kinds.shape[1] < 4 or kinds.shape[2] != 2:
        raise ValueError("A sense has four or more roles of two kinds.")
    for sense in range(kinds.shape[0]):
        found[sense, 8] = mix(sense, 208)
        for k in range(8):
            found[sense, k] = mix(kinds[sense, k // 2, k % 2], 200 + k)
    return np.asarray(found)


def tie_kinds(float[:, ::1] outputs, const uint8_t[:, :, ::1] kinds, const int32_t[::1] senses,
              const int32_t[::1] numbers, bint is_gradient):
    """Add the scores of a numbered role's kinds to its label's, or its gradient to theirs.

    outputs: (candidates, labels + kinds). senses: that of each candidate's predicate.
    numbers: each label's number, or -1.
    """
    cdef Py_ssize_t row, label, i, k, column, count = 0, size = numbers.shape[0]
    cdef int32_t[::1] numbered = np.empty(size, np.int32)
    cdef bint fits = senses.shape[0] == outputs.shape[0]
    with nogil:
        for label in range(size):
            if 0 <= numbers[label] < kinds.shape[1]:
                numbered[count], count = label, count + 1
        for row in range(outputs.shape[0] * fits):
            fits &= 0 <= senses[row] < kinds.shape[0]
            for i in range(count * fits):
                label = numbered[i]
                for k in range(kinds.shape[2]):
                    column = size + kinds[senses[row], numbers[label], k]
                    if column >= outputs.shape[1]:
                        fits = False
                    elif is_gradient:
                        outputs[row, column] += outputs[row, label]
                    else:
                        outputs[row, label] += outputs[row, column]
    if not fits:
        raise ValueError("The outputs do not fit the lexicon.")
