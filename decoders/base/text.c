#include "text.h"

#include <endian.h>
#include <stdio.h>

void text_shorten(struct text *text, size_t length)
{
    text->length = smaller(length, text->length);
    size_t lead = text->length;
    while (lead > 0 && (text->data[lead - 1] & 0xC0) == 0x80) {
        lead--;
    }
    /* The first byte of a UTF-8 character has as many leading ones as the character has bytes. */
    uint32_t first = lead > 0 ? (uint8_t)text->data[lead - 1] : 0;
    if ((size_t)__builtin_clz(~(first << 24)) > text->length - lead + 1) {
        text->length = lead - 1;
    }
    text->data[text->length] = '\0';
}

__attribute__((noinline)) void text_fill(struct text *text, const char *words)
{
    size_t room = text->capacity - 1 - text->length;
    memcpy(text->data + text->length, words, room);
    text->length += room;
    text_shorten(text, text->length);
    text->is_cut = true;
}

static void put_digits(struct text *text, uint64_t number)
{
    size_t length = 1;
    for (uint64_t rest = number; rest >= 10; rest /= 10) {
        length++;
    }
    for (; length > text->capacity - 1 - text->length; length--) {
        number /= 10;
        text->is_cut = true;
    }
    text->length += length;
    char *digit = text->data + text->length;
    for (*digit = '\0'; length > 0; length--, number /= 10) {
        *--digit = (char)('0' + number % 10);
    }
}

/* Most numbers are below 100,000. Their digits are worked out side by side, one in each byte. */
static void put_five_digits_at_most(struct text *text, uint32_t number)
{
    uint32_t last_four = number % 10000;
    uint32_t hundreds = last_four * 5243 >> 19;
    uint32_t pairs = hundreds | (last_four - 100 * hundreds) << 16;
    uint32_t tens = pairs * 103 >> 10 & 0x000F000F;
    uint64_t digits = number / 10000 | (uint64_t)(tens | (pairs - 10 * tens) << 8) << 8;
    unsigned zeros = (unsigned)__builtin_ctzll(digits | UINT64_C(1) << 32) / 8;
    uint64_t characters = htole64((digits | UINT64_C(0x3030303030)) >> 8 * zeros);
    memcpy(text->data + text->length, &characters, sizeof characters);
    text->length += 5 - zeros;
}

void text_put_number(struct text *text, int64_t number)
{
    if (number >= 0 && number < 100000 && text->capacity - text->length >= sizeof(uint64_t)) {
        put_five_digits_at_most(text, (uint32_t)number);
        return;
    }
    if (number < 0) {
        text_put(text, "-");
    }
    put_digits(text, number < 0 ? 0 - (uint64_t)number : (uint64_t)number);
}

void text_put_hex(struct text *text, uint32_t number, unsigned digits)
{
    char hex[sizeof "0x12345678"] = "0x";
    while (digits < 8 && (digits == 0 || number >> 4 * digits != 0)) {
        digits++;
    }
    digits = digits < 8 ? digits : 8;
    for (unsigned i = 0; i < digits; i++) {
        hex[2 + i] = "0123456789ABCDEF"[number >> 4 * (digits - 1 - i) & 15];
    }
    text_put(text, hex);
}

void text_put_real(struct text *text, double number)
{
    if (number < 0) {
        text_put(text, "-");
        number = -number;
    }
    int64_t thousandths = (int64_t)(number * 1000 + 0.5);
    text_put_number(text, thousandths / 1000);
    int fraction = (int)(thousandths % 1000);
    int digits = 3;
    for (; fraction != 0 && fraction % 10 == 0; digits--) {
        fraction /= 10;
    }
    if (fraction != 0) {
        text_put_format(text, ".%0*d", digits, fraction);
    }
}

void text_put_precise(struct text *text, double number)
{
    char digits[32];
    (void)snprintf(digits, sizeof digits, "%.12g", number);
    char *comma = strchr(digits, ',');
    if (comma != NULL) {
        *comma = '.';
    }
    text_put(text, digits);
}

void text_put_count(struct text *text, int64_t count, const char *noun)
{
    text_put_number(text, count);
    text_put(text, " ");
    text_put(text, noun);
    text_put(text, count == 1 ? "" : "s");
}

static void put_byte(struct text *text, uint8_t byte)
{
    static const char digits[] = "0123456789abcdef";
    text_put_part(text, (const char[]){digits[byte >> 4], digits[byte & 15]}, 2);
}

void text_put_bytes(struct text *text, struct span bytes, const char *separator, size_t most)
{
    for (size_t i = 0; i < bytes.size; i++) {
        text_put(text, i > 0 ? separator : "");
        if (i == most && !text->is_whole) {
            text_put(text, "...");
            return;
        }
        put_byte(text, span_at(bytes, i));
    }
}

void text_put_escaped(struct text *text, struct span bytes)
{
    for (size_t i = 0; i < bytes.size; i++) {
        uint8_t byte = span_at(bytes, i);
        if (byte == '\\') {
            text_put(text, "\\\\");
        } else if (is_printable(byte)) {
            text_put_part(text, (const char *)&byte, 1);
        } else {
            text_put(text, "\\x");
            put_byte(text, byte);
        }
    }
}

void text_put_arguments(struct text *text, const char *format, va_list arguments)
{
    size_t room = text->capacity - text->length;
    int wanted = vsnprintf(text->data + text->length, room, format, arguments);
    if (wanted > 0) {
        text->length += smaller((size_t)wanted, room - 1);
    }
    if (wanted > 0 && (size_t)wanted >= room) {
        text->is_cut = true;
        text_shorten(text, text->length);
    }
}

void text_put_format(struct text *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    text_put_arguments(text, format, arguments);
    va_end(arguments);
}
