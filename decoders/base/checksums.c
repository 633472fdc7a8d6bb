#include "checksums.h"

uint8_t xor_of(struct span bytes)
{
    uint8_t result = 0;
    for (size_t i = 0; i < bytes.size; i++) {
        result ^= bytes.data[i];
    }
    return result;
}

uint8_t sum_of(struct span bytes)
{
    unsigned result = 0;
    for (size_t i = 0; i < bytes.size; i++) {
        result += bytes.data[i];
    }
    return (uint8_t)result;
}

/* TABLE(STEP) lists STEP(0) to STEP(255). */
#define TABLE_4(STEP, at) STEP(at), STEP((at) + 1), STEP((at) + 2), STEP((at) + 3)
#define TABLE_16(STEP, at)                                                                         \
    TABLE_4(STEP, at), TABLE_4(STEP, (at) + 4), TABLE_4(STEP, (at) + 8), TABLE_4(STEP, (at) + 12)
#define TABLE_64(STEP, at)                                                                         \
    TABLE_16(STEP, at), TABLE_16(STEP, (at) + 16), TABLE_16(STEP, (at) + 32),                      \
        TABLE_16(STEP, (at) + 48)
#define TABLE(STEP) TABLE_64(STEP, 0), TABLE_64(STEP, 64), TABLE_64(STEP, 128), TABLE_64(STEP, 192)

/* A CRC is linear, so a byte's step is the XOR of the steps of its bits. */
#define BITS(byte, b0, b1, b2, b3, b4, b5, b6, b7)                                                 \
    (((byte)&1) * (b0) ^ ((byte) >> 1 & 1) * (b1) ^ ((byte) >> 2 & 1) * (b2) ^                     \
     ((byte) >> 3 & 1) * (b3) ^ ((byte) >> 4 & 1) * (b4) ^ ((byte) >> 5 & 1) * (b5) ^              \
     ((byte) >> 6 & 1) * (b6) ^ ((byte) >> 7) * (b7))
#define MAXIM_STEP(byte) BITS(byte, 0x5E, 0xBC, 0x61, 0xC2, 0x9D, 0x23, 0x46, 0x8C)
#define MODBUS_STEP(byte) BITS(byte, 0xC0C1, 0xC181, 0xC301, 0xC601, 0xCC01, 0xD801, 0xF001, 0xA001)
/* For a byte with another behind it, so that two are looked up at once. */
#define MODBUS_DOUBLE_STEP(byte)                                                                   \
    BITS(byte, 0x9001, 0x6001, 0xC002, 0xC007, 0xC00D, 0xC019, 0xC031, 0xC061)

uint32_t crc8_maxim(uint32_t crc, struct span bytes)
{
    static const uint8_t steps[] = {TABLE(MAXIM_STEP)};
    for (size_t i = 0; i < bytes.size; i++) {
        crc = steps[(crc ^ bytes.data[i]) & 0xFF];
    }
    return crc;
}

uint32_t crc16_modbus(uint32_t crc, struct span bytes)
{
    static const uint16_t steps[] = {TABLE(MODBUS_STEP)};
    static const uint16_t double_steps[] = {TABLE(MODBUS_DOUBLE_STEP)};
    size_t i = 0;
    for (; i + 2 <= bytes.size; i += 2) {
        crc ^= (uint32_t)(bytes.data[i] | bytes.data[i + 1] << 8);
        crc = double_steps[crc & 0xFF] ^ steps[crc >> 8 & 0xFF];
    }
    return i < bytes.size ? crc >> 8 ^ steps[(crc ^ bytes.data[i]) & 0xFF] : crc;
}

/* This polynomial has so few terms that eight steps reduce to a few shifts. */
uint32_t crc16_aug_ccitt(uint32_t crc, struct span bytes)
{
    for (size_t i = 0; i < bytes.size; i++) {
        uint32_t high = (crc >> 8 ^ bytes.data[i]) & 0xFF;
        high ^= high >> 4;
        crc = (crc << 8 ^ high << 12 ^ high << 5 ^ high) & 0xFFFF;
    }
    return crc;
}
