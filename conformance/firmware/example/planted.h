/* Bugs that show what the fuzzer finds. -DPLANTED_BUG=NAME builds one in, and ALL_BUGS all of them.
 * Without it the slave is correct.
 * To base your own slave on this one, delete everything that mentions PLANTED. */
#ifndef PLANTED_H
#define PLANTED_H

enum {
  NO_BUG,
  RECEIVE_OVERFLOW,    /* The receive buffer takes one byte too many. */
  LOOPBACK_OVERFLOW,   /* A loopback is copied to a buffer of 96 bytes. */
  TABLE_OVERFLOW,      /* Function 23 (0x17) may write one register past the table. */
  MAGIC_VALUE,         /* Register 37 stores 0 instead of 0x5AC3. */
  MAGIC_LOOP,          /* Writing 0x7E11 to register 12 with function 16 (0x10) never returns. */
  NEIGHBOUR_CORRUPTED, /* Writing 13 coils from an odd address clears the next one. */
  BROADCAST_ANSWERED,  /* A broadcast with a bad byte count gets an exception response. */
  WRONG_EXCEPTION,     /* Input registers from 0xF000 up get exception 03. */
  SEQUENCE_CRASH,      /* Function 5, then a refused function 4, then function 8 dereferences a null pointer. */
  SEQUENCE_LOST_WRITE, /* After function 2 and then a broadcast, function 6 is echoed but not stored. */
  EARLY_REPLY,         /* A frame of over 40 bytes is taken to end after 2 characters of silence. */
  CLOCK_WRAP,          /* A frame that spans the wrap of the microsecond clock is dropped. */

  /* These show only in an image for a chip: see image/. */
  SIXTEEN_BIT_SUM,      /* A start and a quantity are added in an `unsigned`, which wraps on an AVR. */
  WRONG_DIVISOR,        /* The UART is 3% slow. */
  WRONG_PARITY,         /* It has odd parity. */
  DRIVER_RAISED_LATE,   /* The driver is turned on after the first byte has begun. */
  DRIVER_DROPPED_EARLY, /* It is turned off when the UART has taken the last byte, not when that has gone. */
  DRIVER_DROPPED_LATE,  /* It is turned off after a pause. */
  DRIVER_WITHOUT_REPLY, /* It is turned on at the end of every frame. */
  SLOW_RECEIVER         /* The receive interrupt takes the time of several characters at each frame's 20th byte. */
};

#ifndef PLANTED_BUG
#define PLANTED_BUG NO_BUG
#endif
#define ALL_BUGS (-1)
#define PLANTED(bug) (PLANTED_BUG == (bug) || PLANTED_BUG == ALL_BUGS)

/* With 1, each reply has the next unit's address, beside any other bug. */
#ifndef PLANTED_WRONG_UNIT
#define PLANTED_WRONG_UNIT 0
#endif

#endif
