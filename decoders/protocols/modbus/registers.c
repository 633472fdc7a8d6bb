/* The values of Modbus registers: as numbers, in a type that the user has chosen, or by a map. */
#include "descriptions/description.h"
#include "fields.h"
#include "judging/verdict.h"

#include <math.h>

enum {
    MOST_VALUES_SAID = 8
};

static const struct {
    const char *name;
    enum value_notation notation;
    unsigned size; /* 0 for all the registers */
    unsigned field;
} types[] = {
    {"u16", NOTATION_UNSIGNED, 2, VALUE},   {"s16", NOTATION_SIGNED, 2, AS_SIGNED},
    {"hex", NOTATION_UNSIGNED, 2, AS_HEX},  {"u32", NOTATION_UNSIGNED, 4, AS_UNSIGNED},
    {"s32", NOTATION_SIGNED, 4, AS_SIGNED}, {"f32", NOTATION_FLOAT, 4, AS_REAL},
    {"u64", NOTATION_UNSIGNED, 8, AS_REAL}, {"f64", NOTATION_FLOAT, 8, AS_REAL},
    {"text", NOTATION_TEXT, 0, AS_TEXT},
};

bool tap485_options_set_registers(tap485_options *options, const char *type, bool low_word_first)
{
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        if (strcmp(types[i].name, type) == 0) {
            options->registers.type = (uint8_t)i;
            options->registers.has_low_word_first = low_word_first;
            return true;
        }
    }
    return false;
}

void tap485_options_guess_registers(tap485_options *options)
{
    options->registers.makes_guesses = true;
}

void modbus_follow(const struct turn *turn)
{
    _Static_assert(sizeof turn->options->registers <= sizeof turn->verdict->memo, "it must fit");
    memcpy(turn->verdict->memo, &turn->options->registers, sizeof turn->options->registers);
}

/* The registers of one frame. */
struct registers {
    tap485_dissection *d;
    struct register_style style;
    struct span values;
    size_t offset; /* of the values */
    size_t count;
    int64_t start;
    bool are_inputs;
    size_t taken;
    size_t said;
};

/* Takes the plain numbers up to register `end`, which counts from the frame's first. */
static void take_up_to(struct registers *registers, size_t end)
{
    tap485_dissection *d = registers->d;
    for (; registers->taken < end; registers->taken++) {
        take_plain_number(d, VALUE, 2);
        if (registers->start != UNKNOWN_START) {
            set_cell(d, registers->are_inputs, registers->start + (int64_t)registers->taken);
        }
        /* Write Single Register names its register itself. */
        if (registers->start != UNKNOWN_START && candidate_of(d)->code != WRITE_REGISTER) {
            derive_number(d, REGISTER, registers->start + (int64_t)registers->taken);
        }
    }
}

static const struct tap485_item *take_as(struct registers *registers,
                                         const struct field_reading *reading, size_t index)
{
    tap485_dissection *d = registers->d;
    take_up_to(registers, index + reading->type.size / 2);
    const struct tap485_item *item =
        value_take(d, reading, registers->offset + 2 * index, reading->type.size);
    if (registers->start != UNKNOWN_START && reading->field->role != TAP485_ROLE_SECRET) {
        value_set_cell(d, item, frame_of(d)->protocol->fields[VALUE].tables[registers->are_inputs],
                       (size_t)registers->start + index);
    }
    return item;
}

/* Where the next value goes in the summary; NULL once enough have been said. */
static struct text *next_words(struct registers *registers)
{
    size_t most = most_said(registers->d, MOST_VALUES_SAID);
    size_t index = registers->said++;
    struct text *words = index <= most ? say_more(registers->d, index == 0      ? " = "
                                                                : index == most ? "..."
                                                                                : "")
                                       : NULL;
    return index < most ? words : NULL;
}

/* Returns how many registers it has taken. One that is too few for the type stays a number. */
static size_t take_in_chosen_type(struct registers *registers, size_t index, size_t end,
                                  struct text *words)
{
    unsigned type = registers->style.type;
    struct field_reading reading = {
        .field = &frame_of(registers->d)->protocol->fields[types[type].field],
        .type = {types[type].notation, types[type].size > 0 ? types[type].size : 2 * (end - index),
                 .has_swapped_words = registers->style.has_low_word_first},
        .scale = 1,
        .lowest = -INFINITY,
        .highest = INFINITY,
    };
    if (type == 0 || index + reading.type.size / 2 > end) {
        take_up_to(registers, index + 1);
        if (words != NULL) {
            text_put_number(words, span_big_endian(registers->values, 2 * index, 2));
            text_put(words, type == 0 ? "" : " (u16)");
        }
        return 1;
    }
    const struct tap485_item *item = take_as(registers, &reading, index);
    if (words != NULL && item != NULL) {
        const char *quote = reading.type.notation == NOTATION_TEXT ? "\"" : "";
        text_put(words, quote);
        text_put_item(words, item);
        text_put(words, quote);
    }
    return reading.type.size / 2;
}

static void take_unmapped(struct registers *registers, size_t index, size_t end,
                          bool is_among_mapped)
{
    tap485_dissection *d = registers->d;
    for (size_t first = index; index < end;) {
        if (is_among_mapped) {
            say(d, "register %lld = ", (long long)registers->start + (long long)index);
        }
        index += take_in_chosen_type(registers, index, end,
                                     is_among_mapped ? say_more(d, "") : next_words(registers));
        if (registers->style.makes_guesses && registers->style.type == 0 &&
            ((index - first) % 2 == 0 || index == end)) {
            size_t size = (index - first) % 2 == 0 ? 4 : 2;
            guess_readings(d, span_part(registers->values, 2 * index - size, size));
        }
    }
}

/* The map's first register from `number` on, in this frame's table. */
static const struct mapped_register *first_mapped(const struct registers *registers,
                                                  const struct register_map *map, int64_t number)
{
    size_t low = 0;
    for (size_t high = map->count; low < high;) {
        const struct mapped_register *middle = &map->registers[(low + high) / 2];
        if (middle->is_input != registers->are_inputs ? registers->are_inputs
                                                      : middle->number < number) {
            low = (low + high) / 2 + 1;
        } else {
            high = (low + high) / 2;
        }
    }
    return &map->registers[low];
}

static bool is_in_frame(const struct registers *registers, const struct register_map *map,
                        const struct mapped_register *mapped)
{
    return mapped < map->registers + map->count && mapped->is_input == registers->are_inputs &&
           mapped->number < registers->start + (int64_t)registers->count;
}

/* Returns false, having taken nothing, if the map names none of the registers. */
static bool take_mapped(struct registers *registers, const struct register_map *map)
{
    for (const struct mapped_register *mapped = first_mapped(registers, map, registers->start);
         is_in_frame(registers, map, mapped); mapped++) {
        size_t index = (size_t)(mapped->number - registers->start);
        if (index + mapped->reading->type.size / 2 <= registers->count) {
            if (registers->taken == 0) {
                say_more(registers->d, ": ");
            }
            take_unmapped(registers, registers->taken, index, true);
            value_say(registers->d, mapped->reading, take_as(registers, mapped->reading, index));
        }
    }
    if (registers->taken > 0) {
        take_unmapped(registers, registers->taken, registers->count, true);
    }
    return registers->taken > 0;
}

/* The text dump spends much of its time here. */
static void say_numbers(tap485_dissection *d, struct span values)
{
    size_t count = values.size / 2;
    size_t said = smaller(count, most_said(d, MOST_VALUES_SAID));
    struct text *words = count > 0 ? say_more(d, " = ") : NULL;
    for (size_t i = 0; i < said; i++) {
        if (i > 0) {
            text_put(words, ", ");
        }
        text_put_number(words, span_big_endian(values, 2 * i, 2));
    }
    if (count > said) {
        text_put(words, ", ...");
    }
}

void take_registers(tap485_dissection *d, int64_t start)
{
    struct registers registers = {
        .d = d,
        .values = remaining(d),
        .offset = next_offset(d),
        .count = remaining(d).size / 2,
        .start = start,
        .are_inputs = candidate_of(d)->code == READ_INPUT_REGISTERS,
    };
    memcpy(&registers.style, verdict_of(d)->memo, sizeof registers.style);
    for (const struct description *each = start != UNKNOWN_START ? registers.style.maps : NULL;
         each != NULL; each = each->map->older) {
        if (each->map->has_unit[frame_of(d)->address & UINT8_MAX] &&
            take_mapped(&registers, each->map)) {
            return;
        }
    }
    if (registers.style.type != 0 || registers.style.makes_guesses) {
        take_unmapped(&registers, 0, registers.count, false);
    } else {
        take_up_to(&registers, wants_items(d) ? registers.count : 0);
        say_numbers(d, registers.values);
    }
}
