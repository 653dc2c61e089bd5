run: [-h, --help, --profile, --port, --dtr, --rts, --rs485, --tcp, --rtu-over-tcp, --unit, --baud, --parity, --stop-bits,
  --mode, --timeout, --pause, --settle, --firmware, --fault, --exec, --boot, --allow, --set, -y, --yes, --journal, --write-budget,
  --strict, --seed, --json, --junit, --html, --markdown, --pcap, --label, -v, --verbose, --only, --skip, --shard, --baseline,
  --vectors, --thorough, --dry-run, --soak]
fuzz: [-h, --help, --profile, --port, --dtr, --rts, --rs485, --tcp, --rtu-over-tcp, --unit, --baud, --parity, --stop-bits,
  --mode, --timeout, --pause, --settle, --firmware, --fault, --exec, --boot, --allow, --set, -y, --yes, --journal, --write-budget,
  --strict, --seed, --json, --junit, --html, --markdown, --pcap, --label, -v, --verbose, --seconds, --sequences, --out,
  --waive, --reset-command]
replay: [-h, --help, --profile, --port, --dtr, --rts, --rs485, --tcp, --rtu-over-tcp, --unit, --baud, --parity, --stop-bits,
  --mode, --timeout, --pause, --settle, --firmware, --fault, --exec, --boot, --allow, --set, -y, --yes, --journal, --write-budget,
  --strict, --seed, --json, --junit, --html, --markdown, --pcap, --label, -v, --verbose]
scan: [-h, --help, --port, --dtr, --rts, --rs485, --unit, --baud, --parity, --stop-bits, --mode, --timeout]
restore: [-h, --help, --profile, --port, --dtr, --rts, --rs485, --tcp, --rtu-over-tcp, --unit, --baud, --parity, --stop-bits,
  --mode, --timeout, --pause, --settle, --set, --json, -y, --yes]
baseline: [-h, --help, -o, --output, --reason, --expires]
diff: [-h, --help]
report: [-h, --help, --json, --junit, --html, --markdown, --pcap, --label, -v, --verbose]
check: [-h, --help, --profile, --unit, --set, --strict, --to-vectors, --json, --junit, --html, --markdown, --pcap, --label,
  -v, --verbose]
profile import: [-h, --help, -o, --output, --base, --table, --references, --limits, --column, --encoding, --sheet]
profile learn: [-h, --help, --port, --dtr, --rts, --rs485, --tcp, --rtu-over-tcp, --unit, --baud, --parity, --stop-bits,
  --mode, --timeout, --pause, --settle, --firmware, --fault, --exec, --boot, -o, --output, --profile, --seconds, --set]
profile lint: [-h, --help]
profile show: [-h, --help]
list: [-h, --help, --profile, --mode]
vectors: [-h, --help, --json]
serve: [-h, --help, --profile, --fault, --port, --dtr, --rts, --rs485, --listen, --unit, --baud, --parity, --stop-bits,
  --mode, --set]
decode: [-h, --help]
mutate: [-h, --help, --profile, --json, -v, --verbose]
