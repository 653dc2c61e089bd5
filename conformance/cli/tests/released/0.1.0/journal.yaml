# An mbconform run may have left these changed. 'mbconform restore' with this file puts them back.
schema: 1
profile: "generic"
target: {tcp: "127.0.0.1:15020"}
line: {unit: 1, baud: 19200, parity: even, stop_bits: 1, mode: tcp}
allow: write
address_base: 0
probe: "03 00 00 00 01"
values:
  - {table: holding, address: 50, value: 43187}
  - {table: holding, address: 51, value: 37285}
  - {table: holding, address: 52, value: 20235}
  - {table: holding, address: 53, value: 16337}
finished: false
