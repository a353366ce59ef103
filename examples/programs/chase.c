/* chase [KIB [STEPS]]: follows pointers round a random ring of 64-byte nodes that fills KIB KiB.
   Each load needs the one before, so a step costs the whole latency of the level that the ring fits in.
   The walk is the region of interest. */
#include "runtime.h"

struct node {
    struct node *next;
    char rest_of_line[56];
};

/* Swapping each node only with an earlier one leaves a single ring through them all. */
static void link_ring(struct node *nodes, long count)
{
    u64 seed = 1;
    nodes[0].next = nodes;
    for (long index = 1; index < count; index++) {
        struct node *earlier = nodes + next_random(&seed) % index;
        nodes[index].next = earlier->next;
        earlier->next = nodes + index;
    }
}

static struct node *walk(struct node *node, long steps)
{
    while (steps--) node = node->next;
    return node;
}

int main(int argc, char **argv)
{
    long count = argument(argc, argv, 1, 1024) * 1024 / sizeof(struct node), steps = argument(argc, argv, 2, 100000);
    if (count < 1) {
        print("usage: chase [KIB [STEPS]]\n");
        return 2;
    }
    struct node *nodes = allocate(count * sizeof *nodes);
    link_ring(nodes, count);
    m5_work_begin(0, 0);
    struct node *last = walk(nodes, steps);
    m5_work_end(0, 0);
    print_number("chase nodes=", count);
    print_number(" end=", last - nodes);
    print("\n");
    return 0;
}
