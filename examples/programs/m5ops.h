/* Instructions with which a RISC-V program talks to the simulator. They are encoded as gem5's are, so a binary
   that uses them runs on both, and on no real processor. Delays and periods are in nanoseconds. */
#pragma once

#define M5_OP(name, code)                                                                              \
    static inline void name(unsigned long first, unsigned long second)                                 \
    {                                                                                                  \
        register unsigned long a0 __asm__("a0") = first, a1 __asm__("a1") = second;                    \
        __asm__ volatile(".insn r 0x7b, 0, " #code ", x0, x0, x0" : "+r"(a0) : "r"(a1) : "memory");    \
    }

M5_OP(m5_exit_after, 0x21)       /* delay, unused */
M5_OP(m5_reset_stats, 0x40)      /* delay, period */
M5_OP(m5_dump_stats, 0x41)       /* delay, period */
M5_OP(m5_dump_reset_stats, 0x42) /* delay, period */
M5_OP(m5_checkpoint, 0x43)       /* unused */
M5_OP(m5_work_begin, 0x5a)       /* unused */
M5_OP(m5_work_end, 0x5b)         /* unused */

static inline void m5_exit(unsigned long delay) { m5_exit_after(delay, 0); }
