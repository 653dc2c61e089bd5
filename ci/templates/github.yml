# For .github/workflows/. docs/ci.md explains these commands. Put the package at tools/mbconform.deb, and name your own library.
name: mbconform
on:
  push:
  pull_request:
  schedule: [{cron: "17 2 * * *"}]
permissions: {contents: read}
env:
  COMMIT: ${{ github.sha }}
  NUMBER: ${{ github.run_number }}
  FUZZ_SECONDS: 3600
jobs:
  modbus:
    runs-on: ubuntu-latest
    container: debian:12
    steps:
      - uses: actions/checkout@v4
      - run: apt-get update && apt-get install -y --no-install-recommends build-essential cmake ./tools/mbconform.deb
      - run: cmake -B build && cmake --build build
      - name: Gate
        if: github.event_name != 'schedule'
        run: mbconform run --firmware build/libslave.so --baseline baseline.yaml --label "$COMMIT" --json result.json --junit junit.xml --html report.html --markdown summary.md
      - name: Fuzz
        if: github.event_name == 'schedule'
        run: mbconform fuzz --firmware build/libslave.so --seconds "$FUZZ_SECONDS" --seed "$NUMBER" --waive known-findings --junit junit.xml
      - if: always() && hashFiles('summary.md') != ''
        run: cat summary.md >> "$GITHUB_STEP_SUMMARY"
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: mbconform
          path: |
            result.json
            junit.xml
            report.html
            findings/
