#include "../kernels/simd.h"
