cdef class Node:
    cdef public object label
    cdef public list children
    cdef public object word
