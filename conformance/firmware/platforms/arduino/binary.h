/* The constants B00000000 to B11111111. */
#pragma once

#define MBC_1_BIT(name, value) name##0 = 2 * (value), name##1 = 2 * (value) + 1
#define MBC_2_BITS(name, value) MBC_1_BIT(name##0, 2 * (value)), MBC_1_BIT(name##1, 2 * (value) + 1)
#define MBC_3_BITS(name, value) MBC_2_BITS(name##0, 2 * (value)), MBC_2_BITS(name##1, 2 * (value) + 1)
#define MBC_4_BITS(name, value) MBC_3_BITS(name##0, 2 * (value)), MBC_3_BITS(name##1, 2 * (value) + 1)
#define MBC_5_BITS(name, value) MBC_4_BITS(name##0, 2 * (value)), MBC_4_BITS(name##1, 2 * (value) + 1)
#define MBC_6_BITS(name, value) MBC_5_BITS(name##0, 2 * (value)), MBC_5_BITS(name##1, 2 * (value) + 1)
#define MBC_7_BITS(name, value) MBC_6_BITS(name##0, 2 * (value)), MBC_6_BITS(name##1, 2 * (value) + 1)

enum { MBC_7_BITS(B0, 0), MBC_7_BITS(B1, 1) };
