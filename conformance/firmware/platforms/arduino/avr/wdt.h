/* There is no watchdog. */
#pragma once

#define wdt_enable(time) ((void)0)
#define wdt_disable() ((void)0)
#define wdt_reset() ((void)0)
