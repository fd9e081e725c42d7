cdef extern from "bracketings.h" nogil:
    ctypedef struct Tables:
        int n, stride
        float* scores
        float* inside
        float* outside
        float* marginals

    size_t table_floats(int)
    Tables tables_in(float*, int)
    void score_spans(Tables, const float*, const float*, const float*, Py_ssize_t)
    void score_spans_gradient(Tables, const float*, const float*, int, float*, float*)
    void fill_inside(Tables, bint)
    void fill_outside(Tables, bint)
