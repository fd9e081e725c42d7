"""The best tree with one root, where each arc has its own score: the algorithms of Eisner (1996),
and of Chu and Liu (1965) and Edmonds (1967).

Scores come as one square after another, a row for each head. The diagonal is for roots, and an arc
that is not allowed has -inf. So `scores` is (the sum of the lengths' squares,), `lengths` is
(sentences,), and heads come as (words,), counted through the sentences.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int32_t

import numpy as np


cdef extern from "squares.h" nogil:
    void log_softmax_columns(float*, int, float*, float*)

cdef extern from "eisner.h" nogil:
    ctypedef struct Chart:
        int n, stride
        float* whole[2]
        float* arc[2]

    size_t chart_floats(int)
    Chart fill_chart(const float*, Py_ssize_t, float*)


cdef tuple measured(Py_ssize_t scores, const int32_t[::1] lengths):
    """The number of words, and the longest sentence's."""
    cdef Py_ssize_t i, words = 0, longest = 1
    for i in range(lengths.shape[0]):
        if lengths[i] < 1:
            raise ValueError("A sentence has no words.")
        words += lengths[i]
        longest = max(longest, lengths[i])
        scores -= <Py_ssize_t>lengths[i] * lengths[i]
    if scores:
        raise ValueError("There must be a square of scores for each sentence.")
    return words, longest


cdef inline float cell(Chart* c, float** tables, int head, int end) noexcept nogil:
    return tables[head > end][max(head - end, end - head) * c.stride + min(head, end)]


cdef void read_off(Chart* c, int head, int end, int32_t* heads) noexcept nogil:
    """The heads of the words that `head` governs, up to `end`."""
    if head == end:
        return
    cdef int word, child = min(head + 1, end), split, left, right
    cdef float score, best = -INFINITY
    for word in range(min(head + 1, end), max(head, end + 1)):
        score = cell(c, c.arc, head, word) + cell(c, c.whole, word, end)
        if score > best:
            best, child = score, word
    heads[child] = head
    left, right = min(head, child), max(head, child)
    best, split = -INFINITY, left
    for word in range(left, right):
        score = cell(c, c.whole, left, word) + cell(c, c.whole, right, word + 1)
        if score > best:
            best, split = score, word
    read_off(c, head, split + (child < head), heads)
    read_off(c, child, split + (head < child), heads)
    read_off(c, child, end, heads)


cdef void eisner_one(const float* scores, int n, float* memory, int32_t* heads) noexcept nogil:
    cdef Chart c = fill_chart(scores, n, memory)
    cdef int word, root = 0
    cdef float score, best = -INFINITY
    for word in range(n):
        score = (scores[<Py_ssize_t>word * n + word] + cell(&c, c.whole, word, 0)
                 + cell(&c, c.whole, word, n - 1))
        if score > best:
            best, root = score, word
    heads[root] = root
    read_off(&c, root, 0, heads)
    read_off(&c, root, n - 1, heads)


cdef bint greedy_tree(const float* scores, int n, float* best, int32_t* heads) noexcept nogil:
    """Give each word its best head. Most often those are a projective tree, and so the best one."""
    cdef int word, head, between, left, right, roots = 0
    for word in range(n):
        best[word], heads[word] = scores[word], 0
    for head in range(1, n):
        for word in range(n):
            heads[word] = head if scores[head * n + word] > best[word] else heads[word]
            best[word] = max(best[word], scores[head * n + word])
    for word in range(n):
        head = heads[word]
        roots += head == word
        left, right = min(word, head), max(word, head)
        # Where no arcs cross, any cycle has an arc that spans the head of its own head.
        if head != word and (heads[head] == word or left < heads[head] < right):
            return False
        for between in range(left + 1, right):
            if not left <= heads[between] <= right or heads[between] == between:
                return False
    return roots == 1


def eisner(const float[::1] scores, const int32_t[::1] lengths):
    """Each word's head in the best projective tree of its sentence."""
    words, longest = measured(scores.shape[0], lengths)
    result = np.empty(words, np.int32)
    cdef int32_t[::1] heads = result
    cdef float[::1] memory = np.empty(chart_floats(longest), np.float32)
    cdef Py_ssize_t i, word, n, start = 0, square = 0
    with nogil:
        for i in range(lengths.shape[0]):
            n = lengths[i]
            if not greedy_tree(&scores[square], n, &memory[0], &heads[start]):
                eisner_one(&scores[square], n, &memory[0], &heads[start])
            for word in range(start, start + n):
                heads[word] += start
            start, square = start + n, square + n * n
    return result


cdef void arborescence(const float* scores, int n, double[:, ::1] entering, int32_t[:, ::1] arcs,
                       int32_t[:, ::1] nodes, int32_t* heads) noexcept nogil:
    """Merge cycles of best arcs until one node is left, and only then choose the root.

    A node is a word or a merged cycle. entering[node, head] is the best score from a word into the
    node, less those of the arcs that it would displace; arcs[node, head] is the word it enters.
    """
    cdef int32_t* parent = &nodes[0, 0]
    cdef int32_t* top = &nodes[1, 0]  # each word's outermost node
    cdef int32_t* source = &nodes[2, 0]  # each node's best head; column n stands for the root
    cdef int word, head, member, node, count = n
    cdef double score, best
    for word in range(n):
        parent[word], top[word], source[word] = -1, word, -1
        for head in range(n + 1):
            entering[word, head] = max(scores[(head if head < n else word) * n + word], -1e9)
            arcs[word, head] = word
    node = 0
    while True:
        best = -INFINITY
        for head in range(n):
            if top[head] != node and entering[node, head] > best:
                best, source[node] = entering[node, head], head
        if source[node] < 0:
            break
        node = top[source[node]]
        if source[node] < 0:
            continue
        member, node, count = node, count, count + 1
        parent[node] = source[node] = -1
        for head in range(n + 1):
            entering[node, head], arcs[node, head] = -INFINITY, arcs[member, head]
        while parent[member] < 0:
            parent[member] = node
            for head in range(n + 1):
                score = entering[member, head] - entering[member, source[member]]
                if score > entering[node, head]:
                    entering[node, head], arcs[node, head] = score, arcs[member, head]
            member = top[source[member]]
        for word in range(n):
            if parent[top[word]] == node:
                top[word] = node
    source[node] = n
    # From the outside in. A node keeps its arc unless one from further out has entered it.
    for node in range(count - 1, -1, -1):
        if source[node] >= 0:
            member = arcs[node, source[node]]
            heads[member] = member if source[node] == n else source[node]
            while member != node:
                source[member], member = -1, parent[member]


def chu_liu_edmonds(const float[::1] scores, const int32_t[::1] lengths):
    """Each word's head in the best tree of its sentence, whose arcs may cross."""
    words, longest = measured(scores.shape[0], lengths)
    result = np.empty(words, np.int32)
    cdef int32_t[::1] heads = result
    cdef double[:, ::1] entering = np.empty((2 * longest, longest + 1))
    cdef int32_t[:, ::1] arcs = np.empty((2 * longest, longest + 1), np.int32)
    cdef int32_t[:, ::1] nodes = np.empty((3, 2 * longest), np.int32)
    cdef Py_ssize_t i, word, n, start = 0, square = 0
    if not np.all(np.asarray(scores) < np.inf):
        raise ValueError("A score is infinite, or not a number.")
    with nogil:
        for i in range(lengths.shape[0]):
            n = lengths[i]
            arborescence(&scores[square], n, entering, arcs, nodes, &heads[start])
            for word in range(start, start + n):
                heads[word] += start
            start, square = start + n, square + n * n
    return result


def normalise(float[::1] scores, const int32_t[::1] lengths):
    """Turn the scores of each word's heads into log-probabilities, in place."""
    cdef Py_ssize_t longest = measured(scores.shape[0], lengths)[1]
    cdef float[::1] scratch = np.empty(2 * longest, np.float32)
    cdef Py_ssize_t i, square = 0
    with nogil:
        for i in range(lengths.shape[0]):
            log_softmax_columns(&scores[square], lengths[i], &scratch[0], &scratch[longest])
            square += <Py_ssize_t>lengths[i] * lengths[i]


def likely(const float[::1] scores, const int32_t[::1] lengths, float floor, int most):
    """Whether each arc is among the `most` best of its modifier, and above `floor`."""
    measured(scores.shape[0], lengths)
    result = np.zeros(scores.shape[0], np.uint8)
    cdef unsigned char[::1] kept = result
    cdef Py_ssize_t i, word, head, n, place, chosen, _, square = 0
    cdef float best
    with nogil:
        for i in range(lengths.shape[0]):
            n = lengths[i]
            for word in range(n):
                for _ in range(most):
                    best, chosen = floor, -1
                    for head in range(n):
                        place = square + head * n + word
                        if scores[place] > best and not kept[place]:
                            best, chosen = scores[place], place
                    if chosen < 0:
                        break
                    kept[chosen] = True
            square += n * n
    return result.view(bool)
