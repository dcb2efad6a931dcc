/* Runs DWARF's call frame instructions, following only the stack pointer, the frame pointer and
 * the return address. */
#include "observe/unwind/rule.h"

#include "observe/unwind/eh_frame.h"
#include "observe/unwind/machine.h"

enum opcode {
    CFA_NOP = 0x00,
    CFA_ADVANCE_LOC1 = 0x02,
    CFA_ADVANCE_LOC2 = 0x03,
    CFA_ADVANCE_LOC4 = 0x04,
    CFA_OFFSET_EXTENDED = 0x05,
    CFA_RESTORE_EXTENDED = 0x06,
    CFA_UNDEFINED = 0x07,
    CFA_SAME_VALUE = 0x08,
    CFA_REGISTER = 0x09,
    CFA_REMEMBER_STATE = 0x0a,
    CFA_RESTORE_STATE = 0x0b,
    CFA_DEF_CFA = 0x0c,
    CFA_DEF_CFA_REGISTER = 0x0d,
    CFA_DEF_CFA_OFFSET = 0x0e,
    CFA_DEF_CFA_EXPRESSION = 0x0f,
    CFA_EXPRESSION = 0x10,
    CFA_OFFSET_EXTENDED_SF = 0x11,
    CFA_DEF_CFA_SF = 0x12,
    CFA_DEF_CFA_OFFSET_SF = 0x13,
    CFA_VAL_EXPRESSION = 0x16,
    CFA_AARCH64_NEGATE_RA_STATE = 0x2d,
    CFA_GNU_ARGS_SIZE = 0x2e,
    /* These carry an operand in their low bits. */
    CFA_ADVANCE_LOC = 0x40,
    CFA_OFFSET = 0x80,
    CFA_RESTORE = 0xc0,
    CFA_OPERAND_MASK = 0x3f,
};

#define MOST_REMEMBERED 4
#define NO_REGISTER UINT64_MAX
#define WORD ((int64_t)sizeof(uintptr_t))

struct saved {
    enum {
        SAVED_UNCHANGED,
        SAVED_ON_STACK,
        SAVED_NOWHERE,
        SAVED_ODDLY
    } how;
    int64_t offset; /* from the caller's stack pointer */
};

enum followed {
    FOLLOWED_FP,
    FOLLOWED_SP,
    FOLLOWED_RETURN,
    FOLLOWED_NOT,
    FOLLOWED_KINDS
};

struct row {
    uint64_t base_register;
    int64_t base_offset;
    struct saved saved[FOLLOWED_KINDS];
};

struct table {
    const struct frame_entry *entry;
    uintptr_t location;
    struct row row;
    struct row initial;
    struct row remembered[MOST_REMEMBERED];
    size_t remembered_count;
};

static enum followed followed_as(const struct table *table, uint64_t number)
{
    if (number == table->entry->return_register)
        return FOLLOWED_RETURN;
    if (number == DWARF_FP)
        return FOLLOWED_FP;
    return number == DWARF_SP ? FOLLOWED_SP : FOLLOWED_NOT;
}

static int64_t factored(const struct table *table, uint64_t operand)
{
    return (int64_t)(operand * (uint64_t)table->entry->data_factor);
}

/* The instructions that say where register `number` is. False for any other. */
static bool run_on_register(struct table *table, struct dwarf *program, enum opcode opcode,
                            uint64_t number)
{
    const enum followed which = followed_as(table, number);
    struct saved *const saved = &table->row.saved[which];
    switch (opcode) {
    case CFA_OFFSET_EXTENDED:
        *saved = (struct saved){SAVED_ON_STACK, factored(table, dwarf_unsigned(program))};
        return true;
    case CFA_OFFSET_EXTENDED_SF:
        *saved = (struct saved){SAVED_ON_STACK, factored(table, (uint64_t)dwarf_signed(program))};
        return true;
    case CFA_RESTORE_EXTENDED:
        *saved = table->initial.saved[which];
        return true;
    case CFA_UNDEFINED:
        saved->how = SAVED_NOWHERE;
        return true;
    case CFA_SAME_VALUE:
        saved->how = SAVED_UNCHANGED;
        return true;
    case CFA_REGISTER:
        dwarf_unsigned(program);
        saved->how = SAVED_ODDLY;
        return true;
    case CFA_EXPRESSION:
    case CFA_VAL_EXPRESSION:
        dwarf_part(program, dwarf_unsigned(program));
        saved->how = SAVED_ODDLY;
        return true;
    default:
        return false;
    }
}

/* The instructions that say where the caller's stack pointer is. False for any other. */
static bool run_on_base(struct table *table, struct dwarf *program, enum opcode opcode)
{
    struct row *const row = &table->row;
    if (opcode == CFA_DEF_CFA || opcode == CFA_DEF_CFA_SF || opcode == CFA_DEF_CFA_REGISTER)
        row->base_register = dwarf_unsigned(program);
    switch (opcode) {
    case CFA_DEF_CFA_REGISTER:
        return true;
    case CFA_DEF_CFA:
    case CFA_DEF_CFA_OFFSET:
        row->base_offset = (int64_t)dwarf_unsigned(program);
        return true;
    case CFA_DEF_CFA_SF:
    case CFA_DEF_CFA_OFFSET_SF:
        row->base_offset = factored(table, (uint64_t)dwarf_signed(program));
        return true;
    case CFA_DEF_CFA_EXPRESSION:
        dwarf_part(program, dwarf_unsigned(program));
        row->base_register = NO_REGISTER;
        return true;
    default:
        return false;
    }
}

static bool advance(struct table *table, uint64_t steps)
{
    table->location += steps * table->entry->code_factor;
    return true;
}

static bool run_instruction(struct table *table, struct dwarf *program)
{
    const unsigned byte = *program->at++;
    const unsigned operand = byte & CFA_OPERAND_MASK;
    switch (byte > CFA_OPERAND_MASK ? byte - operand : byte) {
    case CFA_ADVANCE_LOC:
        return advance(table, operand);
    case CFA_ADVANCE_LOC1:
    case CFA_ADVANCE_LOC2:
    case CFA_ADVANCE_LOC4:
        return advance(table, dwarf_fixed(program, (size_t)1 << (byte - CFA_ADVANCE_LOC1)));
    case CFA_OFFSET:
        return run_on_register(table, program, CFA_OFFSET_EXTENDED, operand);
    case CFA_RESTORE:
        return run_on_register(table, program, CFA_RESTORE_EXTENDED, operand);
    case CFA_REMEMBER_STATE:
        if (table->remembered_count == MOST_REMEMBERED)
            return false;
        table->remembered[table->remembered_count++] = table->row;
        return true;
    case CFA_RESTORE_STATE:
        if (table->remembered_count == 0)
            return false;
        table->row = table->remembered[--table->remembered_count];
        return true;
    case CFA_GNU_ARGS_SIZE:
        dwarf_unsigned(program);
        return true;
    case CFA_NOP:
    case CFA_AARCH64_NEGATE_RA_STATE: /* every return address has its signature stripped */
        return true;
    default:
        return run_on_base(table, program, byte) ||
               run_on_register(table, program, byte, dwarf_unsigned(program));
    }
}

static bool run_until(struct table *table, struct dwarf program, uintptr_t address)
{
    while (program.at < program.end && table->location <= address)
        if (!run_instruction(table, &program))
            return false;
    return !program.failed;
}

/* `bytes` in words, or 0 if that is not a whole number that fits in `bits`. */
static uint64_t words_of(int64_t bytes, unsigned bits)
{
    return bytes > 0 && bytes % WORD == 0 && bytes / WORD >> bits == 0 ? (uint64_t)(bytes / WORD)
                                                                       : 0;
}

static uint64_t slot_of(const struct saved *saved)
{
    return saved->how == SAVED_ON_STACK
               ? words_of(CALLER_SLOTS * WORD - saved->offset, RULE_SLOT_BITS)
               : 0;
}

static union rule rule_of(const struct row *row)
{
    if (row->saved[FOLLOWED_RETURN].how == SAVED_NOWHERE)
        return (union rule){.kind = RULE_LAST};
    const union rule rule = {
        .kind = row->base_register == DWARF_SP ? RULE_FROM_SP : RULE_FROM_FP,
        .frame_words = words_of(row->base_offset, RULE_FRAME_BITS) % (1U << RULE_FRAME_BITS),
        .return_slot = slot_of(&row->saved[FOLLOWED_RETURN]) % (1U << RULE_SLOT_BITS),
        .fp_slot = slot_of(&row->saved[FOLLOWED_FP]) % (1U << RULE_SLOT_BITS),
    };
    /* riscv64's frame pointer is the caller's stack pointer itself. */
    const bool has_base = rule.frame_words != 0
                              ? row->base_register == DWARF_SP || row->base_register == DWARF_FP
                              : row->base_register == DWARF_FP && row->base_offset == 0;
    const bool plain = has_base && rule.return_slot != 0 &&
                       (rule.fp_slot != 0 || row->saved[FOLLOWED_FP].how == SAVED_UNCHANGED) &&
                       row->saved[FOLLOWED_SP].how == SAVED_UNCHANGED;
    return plain ? rule : (union rule){.kind = RULE_ODD};
}

union rule rule_at(const void *header, uintptr_t address)
{
    struct frame_entry entry;
    const enum entry_search search =
        header == NULL ? ENTRY_MISSING : eh_frame_find(header, address, &entry);
    if (search != ENTRY_FOUND)
        return (union rule){.kind = search == ENTRY_MISSING ? RULE_LAST : RULE_ODD};

    struct table table = {&entry, entry.start, .row.base_register = NO_REGISTER};
    if (!run_until(&table, entry.common_program, address))
        return (union rule){.kind = RULE_ODD};
    table.initial = table.row;
    if (!run_until(&table, entry.program, address))
        return (union rule){.kind = RULE_ODD};
    return rule_of(&table.row);
}
