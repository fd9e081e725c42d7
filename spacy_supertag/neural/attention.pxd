cdef extern from "attention.h" nogil:
    ctypedef struct Head:
        const float* qkv
        int level, n, width, head_width
        float* transposed
        float* weights

    int padded(int)
    void attend_head(Head, float*)
    void attend_head_gradient(Head, const float*, float*, float*)
