"""Row-wise kernels. Rows may lie apart, but the values of a row are next to each other."""
from libc.stdint cimport int32_t, uint32_t
from libc.string cimport memcpy, memset

import numpy as np


cdef extern from "activations.h" nogil:
    void lstm_cell(float*, const float*, float*, float*, int)
    void lstm_cell_gradient(float*, const float*, const float*, const float*, float*, int)
    void softmax_row(float*, int)
    void add_row(float*, const float*, int)
    void relu_of_sum(const float*, const float*, float*, int)

cdef extern from "scan.h" nogil:
    int places_above(const float*, int, float, int32_t*)
    float largest_probability(const float*, int)


def lstm_step(float[:, ::1] gates, float[:, ::1] cells, float[:, :] hidden,
              const int32_t[::1] previous, int start, int end):
    """Advance rows `start` to `end` by one step.

    gates: the four gates' inputs, replaced by their activations.
    cells: one row more than `gates`; the last is zero.
    previous: for each row, the row of the step before it, or that last row.
    """
    cdef int row
    with nogil:
        for row in range(start, end):
            lstm_cell(&gates[row, 0], &cells[previous[row], 0], &cells[row, 0], &hidden[row, 0],
                      cells.shape[1])


def lstm_step_gradient(float[:, ::1] gates, const float[:, ::1] cells, const float[:, :] d_hidden,
                       float[:, ::1] d_cells, const int32_t[::1] previous, int start, int end):
    """Replace the gates of one step by their gradient. `d_cells` has a row for each sequence."""
    cdef int row
    with nogil:
        for row in range(start, end):
            lstm_cell_gradient(&gates[row, 0], &cells[previous[row], 0], &cells[row, 0],
                               &d_hidden[row, 0], &d_cells[row - start, 0], cells.shape[1])


def softmax(float[:, :] scores):
    """Turn each row into probabilities, in place. None of them is zero."""
    cdef Py_ssize_t row
    if scores.shape[1]:
        with nogil:
            for row in range(scores.shape[0]):
                softmax_row(&scores[row, 0], scores.shape[1])


def find_rows(const uint32_t[::1] known, const uint32_t[:] keys):
    """Each key's last place in `known`, which is sorted, or 0."""
    result = np.empty(keys.shape[0], np.int32)
    cdef int32_t[::1] rows = result
    cdef Py_ssize_t i
    with nogil:
        for i in range(keys.shape[0]):
            rows[i] = find_row(known, keys[i])
    return result


def embed(const uint32_t[:, ::1] hashes, tuple learned, const float[:, ::1] spellings, tuple fixed):
    """What `embedding` and `fixed_vectors` predict, side by side.

    hashes: (words, features), from `spelling_hashes`. The first is that of the word itself.
    learned, fixed: the sorted hashes of the words that a table knows, and its row for each.
    """
    cdef const uint32_t[::1] known = learned[0], known_fixed = fixed[0]
    cdef const float[:, ::1] words = learned[1], vectors = fixed[1]
    if (known.shape[0], known_fixed.shape[0]) != (words.shape[0], vectors.shape[0]) or not (
            known.shape[0] and known_fixed.shape[0] and spellings.shape[0] and hashes.shape[1]):
        raise ValueError("The encoder's tables do not fit its words.")
    cdef Py_ssize_t row, i, first = words.shape[1], second = first + spellings.shape[1]
    result = np.zeros((hashes.shape[0], second + vectors.shape[1]), np.float32)
    cdef float[:, ::1] out = result
    with nogil:
        for row in range(hashes.shape[0]):
            memcpy(&out[row, 0], &words[find_row(known, hashes[row, 0]), 0], 4 * first)
            for i in range(hashes.shape[1]):
                add_row(&out[row, first], &spellings[hashes[row, i] % spellings.shape[0], 0],
                        spellings.shape[1])
            if vectors.shape[1]:
                memcpy(&out[row, second], &vectors[find_row(known_fixed, hashes[row, 0]), 0],
                       4 * vectors.shape[1])
    return result


def sum_rows(const float[:, ::1] table, const int32_t[:, :] ids):
    """`table[ids].sum(axis=1)`."""
    check_rows(ids, table.shape[0])
    result = np.zeros((ids.shape[0], table.shape[1]), np.float32)
    cdef float[:, ::1] out = result
    cdef Py_ssize_t row, column
    with nogil:
        for row in range(ids.shape[0]):
            for column in range(ids.shape[1]):
                add_row(&out[row, 0], &table[ids[row, column], 0], table.shape[1])
    return result


def spread_rows(float[:, :] table, const int32_t[:, :] ids, const float[:, :] rows):
    """Add each of `rows` to the table's rows that `ids` names: the gradient of `sum_rows`."""
    check_rows(ids, table.shape[0])
    cdef Py_ssize_t row, column
    with nogil:
        for row in range(ids.shape[0]):
            for column in range(ids.shape[1]):
                add_row(&table[ids[row, column], 0], &rows[row, 0], table.shape[1])


def span_vectors(const float[:, ::1] edges, const int32_t[:, :] spans):
    """For each (first, last) pair of rows, relu(first's left half + last's right half)."""
    check_rows(spans, edges.shape[0])
    cdef int width = edges.shape[1] // 2
    result = np.empty((spans.shape[0], width), np.float32)
    cdef float[:, ::1] out = result
    cdef Py_ssize_t row
    with nogil:
        for row in range(spans.shape[0]):
            relu_of_sum(&edges[spans[row, 0], 0], &edges[spans[row, 1], width], &out[row, 0], width)
    return result


cdef check_lengths(const int32_t[::1] lengths, Py_ssize_t words):
    cdef Py_ssize_t i
    for i in range(lengths.shape[0]):
        words -= lengths[i]
        if lengths[i] < 0:
            raise ValueError("A sentence length is negative.")
    if words:
        raise ValueError("The sentence lengths do not add up to the number of words.")


def words_to_gaps(const float[:, ::1] words, const int32_t[::1] lengths):
    """For the n + 1 gaps of each sentence: the first half of the word before, and the second half
    of the word after. Past the ends there are zeros.
    """
    check_lengths(lengths, words.shape[0])
    result = np.empty((words.shape[0] + lengths.shape[0], words.shape[1]), np.float32)
    cdef float[:, ::1] gaps = result
    cdef Py_ssize_t i, word, first = 0, half = words.shape[1] // 2, rest = words.shape[1] - half
    with nogil:
        for i in range(lengths.shape[0] if rest else 0):
            memset(&gaps[first + i, 0], 0, 4 * half)
            for word in range(first, first + lengths[i]):
                memcpy(&gaps[word + i, half], &words[word, half], 4 * rest)
                memcpy(&gaps[word + i + 1, 0], &words[word, 0], 4 * half)
            first += lengths[i]
            memset(&gaps[first + i, half], 0, 4 * rest)
    return result


def gaps_to_words(const float[:, ::1] gaps, const int32_t[::1] lengths):
    """For each word: the first half of the gap before it, and the second half of the one after."""
    check_lengths(lengths, gaps.shape[0] - lengths.shape[0])
    result = np.empty((gaps.shape[0] - lengths.shape[0], gaps.shape[1]), np.float32)
    cdef float[:, ::1] words = result
    cdef Py_ssize_t i, word, first = 0, half = gaps.shape[1] // 2, rest = gaps.shape[1] - half
    with nogil:
        for i in range(lengths.shape[0] if rest else 0):
            for word in range(first, first + lengths[i]):
                memcpy(&words[word, 0], &gaps[word + i, 0], 4 * half)
                memcpy(&words[word, half], &gaps[word + i + 1, half], 4 * rest)
            first += lengths[i]
    return result


def best_columns(const float[:, ::1] probabilities, int most, float floor):
    """Each row's `most` likeliest columns, best first, and their probabilities.

    Columns below `floor` times the row's best are left out, and their places hold -1 and 0.
    """
    columns = np.full((probabilities.shape[0], most), -1, np.int32)
    values = np.zeros((probabilities.shape[0], most), np.float32)
    cdef int32_t[:, ::1] best = columns
    cdef float[:, ::1] best_values = values
    cdef Py_ssize_t row
    cdef int i, column, place, width = probabilities.shape[1]
    cdef int32_t[::1] likely = np.empty(width + 1, np.int32)
    cdef const float* own
    cdef float least
    with nogil:
        for row in range(probabilities.shape[0] if width and most else 0):
            own = &probabilities[row, 0]
            least = largest_probability(own, width) * floor
            for i in range(places_above(own, width, least, &likely[0])):
                column, place = likely[i], most - 1
                if own[column] > best_values[row, place]:
                    while place and best_values[row, place - 1] < own[column]:
                        best[row, place] = best[row, place - 1]
                        best_values[row, place] = best_values[row, place - 1]
                        place -= 1
                    best[row, place], best_values[row, place] = column, own[column]
    return columns, values
