"""Prediction with BERT's blocks, without the GIL, and with the bits of `bert.py`'s plain loop.

A few rows at a time go through each part of a block, so that they stay in the cache with its
weights. The wide rows of the feed-forward layer wait as bytes for its second half.
"""
from libc.stdint cimport int8_t, int32_t

from ..kernels._gemm cimport BLOCK_ROWS, ROWS_AT_ONCE as ROWS, Buffer, Dense, longest_of
from .attention cimport Head, attend_head, padded


cdef extern from "bert.h" nogil:
    float norm_row(float*, const float*, const float*, const float*, float*, int)
    void gelu_row(const float*, float*, int)


cdef struct Room:
    float* qkv
    float* attended
    float* narrow
    float* wide
    int8_t* scratch
    int8_t* rounded
    Head head


cdef class Block:
    """One block's weights. Its heads together are `attended` wide, which pruning makes less."""
    cdef Dense qkv, merge, expand, shrink
    cdef const float[::1] first_gain, first_bias, second_gain, second_bias
    cdef Py_ssize_t width, attended, hidden

    def __cinit__(self, Dense qkv not None, Dense merge not None, Dense expand not None,
                  Dense shrink not None, *norms):
        cdef Py_ssize_t width = expand.inputs, attended = merge.inputs, hidden = expand.outputs
        if (
            not attended <= width == qkv.inputs == merge.outputs == shrink.outputs
            or (qkv.outputs, shrink.inputs) != (3 * attended, hidden)
            or list(map(len, norms)) != [width] * 4
        ):
            raise ValueError("The sizes of a transformer's arrays do not agree.")
        self.qkv, self.merge, self.expand, self.shrink = qkv, merge, expand, shrink
        self.first_gain, self.first_bias, self.second_gain, self.second_bias = norms
        self.width, self.attended, self.hidden = width, attended, hidden

    cdef void attend(self, Room* room, const float* x, const int32_t* lengths,
                     Py_ssize_t rows) noexcept nogil:
        cdef Py_ssize_t width = self.attended, top = 0, ahead, some, row, number, column
        cdef Head head = room.head
        head.width = width
        while top < rows:
            some, ahead = lengths[0], 1  # whole windows
            while top + some < rows and some + lengths[ahead] <= ROWS:
                some += lengths[ahead]
                ahead += 1
            self.qkv.apply(x + top * self.width, self.width, some, room.qkv, room.scratch)
            row = 0
            while row < some:
                head.n = lengths[0]
                for number in range(width // head.head_width):
                    column = number * head.head_width
                    head.qkv = room.qkv + row * 3 * width + column
                    attend_head(head, room.attended + (top + row) * width + column)
                row += head.n
                lengths += 1
            top += some

    cdef void feed_forward(self, Room* room, float* x, Py_ssize_t rows) noexcept nogil:
        """All that follows attention."""
        cdef Py_ssize_t width = self.width, size = self.shrink.rounded_bytes, i, top, some
        for i in range((rows + BLOCK_ROWS - 1) // BLOCK_ROWS):
            top = i * BLOCK_ROWS
            some = min(rows - top, <Py_ssize_t>BLOCK_ROWS)
            self.merge.apply(room.attended + top * self.attended, self.attended, some, room.narrow,
                             room.scratch)
            add_and_norm(room, x + top * width, some, &self.first_gain[0], &self.first_bias[0])
            self.expand.apply(x + top * width, width, some, room.wide, room.scratch)
            gelu_row(room.wide, room.wide, some * self.hidden)
            self.shrink.round(room.wide, some, room.rounded + i * size)
        for i in range((rows + BLOCK_ROWS - 1) // BLOCK_ROWS):
            top = i * BLOCK_ROWS
            self.shrink.apply_to_rounded(room.rounded + i * size, room.narrow)
            add_and_norm(room, x + top * width, min(rows - top, <Py_ssize_t>BLOCK_ROWS),
                         &self.second_gain[0], &self.second_bias[0])


cdef void add_and_norm(Room* room, float* x, int rows, const float* gain,
                       const float* bias) noexcept nogil:
    cdef Py_ssize_t width = room.head.width, row
    for row in range(rows):
        norm_row(room.narrow + row * width, x + row * width, gain, bias, x + row * width, width)


def predict(list blocks not None, float[:, ::1] x, const int32_t[::1] lengths, int head_width):
    """Run the states `x`, (pieces, width), of windows of these lengths through the blocks."""
    cdef Py_ssize_t rows = x.shape[0], width = x.shape[1], hidden = 0, rounded_bytes = 0
    cdef Py_ssize_t longest = padded(longest_of(lengths, rows))
    cdef bint fits = head_width > 0 and head_width % 16 == 0 and width > 0
    cdef Block block
    cdef Room room
    for block in blocks:
        fits = fits and block is not None and block.width == width
        fits = fits and block.attended % head_width == 0
        if fits:
            hidden, room.head.level = max(hidden, block.hidden), block.qkv.weights.packed.level
            rounded_bytes = max(rounded_bytes, block.shrink.rounded_bytes)
    if not fits:
        raise ValueError("The sizes of a transformer's arrays do not agree.")
    room.head.width, room.head.head_width = width, head_width
    cdef Py_ssize_t shared = max(max(ROWS, longest) * 3 * width, BLOCK_ROWS * padded(hidden))
    cdef Buffer scratch = Buffer.for_gemm(max(width, hidden))
    cdef Buffer floats = Buffer(4 * (shared + (rows + ROWS) * width + longest * (longest + width)))
    cdef Buffer rounded = Buffer((rows // BLOCK_ROWS + 1) * rounded_bytes)
    room.scratch, room.rounded = scratch.data, rounded.data
    room.qkv = room.wide = <float*>floats.data  # they are never in use together
    room.attended = room.qkv + shared
    room.narrow = room.attended + rows * width
    room.head.weights = room.narrow + ROWS * width
    room.head.transposed = room.head.weights + longest * longest
    for block in blocks if rows else ():
        with nogil:
            block.attend(&room, &x[0, 0], &lengths[0], rows)
            block.feed_forward(&room, &x[0, 0], rows)
