# For .gitlab-ci.yml. docs/ci.md explains these commands. Put the package at tools/mbconform.deb, and name your own library.
.mbconform:
  image: debian:12
  variables:
    COMMIT: $CI_COMMIT_SHA
    NUMBER: $CI_PIPELINE_IID
    FUZZ_SECONDS: 3000
  before_script:
    - apt-get update && apt-get install -y --no-install-recommends build-essential cmake ./tools/mbconform.deb
    - cmake -B build && cmake --build build
  artifacts:
    when: always
    paths: [result.json, report.html, summary.md, findings/]
    reports: {junit: junit.xml}

modbus-gate:
  extends: .mbconform
  rules: [{if: $CI_PIPELINE_SOURCE != "schedule"}]
  script:
    - mbconform run --firmware build/libslave.so --baseline baseline.yaml --label "$COMMIT" --json result.json --junit junit.xml --html report.html --markdown summary.md

modbus-fuzz:
  extends: .mbconform
  rules: [{if: $CI_PIPELINE_SOURCE == "schedule"}]
  script:
    - mbconform fuzz --firmware build/libslave.so --seconds "$FUZZ_SECONDS" --seed "$NUMBER" --waive known-findings --junit junit.xml
