/* Preloaded: counts a process's allocations in the 8 bytes of the file $ALLOCATION_FILE. */
#include <fcntl.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

// NOLINTBEGIN(bugprone-reserved-identifier)

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *memory, size_t size);

static _Atomic uint64_t early, *counter = &early;

__attribute__((constructor)) static void share_counter(void) {
    const char *path = getenv("ALLOCATION_FILE");
    void *shared = mmap(NULL, sizeof early, PROT_READ | PROT_WRITE, MAP_SHARED,
                        path ? open(path, O_RDWR) : -1, 0);
    if (shared != MAP_FAILED)
        counter = shared;
}

#pragma GCC visibility push(default)

void *malloc(size_t size) {
    ++*counter;
    return __libc_malloc(size);
}

void *calloc(size_t count, size_t size) {
    ++*counter;
    return __libc_calloc(count, size);
}

void *realloc(void *memory, size_t size) {
    ++*counter;
    return __libc_realloc(memory, size);
}

#pragma GCC visibility pop

// NOLINTEND(bugprone-reserved-identifier)
