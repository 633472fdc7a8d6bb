/* Runs CUnit tests, with checks that print both values when they fail. */
#ifndef TESTS_SUITE_H
#define TESTS_SUITE_H

#include <CUnit/CUnit.h>
#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

struct test {
    const char *name;
    void (*run)(void);
};

/* clang-format off */
#define TEST(function) {#function, function}
/* clang-format on */

/* For main(): `return RUN_SUITE(TEST(first), TEST(second));`. With TAP485_TEST set in the
 * environment, only tests whose names contain it are run. */
#define RUN_SUITE(...) run_suite(__FILE__, (const struct test[]){__VA_ARGS__, {NULL, NULL}})
int run_suite(const char *name, const struct test *tests);

/* Each returns whether it passed. */
#define CHECK(condition) check_plainly(condition, #condition, __FILE__, __LINE__)
#define CHECK_THAT(condition, ...) check_that(condition, __FILE__, __LINE__, __VA_ARGS__)
#define CHECK_NUMBER(actual, expected)                                                             \
    check_number((int64_t)(actual), (int64_t)(expected), #actual, __FILE__, __LINE__)
#define CHECK_TEXT(actual, expected) check_text(actual, expected, #actual, __FILE__, __LINE__)

bool check_that(bool passed, const char *file, unsigned line, const char *format, ...)
    G_GNUC_PRINTF(4, 5);
bool check_number(int64_t actual, int64_t expected, const char *what, const char *file,
                  unsigned line);
bool check_text(const char *actual, const char *expected, const char *what, const char *file,
                unsigned line);

/* Inline, so that the static analyser knows what a check that passed has shown. */
static inline bool check_plainly(bool passed, const char *what, const char *file, unsigned line)
{
    check_that(passed, file, line, "%s", what);
    return passed;
}

/* The bytes of "01 02 54" or "010254". Any other character is skipped. */
GByteArray *bytes_from_hex(const char *hex);

#endif
