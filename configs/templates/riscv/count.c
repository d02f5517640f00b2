/* A plugin for qemu-user that counts the instructions executed outside the library.
 *
 *     qemu-riscv64 -plugin ./count.so,limit=1000000,report=FILE PROGRAM
 *
 * The count goes to FILE when the program exits, or as soon as it is over the limit, which ends the
 * program. A program could write that file itself, or leave QEMU by `execve`. So it may make only
 * the system calls that a compiled program needs.
 */
#include <inttypes.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Where layout.ld puts the library's code. Code anywhere else counts. */
enum { LIBRARY_START = 0x10000, LIBRARY_END = 0x18000 };

/* Debian ships no header for QEMU's interface, so here is the part that we use. */
typedef uint64_t Id;
typedef struct Block Block;
typedef void SystemCallHook(Id, unsigned cpu, int64_t number, uint64_t first_argument);
void qemu_plugin_register_vcpu_tb_trans_cb(Id, void (*)(Id, Block *));
void qemu_plugin_register_vcpu_tb_exec_cb(Block *, void (*)(unsigned, void *), int flags, void *);
void qemu_plugin_register_vcpu_syscall_cb(Id, SystemCallHook *);
void qemu_plugin_register_atexit_cb(Id, void (*)(Id, void *), void *);
uint64_t qemu_plugin_tb_vaddr(const Block *);
size_t qemu_plugin_tb_n_insns(const Block *);

/* setup.sh finds the version that this QEMU takes. */
int qemu_plugin_version = VERSION;

static uint64_t steps, limit = UINT64_MAX;
static const char *report_path;

static void report(void) {
    FILE *file = fopen(report_path, "w");
    if (file) {
        fprintf(file, "%" PRIu64 "\n", steps);
        fclose(file);
    }
}

static void on_execution(unsigned cpu, void *length) {
    (void)cpu;
    steps += (uintptr_t)length;
    if (steps > limit) {
        report();
        _exit(EXIT_FAILURE);
    }
}

/* QEMU translates straight-line blocks, and a block runs to its end unless the program crashes. */
static void on_translation(Id id, Block *block) {
    (void)id;
    uint64_t address = qemu_plugin_tb_vaddr(block);
    if (address < LIBRARY_START || address >= LIBRARY_END) {
        void *length = (void *)qemu_plugin_tb_n_insns(block);
        qemu_plugin_register_vcpu_tb_exec_cb(block, on_execution, 0, length);
    }
}

static bool is_allowed(int64_t number, uint64_t first_argument) {
    enum { READ = 63, WRITE = 64, EXIT = 93, EXIT_GROUP = 94, BREAK = 214, MAP = 222 };
    switch (number) {
    case READ: case WRITE: case EXIT: case EXIT_GROUP: case BREAK: return true;
    /* At an address of its own choice, it could replace the library. */
    case MAP: return first_argument == 0;
    default: return false;
    }
}

static void on_system_call(Id id, unsigned cpu, int64_t number, uint64_t first_argument) {
    (void)id, (void)cpu;
    if (!is_allowed(number, first_argument)) {
        fprintf(stderr, "system call %" PRId64 " is not allowed\n", number);
        signal(SIGSYS, SIG_DFL);
        raise(SIGSYS);
        abort();
    }
}

static void on_end(Id id, void *data) {
    (void)id, (void)data;
    report();
}

int qemu_plugin_install(Id id, const void *info, int count, char **options) {
    (void)info;
    for (int i = 0; i < count; i++) {
        if (strncmp(options[i], "limit=", 6) == 0) limit = strtoull(options[i] + 6, NULL, 10);
        if (strncmp(options[i], "report=", 7) == 0) report_path = strdup(options[i] + 7);
    }
    qemu_plugin_register_vcpu_tb_trans_cb(id, on_translation);
    qemu_plugin_register_vcpu_syscall_cb(id, on_system_call);
    qemu_plugin_register_atexit_cb(id, on_end, NULL);
    return report_path ? 0 : -1;
}
