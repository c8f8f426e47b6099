// Preloaded into `huff` by `faults.rs`. It makes the system misbehave in the way that $FAULT names.

#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

enum { BAD_PAGE = 100 * 4096, PAGE = 4096, SLOW_READ_MICROSECONDS = 50000 };

static int is_fault(const char *name) {
    const char *fault = getenv("FAULT");
    return fault && !strcmp(fault, name);
}

static int is_regular(int fd) {
    struct stat status;
    return !fstat(fd, &status) && S_ISREG(status.st_mode);
}

static int fail(int error) {
    errno = error;
    return -1;
}

// Fails a system call of this process, also where it is made without the C library.
static void refuse(unsigned call, unsigned error) {
    struct sock_filter filter[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | error),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    struct sock_fprog program = {sizeof filter / sizeof *filter, filter};
    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) || prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program))
        abort();
}

__attribute__((constructor)) static void start(void) {
    if (is_fault("plain-rename-only") || is_fault("no-rename")) {
        refuse(SYS_renameat2, EOPNOTSUPP);
        refuse(SYS_linkat, EPERM);
    }
    if (is_fault("no-rename")) {
        refuse(SYS_renameat, EOPNOTSUPP);
#ifdef SYS_rename
        refuse(SYS_rename, EOPNOTSUPP);
#endif
    }
    if (is_fault("no-threads")) {
        refuse(SYS_clone, EAGAIN);
        refuse(SYS_clone3, EAGAIN);
    }
}

int close(int fd) {
    int is_output = is_regular(fd) && (fcntl(fd, F_GETFL) & O_ACCMODE) != O_RDONLY;
    int result = REAL(close)(fd);
    return is_output && is_fault("quota-at-close") ? fail(EDQUOT) : result;
}

int open64(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    int mode = flags & O_CREAT ? va_arg(rest, int) : 0;
    va_end(rest);
    struct stat status;
    if (is_fault("unreadable-directory") && !stat(path, &status) && S_ISDIR(status.st_mode))
        return fail(EACCES);
    return REAL(open64)(path, flags, mode);
}

ssize_t read(int fd, void *buffer, size_t len) {
    if (is_fault("slow-disk") && is_regular(fd))
        usleep(SLOW_READ_MICROSECONDS);
    if (is_fault("bad-sector") && is_regular(fd)) {
        off_t start = lseek(fd, 0, SEEK_CUR);
        if (start < BAD_PAGE + PAGE && start + (off_t)len > BAD_PAGE)
            return fail(EIO);
    }
    return REAL(read)(fd, buffer, len);
}
