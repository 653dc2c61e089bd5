# For .gitlab-ci.yml. docs/ci.md explains these commands. Fill in MBCONFORM_URL, and name your own library.
.mbconform:
  image: debian:13
  variables:
    MBCONFORM_URL: ""  # Where you keep mbconform's git repository.
    MBCONFORM_REF: main  # A tag or a commit keeps the gate the same from day to day.
    GIT_SUBMODULE_STRATEGY: recursive
    COMMIT: $CI_COMMIT_SHA
    NUMBER: $CI_PIPELINE_IID
    FUZZ_SECONDS: 3000
  cache:
    key: mbconform
    paths: [.mbconform-cache/]
    when: always
  before_script:
    - apt-get update && apt-get install -y --no-install-recommends build-essential ca-certificates cmake git
    - git clone "${MBCONFORM_URL:?fill it in}" /tmp/mbconform && git -C /tmp/mbconform checkout "$MBCONFORM_REF"
    - /tmp/mbconform/ci/install .mbconform-cache
    - cmake -B build && cmake --build build
  artifacts:
    when: always
    paths: [result.json, report.html, summary.md, findings/]
    reports: {junit: junit.xml}

modbus-gate:
  extends: .mbconform
  rules: [{if: $CI_PIPELINE_SOURCE != "schedule"}]
  script:
    # For a built image, put this in place of --firmware and its file: --image build/slave.elf --chip stm32f103
    - mbconform run --firmware build/libslave.so --baseline baseline.yaml --label "$COMMIT" --json result.json --junit junit.xml --html report.html --markdown summary.md

modbus-fuzz:
  extends: .mbconform
  rules: [{if: $CI_PIPELINE_SOURCE == "schedule"}]
  script:
    - mkdir -p known-findings && mbconform fuzz --firmware build/libslave.so --seconds "$FUZZ_SECONDS" --seed "$NUMBER" --waive known-findings --junit junit.xml
