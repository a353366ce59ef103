/* litmus TEST FENCED ROUNDS: two threads race, and the rounds with an outcome that needs a reordering are counted.
   TEST 0 is store buffering, 1 message passing and 2 two reads of one word. */
#include "../../../../examples/programs/runtime.h"

#define LINE __attribute__((aligned(64)))
#define FENCE_IF_ASKED if (fenced) asm volatile("fence" ::: "memory")

static volatile long x LINE, y LINE, seen[2][8] LINE, arrived[2][8] LINE;
static long test LINE, fenced, rounds, reordered;
static int running;

static void meet(long self, long step)
{
    asm volatile("fence" ::: "memory");
    arrived[self][0] = step;
    while (arrived[1 - self][0] < step);
    asm volatile("fence" ::: "memory");
}

/* The same address, but known only after some divides, so that younger loads can go first. */
static inline volatile long *late(volatile long *address, long divides)
{
    for (; divides > 0; divides--) asm("divu %0, %0, %1" : "+r"(address) : "r"(1L));
    return address;
}

static void race(long self)
{
    u64 state = self + 1;
    for (long round = 1; round <= rounds; round++) {
        long pause = next_random(&state) % 4;
        meet(self, 2 * round);
        if (test == 0) {
            *late(self ? &y : &x, pause) = round;
            FENCE_IF_ASKED;
            seen[self][0] = *(self ? &x : &y);
        } else if (self == 0) {
            *late(&x, pause) = round;
            asm volatile("fence" ::: "memory");
            y = round;
        } else {
            volatile long *first = test == 1 ? &y : &x;
            asm(".rept 8\n divu %0, %0, %1\n .endr" : "+r"(first) : "r"(1L));
            long earlier = *first;
            FENCE_IF_ASKED;
            seen[1][0] = earlier > x;
        }
        meet(self, 2 * round + 1);
        if (self == 1) reordered += test == 0 ? seen[0][0] < round && seen[1][0] < round : seen[1][0];
    }
}

int main(int argc, char **argv)
{
    test = argument(argc, argv, 1, 0);
    fenced = argument(argc, argv, 2, 0);
    rounds = argument(argc, argv, 3, 0);
    if (!start_thread(race, 1, &running)) return 1;
    race(0);
    join_thread(&running);
    print_number("", reordered);
    return 0;
}
