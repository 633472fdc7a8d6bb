/* What every public header needs. */
#ifndef TAP485_API_H
#define TAP485_API_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __GNUC__
#define TAP485_API __attribute__((visibility("default")))
#else
#define TAP485_API
#endif

#ifdef __cplusplus
#define TAP485_BEGIN_DECLS extern "C" {
#define TAP485_END_DECLS }
#else
#define TAP485_BEGIN_DECLS
#define TAP485_END_DECLS
#endif

/** Stands for a time or a duration that is not known. */
#define TAP485_NO_TIME INT64_MIN
#define TAP485_MILLISECOND INT64_C(1000000)
#define TAP485_SECOND INT64_C(1000000000)

#endif
