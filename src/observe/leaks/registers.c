#include "observe/leaks/registers.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <unwind.h>

static void add_words(struct registers *registers, const void *words, size_t bytes)
{
    memcpy(&registers->words[registers->count], words, bytes);
    registers->count += bytes / sizeof *registers->words;
}

#if defined(__x86_64__)

#define RED_ZONE 128
#define SYSCALL_BYTES 2
/* By DWARF number: rbx, rbp and r12 to r15. */
static const int callee_saved[] = {3, 6, 12, 13, 14, 15};

/* `syscall` leaves its return address in rcx. A call that will restart has been stepped back. */
void registers_of_signal(const ucontext_t *context, struct registers *registers)
{
    const greg_t *const general = context->uc_mcontext.gregs;
    registers->count = 0;
    registers->stack = (uintptr_t)general[REG_RSP];
    add_words(registers, general, REG_RSP * sizeof *general);
    const uintptr_t to_return = (uintptr_t)general[REG_RCX] - (uintptr_t)general[REG_RIP];
    if (to_return == 0 || to_return == SYSCALL_BYTES)
        return;
    /* In a system call these two hold only what earlier calls left there. */
    registers->stack -= RED_ZONE;
    if (context->uc_mcontext.fpregs != NULL)
        add_words(registers, context->uc_mcontext.fpregs->_xmm,
                  sizeof context->uc_mcontext.fpregs->_xmm);
}

bool registers_show_interruption(const ucontext_t *context)
{
    const greg_t *const general = context->uc_mcontext.gregs;
    return general[REG_RCX] == general[REG_RIP] && general[REG_RAX] == -EINTR;
}

#elif defined(__aarch64__)

/* By DWARF number: x19 to x29, and d8 to d15, where compilers spill pointers too. */
static const int callee_saved[] = {19, 20, 21, 22, 23, 24, 25, 26, 27, 28,
                                   29, 72, 73, 74, 75, 76, 77, 78, 79};

void registers_of_signal(const ucontext_t *context, struct registers *registers)
{
    const mcontext_t *const machine = &context->uc_mcontext;
    registers->count = 0;
    registers->stack = machine->sp;
    add_words(registers, machine->regs, sizeof machine->regs);
    const struct fpsimd_context *const vectors = (const void *)machine->__reserved;
    if (vectors->head.magic == FPSIMD_MAGIC)
        add_words(registers, vectors->vregs, sizeof vectors->vregs);
}

/* Code may be unreadable, so this goes by the result alone. A mistake only delays the thread. */
bool registers_show_interruption(const ucontext_t *context)
{
    return (int64_t)context->uc_mcontext.regs[0] == -EINTR;
}

#elif defined(__riscv)

/* By DWARF number: s0 to s11. */
static const int callee_saved[] = {8, 9, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27};

void registers_of_signal(const ucontext_t *context, struct registers *registers)
{
    const mcontext_t *const machine = &context->uc_mcontext;
    registers->count = 0;
    registers->stack = machine->__gregs[REG_SP];
    add_words(registers, machine->__gregs, sizeof machine->__gregs);
    add_words(registers, machine->__fpregs.__d.__f, sizeof machine->__fpregs.__d.__f);
}

/* As on aarch64, this goes by the result alone. */
bool registers_show_interruption(const ucontext_t *context)
{
    return (int64_t)context->uc_mcontext.__gregs[REG_A0] == -EINTR;
}

#elif defined(__powerpc64__)

#define RED_ZONE 288
#define BANK_REGISTERS 32
#define STACK_REGISTER 1
#define RESULT_REGISTER 3
#define CONDITION_REGISTER 38
#define CALL_FAILED (1UL << 28)
/* By DWARF number: r14 to r31, and f14 to f31, where compilers spill pointers too. */
static const int callee_saved[] = {14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25,
                                   26, 27, 28, 29, 30, 31, 46, 47, 48, 49, 50, 51,
                                   52, 53, 54, 55, 56, 57, 58, 59, 60, 61, 62, 63};

void registers_of_signal(const ucontext_t *context, struct registers *registers)
{
    const mcontext_t *const machine = &context->uc_mcontext;
    registers->count = 0;
    registers->stack = machine->gp_regs[STACK_REGISTER] - RED_ZONE;
    add_words(registers, machine->gp_regs, BANK_REGISTERS * sizeof *machine->gp_regs);
    add_words(registers, machine->fp_regs, BANK_REGISTERS * sizeof *machine->fp_regs);
    if (machine->v_regs != NULL)
        add_words(registers, machine->v_regs->vrregs, sizeof machine->v_regs->vrregs);
}

/* `scv` returns an error negated; the older `sc` returns it as it is, with a flag. */
bool registers_show_interruption(const ucontext_t *context)
{
    const unsigned long *const general = context->uc_mcontext.gp_regs;
    const long result = (long)general[RESULT_REGISTER];
    return result == -EINTR ||
           (result == EINTR && (general[CONDITION_REGISTER] & CALL_FAILED) != 0);
}

#else
#error "the leak scan needs to know this processor's registers"
#endif

struct search {
    uintptr_t function;
    struct registers *registers;
    bool next_is_caller;
};

static _Unwind_Reason_Code visit_frame(struct _Unwind_Context *frame, void *argument)
{
    struct search *const search = argument;
    struct registers *const registers = search->registers;
    if (search->next_is_caller || registers->count == 0) {
        registers->stack = _Unwind_GetCFA(frame);
        registers->count = sizeof callee_saved / sizeof *callee_saved;
        for (size_t i = 0; i < registers->count; i++)
            registers->words[i] = _Unwind_GetGR(frame, callee_saved[i]);
    }
    if (search->next_is_caller)
        return _URC_END_OF_STACK;
    search->next_is_caller = _Unwind_GetRegionStart(frame) == search->function;
    return _URC_NO_REASON;
}

void registers_of_call(const void *function, struct registers *registers)
{
    struct search search = {(uintptr_t)function, registers, false};
    registers->count = 0;
    registers->stack = (uintptr_t)__builtin_frame_address(0);
    _Unwind_Backtrace(visit_frame, &search);
}
