/* matmul [SIZE [BLOCK]]: multiplies two matrices, a block at a time if BLOCK is given.
   The multiplication is the region of interest. */
#include "runtime.h"

static void fill(double *matrix, long size, u64 seed)
{
    for (long index = 0; index < size * size; index++) matrix[index] = next_random(&seed) % 16;
}

/* The inner loop walks down a column of b, which touches a new line at every step. */
static void multiply(const double *a, const double *b, double *c, long size, long block)
{
    for (long columns = 0; columns < size; columns += block)
        for (long terms = 0; terms < size; terms += block) {
            long column_end = columns + block < size ? columns + block : size;
            long term_end = terms + block < size ? terms + block : size;
            for (long row = 0; row < size; row++)
                for (long column = columns; column < column_end; column++) {
                    double sum = c[row * size + column];
                    for (long term = terms; term < term_end; term++) sum += a[row * size + term] * b[term * size + column];
                    c[row * size + column] = sum;
                }
        }
}

static u64 checksum(const double *matrix, long size)
{
    u64 sum = 0;
    for (long index = 0; index < size * size; index++) sum += (u64)matrix[index] * (index % 7 + 1);
    return sum;
}

int main(int argc, char **argv)
{
    long size = argument(argc, argv, 1, 64), block = argument(argc, argv, 2, size);
    if (size < 1 || block < 1) {
        print("usage: matmul [SIZE [BLOCK]]\n");
        return 2;
    }
    double *a = allocate(3 * size * size * sizeof *a), *b = a + size * size, *c = b + size * size;
    fill(a, size, 1);
    fill(b, size, 2);
    m5_work_begin(0, 0);
    multiply(a, b, c, size, block);
    m5_work_end(0, 0);
    print_number("matmul size=", size);
    print_number(" checksum=", checksum(c, size));
    print("\n");
    return 0;
}
