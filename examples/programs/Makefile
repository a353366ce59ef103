# The binaries are kept beside their sources, so the examples need no compiler.
CC = riscv64-linux-gnu-gcc
# Functions are not inlined, so that misses by function and breakpoints can tell them apart.
CFLAGS = -O2 -Wall -march=rv64gc -static -nostdlib -ffreestanding -fno-pie -no-pie -fno-stack-protector \
	-fno-inline-functions-called-once -fno-inline-functions -fno-inline-small-functions -fno-ipa-cp -fno-ipa-sra \
	-fno-asynchronous-unwind-tables -fno-ident -Wl,--build-id=none

all: $(basename $(wildcard *.c))

%: %.c runtime.h m5ops.h
	$(CC) $(CFLAGS) -o $@ $<
