/* Prints the most byte products a second that one core can add up with the instructions named on
 * the command line. The operands never leave the registers. */
#include <stdio.h>
#include <string.h>
#include <time.h>

#define TWELVE(step) step(0) step(1) step(2) step(3) step(4) step(5) step(6) step(7) step(8) step(9) step(10) step(11)
#define VNNI(i) "vpdpbusd %%zmm14, %%zmm15, %%zmm" #i "\n"
#define AVX_VNNI(i) "%{vex%} vpdpbusd %%ymm14, %%ymm15, %%ymm" #i "\n"
#define AVX2(i) "vpmaddubsw %%ymm14, %%ymm15, %%ymm13\n vpaddw %%ymm13, %%ymm" #i ", %%ymm" #i "\n"
#define STEPS 4000000
#define RUN(step) for (int i = 0; i < STEPS; i++) __asm__ volatile(TWELVE(step):::"memory")

int main(int count, char **arguments) {
    const int is_wide = !strcmp(arguments[count - 1], "vnni");
    const clock_t start = clock();
    if (is_wide) RUN(VNNI);
    else if (!strcmp(arguments[count - 1], "avx_vnni")) RUN(AVX_VNNI);
    else RUN(AVX2);
    __asm__ volatile("vzeroupper");
    printf("%f\n", 12.0 * STEPS * (is_wide ? 64 : 32) * CLOCKS_PER_SEC / (clock() - start));
}
