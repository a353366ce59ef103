/* All that the example programs need of a C library, so that their binaries hold no code but ours.
   Include it from one source file. Your own programs can simply use glibc. */
#include "m5ops.h"

typedef unsigned long u64;

int main(int argc, char **argv);

enum { SYS_WRITE = 64, SYS_EXIT_GROUP = 94, SYS_FUTEX = 98, SYS_GET_AFFINITY = 123, SYS_MMAP = 222 };

static inline long system_call(long number, long first, long second, long third, long fourth)
{
    register long a0 asm("a0") = first, a1 asm("a1") = second, a2 asm("a2") = third, a3 asm("a3") = fourth;
    register long a4 asm("a4") = -1, a5 asm("a5") = 0, a7 asm("a7") = number;
    asm volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a3), "r"(a4), "r"(a5), "r"(a7) : "memory");
    return a0;
}

asm(".globl _start\n.type _start, @function\n"
    "_start:\n"
    "  .option push\n  .option norelax\n  lla gp, __global_pointer$\n  .option pop\n"
    "  ld a0, 0(sp)\n  addi a1, sp, 8\n  call main\n"
    "  li a7, 94\n  ecall\n"
    ".size _start, . - _start");

static inline void print(const char *text)
{
    long length = 0;
    while (text[length]) length++;
    system_call(SYS_WRITE, 1, (long)text, length, 0);
}

static inline void print_number(const char *before, u64 number)
{
    char digits[21], *first = digits + 20;
    *first = 0;
    do *--first = '0' + number % 10; while (number /= 10);
    print(before);
    print(first);
}

/* Argument `index` as a number, or `fallback` if there is none. */
static inline long argument(int argc, char **argv, int index, long fallback)
{
    if (index >= argc) return fallback;
    long number = 0;
    for (const char *digit = argv[index]; *digit >= '0' && *digit <= '9'; digit++) number = 10 * number + *digit - '0';
    return number;
}

/* Zeroed memory that is never given back. */
static inline void *allocate(u64 size)
{
    enum { READ_WRITE = 3, PRIVATE_ANONYMOUS = 0x22 };
    return (void *)system_call(SYS_MMAP, 0, size, READ_WRITE, PRIVATE_ANONYMOUS);
}

static inline u64 next_random(u64 *state)
{
    *state = *state * 6364136223846793005ul + 1442695040888963407ul;
    return *state >> 33;
}

static inline void sleep_while(int *word, int value) { system_call(SYS_FUTEX, (long)word, 0, value, 0); }
static inline void wake(int *word, int count) { system_call(SYS_FUTEX, (long)word, 1, count, 0); }

static inline int core_count(void)
{
    u64 mask[16];
    long bytes = system_call(SYS_GET_AFFINITY, 0, sizeof mask, (long)mask, 0);
    int count = 0;
    for (long bit = 0; bit < 8 * bytes; bit++) count += mask[bit / 64] >> bit % 64 & 1;
    return count;
}

/* Runs `work(value)` on a free core. `*running` holds the thread's id until it ends. */
static inline int start_thread(void (*work)(long), long value, int *running)
{
    enum { STACK_BYTES = 65536, THREAD_FLAGS = 0x310f00 };
    char *stack = (char *)allocate(STACK_BYTES) + STACK_BYTES;
    register long a0 asm("a0") = THREAD_FLAGS, a1 asm("a1") = (long)stack, a2 asm("a2") = (long)running;
    register long a4 asm("a4") = (long)running, a5 asm("a5") = (long)work, a6 asm("a6") = value;
    asm volatile("li a7, 220\n ecall\n bnez a0, 1f\n"
                 "mv a0, a6\n jalr a5\n li a0, 0\n li a7, 93\n ecall\n1:"
                 : "+r"(a0) : "r"(a1), "r"(a2), "r"(a4), "r"(a5), "r"(a6) : "a7", "memory");
    return a0 > 0;
}

static inline void join_thread(int *running)
{
    for (int id; (id = __atomic_load_n(running, __ATOMIC_ACQUIRE));) sleep_while(running, id);
}
