"""One step of Adam, in one pass over memory."""


cdef extern from "adam.h" nogil:
    ctypedef struct Step:
        float gradient_scale, beta1, beta2, epsilon, rate, kept

    double sum_of_squares(const float*, Py_ssize_t)
    void adam_step(float*, float*, float*, float*, Py_ssize_t, Step)


def norm(const float[::1] values):
    cdef double total
    with nogil:
        total = sum_of_squares(&values[0], values.shape[0])
    return total ** 0.5


def step(float[::1] weights, float[::1] gradient, float[::1] mean, float[::1] square, *,
         float gradient_scale, float beta1, float beta2, float epsilon, float rate, float kept):
    """One step of AdamW (Loshchilov and Hutter 2019), in place. It zeroes the gradient.

    mean, square: the running averages of the gradient and of its square, which decay by the betas.
    gradient_scale: what clipping multiplies the gradient by.
    rate: the learning rate, with the correction for the averages' bias.
    kept: the share of each weight that decay leaves.
    """
    if not weights.shape[0] == gradient.shape[0] == mean.shape[0] == square.shape[0]:
        raise ValueError("A parameter has changed its size. Make a new optimizer.")
    cdef Step settings = Step(gradient_scale, beta1, beta2, epsilon, rate, kept)
    with nogil:
        adam_step(&weights[0], &gradient[0], &mean[0], &square[0], weights.shape[0], settings)
