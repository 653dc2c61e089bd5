# For .github/workflows/. docs/ci.md explains these commands. Fill in MBCONFORM_URL, and name your own library.
name: mbconform
on:
  push:
  pull_request:
  schedule: [{cron: "17 2 * * *"}]
permissions: {contents: read}
env:
  MBCONFORM_URL: ""  # Where you keep mbconform's git repository.
  MBCONFORM_REF: main  # A tag or a commit keeps the gate the same from day to day.
  COMMIT: ${{ github.sha }}
  NUMBER: ${{ github.run_number }}
  FUZZ_SECONDS: 3600
jobs:
  modbus:
    runs-on: ubuntu-latest
    container: debian:13
    steps:
      # Without git, the checkout is only an archive, and has no submodules.
      - run: apt-get update && apt-get install -y --no-install-recommends build-essential ca-certificates cmake git
      - uses: actions/checkout@v4
        with: {submodules: recursive}
      - id: source
        run: |
          git clone "${MBCONFORM_URL:?fill it in}" /tmp/mbconform && git -C /tmp/mbconform checkout "$MBCONFORM_REF"
          echo "key=mbconform-debian13-$(uname -m)-$(git -C /tmp/mbconform rev-parse HEAD)" >> "$GITHUB_OUTPUT"
      - id: cache
        uses: actions/cache/restore@v4
        with: {path: .mbconform-cache, key: "${{ steps.source.outputs.key }}"}
      - run: /tmp/mbconform/ci/install .mbconform-cache
      # Saved here, so that a gate that fails does not lose the package.
      - if: steps.cache.outputs.cache-hit != 'true'
        uses: actions/cache/save@v4
        with: {path: .mbconform-cache, key: "${{ steps.source.outputs.key }}"}
      - run: cmake -B build && cmake --build build
      # For a built image, put this in place of --firmware and its file: --image build/slave.elf --chip stm32f103
      - name: Gate
        if: github.event_name != 'schedule'
        run: mbconform run --firmware build/libslave.so --baseline baseline.yaml --label "$COMMIT" --json result.json --junit junit.xml --html report.html --markdown summary.md
      - name: Fuzz
        if: github.event_name == 'schedule'
        run: mkdir -p known-findings && mbconform fuzz --firmware build/libslave.so --seconds "$FUZZ_SECONDS" --seed "$NUMBER" --waive known-findings --junit junit.xml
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
