#include "checksums.h"

uint8_t xor_of(struct span bytes)
{
    uint8_t result = 0;
    for (size_t i = 0; i < bytes.size; i++) {
        result ^= span_at(bytes, i);
    }
    return result;
}

uint8_t sum_of(struct span bytes)
{
    unsigned result = 0;
    for (size_t i = 0; i < bytes.size; i++) {
        result += span_at(bytes, i);
    }
    return (uint8_t)result;
}

uint32_t crc8_maxim(uint32_t crc, struct span bytes)
{
    for (size_t i = 0; i < bytes.size; i++) {
        crc ^= span_at(bytes, i);
        for (int bit = 0; bit < 8; bit++) {
            crc = crc >> 1 ^ (crc & 1 ? 0x8C : 0);
        }
    }
    return crc;
}

/* The two 16-bit polynomials have so few terms that eight steps reduce to a few shifts. */

uint32_t crc16_modbus(uint32_t crc, struct span bytes)
{
    for (size_t i = 0; i < bytes.size; i++) {
        uint32_t low = (crc ^ span_at(bytes, i)) & 0xFF;
        crc = crc >> 8 ^ low << 6 ^ low << 7 ^ (uint32_t)__builtin_parity(low) * 0xC001;
    }
    return crc;
}

uint32_t crc16_aug_ccitt(uint32_t crc, struct span bytes)
{
    for (size_t i = 0; i < bytes.size; i++) {
        uint32_t high = (crc >> 8 ^ span_at(bytes, i)) & 0xFF;
        high ^= high >> 4;
        crc = (crc << 8 ^ high << 12 ^ high << 5 ^ high) & 0xFFFF;
    }
    return crc;
}
