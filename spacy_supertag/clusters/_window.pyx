"""The classes that Brown's algorithm may merge next, and what each merge would lose.

With f(x) = x log x, the mutual information of adjacent classes is, but for constants, the sum of f
over the bigram counts less the sums over their margins. A context adds to the worth of a merge only
if both classes have it. So a change to one class touches only the pairs with one of its neighbours,
and most words have few.
"""
cimport cython
from libc.math cimport INFINITY, log
from libc.stdint cimport int32_t, int64_t

import numpy as np


cdef enum:
    TABULATED = 65536

cdef double[TABULATED] F
F[0] = 0
for _count in range(1, TABULATED):
    F[_count] = _count * log(_count)


cdef inline double f(int64_t x) noexcept nogil:
    return F[x] if x < TABULATED else x * log(<double>x)


cdef inline double pooled(int64_t a, int64_t b) noexcept nogil:
    return f(a + b) - f(a) - f(b)


@cython.final
cdef class Window:
    """`size` slots for classes. All the words outside them are one more class, which never merges.

    After `add` or `merge`, call `update` once for each part. The parts may run on several threads.
    Each loss is worked out by one of them, so their number does not change the result.
    """

    cdef int size, changed
    cdef int64_t[:, :, ::1] counts  # [side, class, context]; side 0 looks right, and 1 left
    cdef int64_t[:, ::1] margins
    cdef double[:, ::1] losses  # above the diagonal
    cdef unsigned char[::1] is_used
    # The pending change. The contexts `small` and `large` were joined (sign 1) or parted (-1).
    cdef int sign
    cdef int64_t[:, ::1] small, large, gained
    cdef double[:, ::1] alone
    cdef int32_t[:, ::1] neighbours, contexts
    cdef int[2] neighbour_count, context_count
    cdef double[::1] own_before

    def __init__(self, int size):
        self.size = size
        self.counts = np.zeros((2, size + 1, size + 1), np.int64)
        self.margins, self.small, self.large, self.gained = np.zeros((4, 2, size + 1), np.int64)
        self.neighbours, self.contexts = np.zeros((2, 2, size + 1), np.int32)
        self.alone = np.zeros((2, size + 1))
        self.losses = np.full((size, size), np.inf)
        self.is_used = np.zeros(size, np.uint8)
        self.own_before = np.zeros(size)

    def add(self, int slot, const int64_t[:, ::1] neighbours):
        """Put a word into a free slot.

        neighbours: how often each slot's class comes after the word (row 0) and before it (row 1).
        The word itself is in `slot`, and the last column is for the words outside.
        """
        cdef int side, i, outside = self.size
        if not 0 <= slot < outside or self.is_used[slot]:
            raise ValueError(f"Slot {slot} is not free.")
        if neighbours.shape[0] != 2 or neighbours.shape[1] != outside + 1:
            raise ValueError("The neighbours do not fit the window.")
        self.changed, self.sign, self.is_used[slot] = slot, -1, True
        for i in range(outside):
            self.own_before[i] = 0
            if self.is_used[i]:
                self.losses[min(i, slot), max(i, slot)] = 0
        for side in range(2):
            for i in range(outside):
                self.small[side, i] = neighbours[1 - side, i] if i != slot else 0
                self.counts[side, i, slot] = self.small[side, i]
                self.counts[side, i, outside] -= self.small[side, i]
                self.large[side, i] = self.counts[side, i, outside]
            self.gained[side, :] = neighbours[side, :]
        self.absorb()

    def merge(self, int first, int second):
        """Join two classes. Return the slot that keeps them, and the one that is now free."""
        cdef int side, i, kept, freed
        if first == second or not all([0 <= i < self.size and self.is_used[i]
                                       for i in (first, second)]):
            raise ValueError(f"Slots {first} and {second} do not hold two classes.")
        kept, freed = first, second
        if self.margins[0, first] < self.margins[0, second]:
            kept, freed = second, first
        self.changed, self.sign, self.is_used[freed] = kept, 1, False
        for i in range(self.size):
            self.own_before[i] = self.own_loss(kept, i)
            self.losses[min(i, freed), max(i, freed)] = INFINITY
        for side in range(2):
            for i in range(self.size):
                self.small[side, i] = self.counts[side, i, freed]
                self.large[side, i] = self.counts[side, i, kept]
                self.counts[side, i, kept] += self.counts[side, i, freed]
                self.counts[side, i, freed] = 0
            self.gained[side, :] = self.counts[side, freed, :]
            self.counts[side, freed, :] = 0
            self.margins[side, freed] = 0
        self.absorb()
        return kept, freed

    cdef void absorb(self) noexcept nogil:
        """Give the changed class what it gained, and list what that touches."""
        cdef int side, i
        for side in range(2):
            self.neighbour_count[side] = self.context_count[side] = 0
            for i in range(self.size + 1):
                self.alone[side, i] = pooled(self.small[side, i], self.large[side, i])
                if self.small[side, i] and self.is_used[i]:
                    self.neighbours[side, self.neighbour_count[side]] = i
                    self.neighbour_count[side] += 1
                if self.gained[side, i]:
                    self.contexts[side, self.context_count[side]] = i
                    self.context_count[side] += 1
                    self.counts[side, self.changed, i] += self.gained[side, i]
                    self.margins[side, self.changed] += self.gained[side, i]

    cdef double own_loss(self, int i, int j) noexcept nogil:
        """The part of a loss that is no sum over contexts: margins, and bigrams within the pair."""
        cdef int64_t ii = self.counts[0, i, i], ij = self.counts[0, i, j]
        cdef int64_t ji = self.counts[1, i, j], jj = self.counts[0, j, j]
        return (
            pooled(self.margins[0, i], self.margins[0, j])
            + pooled(self.margins[1, i], self.margins[1, j])
            + pooled(ii, ij) + pooled(ji, jj) - pooled(ii + ji, ij + jj)
        )

    cdef inline double context_change(self, int side, int i, int j) noexcept nogil:
        return self.sign * (
            pooled(self.small[side, i] + self.small[side, j],
                   self.large[side, i] + self.large[side, j])
            - self.alone[side, i] - self.alone[side, j]
        )

    cdef void update_row(self, int i) noexcept nogil:
        cdef int side, j, place
        for side in range(2):
            if self.small[side, i]:
                for j in range(i + 1, self.size):
                    self.losses[i, j] -= self.context_change(side, i, j)
            else:
                for place in range(self.neighbour_count[side] - 1, -1, -1):
                    j = self.neighbours[side, place]
                    if j < i:
                        break
                    self.losses[i, j] -= self.context_change(side, i, j)

    cdef void update_with_changed(self, int i) noexcept nogil:
        cdef int side, place, context, changed = self.changed
        cdef int64_t now, before, other
        cdef double change = self.own_loss(changed, i) - self.own_before[i]
        for side in range(2):
            if changed < i:  # `update_row` has not reached this pair
                change -= self.context_change(side, changed, i)
            for place in range(self.context_count[side]):
                context = self.contexts[side, place]
                other = self.counts[side, i, context]
                if other:
                    now = self.counts[side, changed, context]
                    before = now - self.gained[side, context]
                    change -= f(now + other) - f(now) - f(before + other) + f(before)
        self.losses[min(i, changed), max(i, changed)] += change

    def update(self, int part, int parts, bint search):
        """Bring one part of the losses up to date. With `search`, give its least, and the slots."""
        cdef double least = INFINITY
        cdef int i, j, row, first = -1, second = -1
        with nogil:
            for row in range((self.size - part + parts - 1) // parts):
                i = part + row * parts
                if not self.is_used[i] or i == self.changed:
                    continue
                self.update_row(i)
                self.update_with_changed(i)
                if not search:
                    continue
                if self.changed < i and self.losses[self.changed, i] < least:
                    least, first, second = self.losses[self.changed, i], self.changed, i
                for j in range(i + 1, self.size):
                    if self.losses[i, j] < least:
                        least, first, second = self.losses[i, j], i, j
        # Ties go to the pair that one part alone would meet first.
        return least, second if first == self.changed else first, first, second
