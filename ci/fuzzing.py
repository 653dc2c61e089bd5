"""What ci/fuzz and the scripts for figures share: where the fuzzers are, and how to build the example's."""

import os
import resource
import subprocess
from pathlib import Path
from typing import Sequence

ROOT = Path(__file__).resolve().parent.parent
FUZZERS = ROOT / "build-fuzz"
CORPUS = ROOT / "fuzz/corpus"
EXAMPLE = ROOT / "conformance/firmware/example"
MAP = [word for table in ("holding=0-63", "input=0-7", "coils=0-47", "discrete=0-15") for word in ("--set", table)]
CORES = len(os.sched_getaffinity(0))
# Without a limit, libFuzzer lets inputs grow to 4,096 bytes, which finds nothing more in a frame and is far slower.
LONGEST_INPUT = {"crc": 600, "rtu_framer": 64, "ascii_framer": 64, "mbap_framer": 300,
                 "reply_assembly": 300, "pdu": 254, "judge": 600,
                 "reference_slave": 600, "settings": 200}


def run(*words: object, profile: Path | None = None) -> "subprocess.CompletedProcess[str]":
    """Both outputs come back in stdout. Line counts go to `profile`, or else to a file that each run writes over."""
    environment = os.environ | {"LLVM_PROFILE_FILE": str(profile or FUZZERS / "unused.profraw")}
    return subprocess.run([str(word) for word in words], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, text=True, errors="replace", env=environment)


def must(*words: object) -> str:
    done = run(*words)
    if done.returncode != 0:
        raise SystemExit(f"{done.stdout}\n{words[0]} failed")
    return done.stdout


def timed(*words: object) -> tuple[float, int, str]:
    """Processor time, which a busy machine does not stretch; the exit status; the output."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = run(*words)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, done.returncode, done.stdout


def clang_tool(name: str) -> str:
    return name + must(ROOT / "ci/clang-suffix").strip()


def write_seeds(folder: Path) -> Path:
    must(FUZZERS / "write_seeds", folder)
    return folder


def install(prefix: Path) -> Path:
    must("cmake", "--install", ROOT / "build", "--prefix", prefix)
    return prefix


def build_example(prefix: Path, folder: Path, bug: str = "NO_BUG") -> Path:
    """Returns its sequence fuzzer."""
    must("cmake", "-G", "Ninja", "-S", EXAMPLE, "-B", folder, f"-DCMAKE_PREFIX_PATH={prefix}", f"-DPLANTED_BUG={bug}")
    must("cmake", "--build", folder, "--target", "slave_fuzzer")
    return folder / "slave_fuzzer"


def command_for(name: str, seeds: Path) -> Sequence[object]:
    """One of our own targets, with its dictionary."""
    dictionary = seeds / f"{name}.dict"
    return [FUZZERS / f"{name}_fuzzer", f"-max_len={LONGEST_INPUT.get(name, 4096)}", "-timeout=25",
            *([f"-dict={dictionary}"] if dictionary.exists() else [])]
