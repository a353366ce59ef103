/* Uses files, memory and clocks as ordinary programs do, printing what Linux and Uncore must agree on. */
#define _GNU_SOURCE
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

static void show(const char *name)
{
    char line[64];
    FILE *file = fopen(name, "r");
    printf("%s: %s\n", name, !file ? strerror(errno) : fgets(line, sizeof line, file) ? line : "empty");
    if (file) fclose(file);
}

static void put(const char *name, const char *mode, const char *text)
{
    FILE *file = fopen(name, mode);
    fputs(text, file);
    fclose(file);
}

static void use_files(void)
{
    show("data.txt");
    show("missing.txt");
    show("data.txt/inside");
    put("data.txt", "a", " and more");
    show("data.txt");
    mkdir("out", 0777);
    put("out/a", "w", "first");
    put("out/b", "w", "second");
    printf("exclusive %d\n", open("out/a", O_CREAT | O_EXCL | O_WRONLY, 0666) < 0 ? errno : 0);
    printf("kept %ld\n", syscall(SYS_renameat2, AT_FDCWD, "out/a", AT_FDCWD, "out/b", 1 /* RENAME_NOREPLACE */));
    static int words[2];
    printf("misaligned %d\n", syscall(SYS_futex, (char *)words + 1, 1 /* FUTEX_WAKE */, 1) < 0 ? errno : 0);
    printf("no bits %d\n", syscall(SYS_futex, words, 10 /* FUTEX_WAKE_BITSET */, 1, 0, 0, 0) < 0 ? errno : 0);
    rename("out/a", "out/c");
    unlink("out/b");
    struct dirent **names;
    for (int count = scandir("out", &names, NULL, alphasort); count--;) puts(names[count]->d_name);
    printf("chdir %d\n", chdir("out"));
    show("c");
    show("../data.txt");
    char *whole = realpath("c", NULL), text[8] = "";
    int file = open(whole, O_RDWR), twin = dup(file);
    struct iovec parts[] = {{"ab", 2}, {"cd", 2}};
    long moved = writev(file, parts, 2);
    printf("writev %ld, twin at %ld\n", moved, lseek(twin, 0, SEEK_CUR));
    close(file);
    moved = pread(twin, text, 7, 1);
    printf("pread %ld %s, ftruncate %d\n", moved, text, ftruncate(twin, 3));
    struct stat status;
    fstat(twin, &status);
    printf("size %ld, regular %d, mapped %s\n", status.st_size, S_ISREG(status.st_mode),
           (char *)mmap(NULL, 4096, PROT_READ, MAP_PRIVATE, twin, 0));
    struct pollfd watched[] = {{twin, POLLIN}, {-1, POLLIN}};
    moved = poll(watched, 2, 0);
    printf("poll %ld %d %d\n", moved, watched[0].revents, watched[1].revents);
    printf("closed %d\n", read(file, text, 1) < 0 ? errno : 0);
    printf("bad buffer %d\n", pread(twin, (void *)atol("8"), 1, 0) < 0 ? errno : 0);
}

static void use_memory(void)
{
    char *grown = malloc(200000), *neighbour = malloc(200000);
    strcpy(grown + 199990, "kept");
    neighbour[0] = 1;
    puts(realloc(grown, 3000000) + 199990);
    free(neighbour);
    printf("fresh %d\n", *(volatile char *)calloc(200000, 1));

    unsigned *code = mmap(NULL, 4096, PROT_READ | PROT_WRITE | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    for (unsigned value = 1; value < 3; value++) {
        code[0] = 0x513 | value << 20; /* li a0, value */
        code[1] = 0x8067;              /* ret */
        __builtin___clear_cache(code, code + 2);
        printf("generated %d\n", ((int (*)(void))code)());
    }
}

#define TRY(call) printf("%s: %d\n", #call, (long)(call) == -1 ? errno : 0)

static void go_wrong(void)
{
    mkdir("folder", 0777);
    put("file", "w", "text");
    TRY(unlink("folder"));
    TRY(rmdir("file"));
    TRY(unlinkat(AT_FDCWD, "file", 1));
    TRY(open("folder", O_RDONLY | O_CREAT, 0666));
    TRY(rmdir("folder"));
    TRY(fsync(99));
    int file = open("file", O_RDWR);
    TRY(fcntl(file, F_DUPFD, 1 << 30));
    struct flock lock = {.l_type = F_WRLCK};
    fcntl(file, F_GETLK, &lock);
    struct pollfd closed = {99, POLLIN};
    poll(&closed, 1, 0);
    struct stat status;
    stat("/dev/null", &status);
    struct sched_param scheduling = {7};
    sched_getparam(0, &scheduling);
    printf("lock %d, closed %d, device %d, priority %d\n", lock.l_type, closed.revents, S_ISCHR(status.st_mode),
           scheduling.sched_priority);

    char *page = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    TRY(mmap(NULL, 4096, PROT_READ, MAP_ANONYMOUS, -1, 0));
    TRY(madvise(page + 8, 8, MADV_DONTNEED));

    TRY(kill(getpid(), 99));
    TRY(kill(0x7ffffff0, 0));
    TRY(signal(SIGKILL, SIG_IGN));
    struct timespec before, after;
    TRY(syscall(SYS_clock_gettime, 99, &before));
    TRY(syscall(SYS_clock_nanosleep, CLOCK_MONOTONIC, 0, NULL, NULL));
    clock_gettime(CLOCK_MONOTONIC, &before);
    TRY(poll(NULL, 0, 1));
    clock_gettime(CLOCK_MONOTONIC, &after);
    printf("polled %d\n", (after.tv_sec - before.tv_sec) * 1000000000 + after.tv_nsec - before.tv_nsec >= 1000000);
}

int main(int argc, char **argv)
{
    int first, second;
    printf("%s %s %.6f\n", argv[argc - 1], getenv("GREETING"), exp(argc));
    if (scanf("%d %d", &first, &second) == 2) printf("sum %d\n", first + second);
    use_files();
    use_memory();
    go_wrong();
    struct timespec before, after;
    clock_gettime(CLOCK_MONOTONIC, &before);
    usleep(2000);
    clock_gettime(CLOCK_MONOTONIC, &after);
    printf("slept %d\n", (after.tv_sec - before.tv_sec) * 1000000000 + after.tv_nsec - before.tv_nsec >= 2000000);
    fputs("to stderr\n", stderr);
    return 0;
}
