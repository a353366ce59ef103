/* probe ACTION [PATH]...: tries one thing on each path, and prints how it went. */
#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *action;
#define ON(name, attempt) if (!strcmp(action, name)) return (attempt)

static int deep(volatile char *caller)
{
    volatile char frame[1024] = {*caller};
    return deep(frame) + frame[1];
}

static int replace(const char *path)
{
    int file = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0666);
    return file < 0 ? file : write(file, "new", 3);
}

static void *idle(void *unused) { return unused; }

static int map_twice(void)
{
    void *page = mmap(NULL, 4096, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return -(mmap(page, 4096, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0) == MAP_FAILED);
}

static int attempt(char *path)
{
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    struct stat status;
    pthread_t thread;
    ON("read", open(path, O_RDONLY));
    ON("write", replace(path));
    ON("stat", stat(path, &status));
    ON("remove", unlink(path));
    ON("link", symlink(path, "link"));
    ON("socket", socket(AF_INET, SOCK_STREAM, 0));
    ON("exec", execl(path, path, NULL));
    ON("fork", fork());
    ON("thread", -!!(errno = pthread_create(&thread, NULL, idle, NULL)));
    ON("map", map_twice());
    ON("print", puts(path));
    ON("null", *(volatile int *)0);
    ON("recurse", deep(path));
    ON("unknown", syscall(425));
    ON("deadlock", pthread_mutex_lock(&mutex) + pthread_mutex_lock(&mutex));
    assert(!"a known action");
}

int main(int argc, char **argv)
{
    action = argv[1];
    for (int index = 2; index < argc; index++) printf("%d ", attempt(argv[index]) < 0 ? errno : 0);
    return 0;
}
