/* sprawl [REQUESTS]: code that sprawls, as a server's does. Each request passes through 128 handlers, about 38 KB of
   instructions, and runs each once. The branches are easy, so the instruction cache sets the pace. */
#include "runtime.h"

static u64 counters[128];

/* Four independent chains, so that a core could run several instructions a cycle if it had them. */
#define MIX(n) \
    w = (w ^ (n) % 2039) + (w >> 3); \
    x = (x + (n) % 1999) ^ (x << 5); \
    y = (y ^ (n) % 1789) - (y >> 7); \
    z = (z - (n) % 1543) ^ (z << 2);
#define MIX_5(n) MIX(n) MIX(3 * (n)) MIX(5 * (n)) MIX(7 * (n)) MIX(11 * (n))

/* Handlers are numbered in octal, by pasting digits. */
#define HANDLER(n) \
    static u64 handler_##n(u64 request) \
    { \
        u64 w = request, x = request + n, y = counters[n], z = n; \
        MIX_5(n + 101) MIX_5(n + 307) \
        counters[n] = w + x + y + z; \
        return request + 1; \
    }
#define CALL(n) request = handler_##n(request);

#define EIGHT(DO, n) DO(n##0) DO(n##1) DO(n##2) DO(n##3) DO(n##4) DO(n##5) DO(n##6) DO(n##7)
#define SIXTY_FOUR(DO, n) \
    EIGHT(DO, n##0) EIGHT(DO, n##1) EIGHT(DO, n##2) EIGHT(DO, n##3) \
    EIGHT(DO, n##4) EIGHT(DO, n##5) EIGHT(DO, n##6) EIGHT(DO, n##7)

SIXTY_FOUR(HANDLER, 00)
SIXTY_FOUR(HANDLER, 01)

static u64 serve(u64 request)
{
    SIXTY_FOUR(CALL, 01)
    SIXTY_FOUR(CALL, 00)
    return request;
}

int main(int argc, char **argv)
{
    u64 request = 0, sum = 0;
    for (long left = argument(argc, argv, 1, 50); left > 0; left--) request = serve(request);
    for (int handler = 0; handler < 128; handler++) sum += counters[handler];
    print_number("checksum=", sum);
    print("\n");
    return 0;
}
