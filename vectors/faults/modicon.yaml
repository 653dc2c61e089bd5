# yaml-language-server: $schema=../schema/faults.schema.json
schema: 1
only_for: modicon-984-785
faults:
  modicon-wrong-slave-id:
    title: Function 17 (0x11) gives the ID of a 584.
    caught_by: [report-id.support]
    change: {server_id: {layouts: [{length: 9, bytes: ["03", FF]}]}}
  modicon-low-coil-limit:
    title: Function 15 (0x0F) takes fewer than 800 coils.
    caught_by: [write-coils.quantities]
    change: {functions: {write-coils: {limit: 799}}}
  modicon-extra-diagnostic:
    title: Diagnostic 0E, which the 984 lacks, is served.
    caught_by: [diagnostics.unsupported]
    change: {supports: {diagnostics: [0x00-0x04, 0x0A-0x0E, 0x10-0x12, 0x15]}}
  modicon-mask-write-broadcast:
    title: A broadcast mask write is carried out.
    caught_by: [mask-write.broadcast]
    change: {functions: {mask-write: {broadcast: acts}}}
  modicon-clear-wipes-register:
    title: Diagnostic 0A also clears the diagnostic register.
    caught_by: [diagnostics.clear]
    change: {variables: {diagnostic_register: {initial: 0x8000}},
      functions: {diagnostics: {sub_functions: {clear: {effects: [{set: diagnostic_register, to: 0}]}}}}}
  modicon-no-programming:
    title: A listed programming command gets exception 01.
    caught_by: [program-controller.support]
    change: {supports: {functions: [0x01-0x08, 0x0B, 0x0C, 0x0E-0x11, 0x14-0x18]}}
  status-not-from-coils:
    title: The exception status is not that of coils 1 to 8.
    caught_by: [exception-status.shows-coils]
  statistics-without-data:
    title: Diagnostic 15h returns no statistics.
    caught_by: [diagnostics.statistics]
  fifo-count-wrong:
    title: A queue's count is one too high.
    caught_by: [read-fifo.shows-registers]
  fifo-emptied-by-reading:
    title: Reading a queue empties it.
    caught_by: [read-fifo.lengths]
  hole-in-a-table:
    title: Two holding registers in the middle of the table are missing.
    verdict: warn
    caught_by: [map.one-run]
    change: {reference: {holding: "0-39, 42-199"}}
  statistics-node-type:
    title: The statistics name a node type that does not exist.
    verdict: warn
    caught_by: [diagnostics.statistics]
