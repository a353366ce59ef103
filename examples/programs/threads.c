/* threads [ROUNDS [SPACING]]: a thread on every core counts under a lock, with an atomic add, with compare-and-swap,
   and in a counter of its own. Those lie SPACING bytes apart: 8 shares one line falsely, 64 does not.
   It exits with status 1 if any total is wrong. */
#include "runtime.h"

enum { MOST_THREADS = 1024, FREE = 0, TAKEN = 1, CONTENDED = 2, SPINS = 20 };
#define OWN_LINE __attribute__((aligned(64)))

static long rounds, spacing;
static char *own_counters;
static int running[MOST_THREADS];
static int mutex OWN_LINE;
static volatile u64 locked OWN_LINE;
static u64 added OWN_LINE, swapped OWN_LINE;

static void lock(int *word)
{
    for (int spin = 0; spin < SPINS; spin++) {
        int expected = FREE;
        if (__atomic_compare_exchange_n(word, &expected, TAKEN, 0, __ATOMIC_ACQUIRE, __ATOMIC_RELAXED)) return;
    }
    while (__atomic_exchange_n(word, CONTENDED, __ATOMIC_ACQUIRE) != FREE) sleep_while(word, CONTENDED);
}

static void unlock(int *word)
{
    if (__atomic_exchange_n(word, FREE, __ATOMIC_RELEASE) == CONTENDED) wake(word, 1);
}

static void count_under_lock(void)
{
    lock(&mutex);
    locked++;
    unlock(&mutex);
}

static void count_atomically(void)
{
    __atomic_fetch_add(&added, 1, __ATOMIC_RELAXED);
    u64 seen = __atomic_load_n(&swapped, __ATOMIC_RELAXED);
    while (!__atomic_compare_exchange_n(&swapped, &seen, seen + 1, 1, __ATOMIC_ACQ_REL, __ATOMIC_RELAXED));
}

static void count_alone(volatile u64 *counter)
{
    for (int step = 0; step < 16; step++) ++*counter;
}

static void work(long thread)
{
    for (long round = 0; round < rounds; round++) {
        count_under_lock();
        count_atomically();
        count_alone((u64 *)(own_counters + thread * spacing));
    }
}

int main(int argc, char **argv)
{
    rounds = argument(argc, argv, 1, 1000);
    spacing = argument(argc, argv, 2, 8);
    if (spacing < 8 || spacing % 8) {
        print("usage: threads [ROUNDS [SPACING]], where SPACING is a multiple of 8\n");
        return 2;
    }
    long cores = core_count(), threads = 1;
    own_counters = allocate(MOST_THREADS * spacing);
    m5_work_begin(0, 0);
    while (threads < cores && start_thread(work, threads, &running[threads])) threads++;
    work(0);
    u64 own = 0, expected = threads * rounds;
    for (long thread = 0; thread < threads; thread++) {
        join_thread(&running[thread]);
        own += *(u64 *)(own_counters + thread * spacing);
    }
    m5_work_end(0, 0);
    print_number("threads=", threads);
    print_number(" locked=", locked);
    print_number(" added=", added);
    print_number(" swapped=", swapped);
    print_number(" own=", own);
    print("\n");
    return locked != expected || added != expected || swapped != expected || own != 16 * expected;
}
