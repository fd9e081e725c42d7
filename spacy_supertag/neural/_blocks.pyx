"""Prediction with BERT's blocks, without the GIL, and with the bits of `bert.py`'s plain loop.

A few rows at a time go through all that follows attention, so that they stay in the cache.
"""
from libc.stdint cimport int8_t, int32_t
from libc.string cimport memcpy

from ..kernels._gemm cimport Buffer, Int8Weights
from .attention cimport Head, attend_head, padded


cdef extern from "bert.h" nogil:
    float norm_row(float*, const float*, const float*, const float*, float*, int)
    void gelu_row(const float*, float*, int)

cdef enum:
    ROWS = 96


cdef struct Room:
    float* qkv
    float* attended
    float* narrow
    float* wide
    int8_t* scratch
    Head head


cdef class Block:
    """One block's weights."""
    cdef Int8Weights qkv, merge, expand, shrink
    cdef const float[::1] qkv_bias, merge_bias, expand_bias, shrink_bias
    cdef const float[::1] first_gain, first_bias, second_gain, second_bias
    cdef Py_ssize_t width, hidden

    def __cinit__(self, Int8Weights qkv not None, Int8Weights merge not None,
                  Int8Weights expand not None, Int8Weights shrink not None, *vectors):
        cdef Py_ssize_t width = expand.packed.inputs, hidden = expand.packed.outputs
        if (
            not width == qkv.packed.inputs == merge.packed.inputs == merge.packed.outputs
            or (qkv.packed.outputs, shrink.packed.inputs) != (3 * width, hidden)
            or shrink.packed.outputs != width
            or list(map(len, vectors)) != [3 * width, width, hidden] + [width] * 5
        ):
            raise ValueError("The sizes of a transformer's arrays do not agree.")
        self.qkv, self.merge, self.expand, self.shrink = qkv, merge, expand, shrink
        self.qkv_bias, self.merge_bias, self.expand_bias, self.shrink_bias = vectors[:4]
        self.first_gain, self.first_bias, self.second_gain, self.second_bias = vectors[4:]
        self.width, self.hidden = width, hidden

    cdef void attend(self, Room* room, const float* x, const int32_t* lengths,
                     Py_ssize_t rows) noexcept nogil:
        cdef Py_ssize_t width = self.width, top = 0, ahead, some, row, number, column
        cdef Head head = room.head
        while top < rows:
            some, ahead = lengths[0], 1  # whole windows
            while top + some < rows and some + lengths[ahead] <= ROWS:
                some += lengths[ahead]
                ahead += 1
            self.qkv.gemm(x + top * width, 4 * width, some, &self.qkv_bias[0], room.qkv,
                          12 * width, room.scratch)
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

    cdef void finish(self, Room* room, float* x, const float* attended, int rows) noexcept nogil:
        cdef Py_ssize_t width = self.width, hidden = self.hidden
        self.merge.gemm(attended, 4 * width, rows, &self.merge_bias[0], room.narrow, 4 * width,
                        room.scratch)
        add_and_norm(room, x, rows, &self.first_gain[0], &self.first_bias[0])
        self.expand.gemm(x, 4 * width, rows, &self.expand_bias[0], room.wide, 4 * hidden,
                         room.scratch)
        gelu_row(room.wide, room.wide, rows * hidden)
        self.shrink.gemm(room.wide, 4 * hidden, rows, &self.shrink_bias[0], room.narrow, 4 * width,
                         room.scratch)
        add_and_norm(room, x, rows, &self.second_gain[0], &self.second_bias[0])


cdef void add_and_norm(Room* room, float* x, int rows, const float* gain,
                       const float* bias) noexcept nogil:
    cdef Py_ssize_t width = room.head.width, row
    for row in range(rows):
        norm_row(room.narrow + row * width, x + row * width, gain, bias, room.qkv, width)
        memcpy(x + row * width, room.qkv, 4 * width)


def predict(list blocks not None, float[:, ::1] x, const int32_t[::1] lengths, int heads):
    """Run the states `x` of windows with these `lengths` through the blocks, in place."""
    cdef Py_ssize_t rows = x.shape[0], width = x.shape[1], hidden = 0, total = 0, longest = 0, top
    cdef bint fits = heads > 0 and width % (16 * heads) == 0 and width > 0
    cdef Block block
    cdef Room room
    for top in range(lengths.shape[0]):
        fits &= lengths[top] > 0
        total += lengths[top]
        longest = max(longest, padded(lengths[top]))
    for block in blocks:
        fits &= block is not None and block.width == width
        if fits:
            hidden, room.head.level = max(hidden, block.hidden), block.qkv.packed.level
    if not fits or total != rows:
        raise ValueError("The sizes of a transformer's arrays do not agree.")
    room.head.width, room.head.head_width = width, width // heads
    cdef Py_ssize_t shared = max(max(ROWS, longest) * 3 * width, ROWS * padded(hidden))
    cdef Buffer scratch = Buffer.for_gemm(max(width, hidden))
    cdef Buffer floats = Buffer(4 * (shared + (rows + ROWS) * width + longest * (longest + width)))
    room.scratch = scratch.data
    room.qkv = room.wide = <float*>floats.data  # they are never in use together
    room.attended = room.qkv + shared
    room.narrow = room.attended + rows * width
    room.head.weights = room.narrow + ROWS * width
    room.head.transposed = room.head.weights + longest * longest
    for block in blocks if rows else ():
        with nogil:
            block.attend(&room, &x[0, 0], &lengths[0], rows)
            top = 0
            while top < rows:
                block.finish(&room, &x[top, 0], room.attended + top * width, min(ROWS, rows - top))
                top += ROWS
