"""The Debian package and its CMake package, unpacked and used outside the checkout."""

import pytest

from cmake_project import build, must, run
from program import PROGRAM, ROOT


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("deb")
    must("cpack", "--config", PROGRAM.parent / "CPackConfig.cmake", "-B", ".", cwd=folder)
    [path] = folder.glob("*.deb")
    return path


@pytest.fixture(scope="module")
def prefix(package, tmp_path_factory):
    folder = tmp_path_factory.mktemp("a package")
    must("dpkg-deb", "--raw-extract", package, "root", cwd=folder)
    return folder / "root/usr"


def test_lintian_finds_no_error(package):
    must("lintian", "--fail-on", "error", package, cwd=package.parent)


def test_the_package_runs_the_main_job_and_depends_on_what_it_links(prefix):
    assert "CONFORMS" in must(prefix / "bin/mbconform", "run", cwd=prefix)
    control = (prefix.parent / "DEBIAN/control").read_text()
    assert all(name in control for name in ("libc6", "libserialport0", "libyaml-cpp", "libpcap0.8", "libcsv3"))


def test_the_manual_page_is_sound_and_has_every_command(prefix):
    page = must("sh", "-c", "zcat share/man/man1/mbconform.1.gz | groff -man -ww -Tascii -P-cbou", cwd=prefix)
    assert "warning:" not in page and all(words in page for words in ("profile learn", "--baseline FILE", "restore"))


@pytest.mark.parametrize("line, choices", [
    ("re", "read replay restore report"), ("profile l", "learn lint"), ("run --all", "--allow"), ("list f", "faults"),
    ("run --allow d", "disruptive"), ("run --profile peg", "pego-plusr-dl3"), ("profile import x --she", "--sheet")])
def test_bash_completes(prefix, line, choices):
    script = f"""source share/bash-completion/completions/mbconform; COMP_WORDS=(bin/mbconform {line})
        COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); _mbconform bin/mbconform "${{COMP_WORDS[-1]}}" "${{COMP_WORDS[-2]}}"
        echo "${{COMPREPLY[*]}}" """
    assert must("bash", "-c", script, cwd=prefix).strip() == choices


def test_fetch_content_brings_neither_our_tests_nor_our_install_rules(tmp_path):
    """ci/package --test also builds it."""
    must("cmake", "-G", "Ninja", "-S", ROOT / "conformance/firmware/example", "-B", ".", "-DMBCONFORM_URL=unused",
         f"-DFETCHCONTENT_SOURCE_DIR_MBCONFORM={ROOT}", "-DCMAKE_DISABLE_FIND_PACKAGE_GTest=ON", cwd=tmp_path)
    targets = must("ninja", "-t", "targets", "all", cwd=tmp_path)
    assert "slave_fuzzer" in targets and "core_tests" not in targets and "mbconform_manual" not in targets


def build_example(prefix, folder, bug):
    build(prefix, prefix / "share/mbconform/example", folder, f"-DPLANTED_BUG={bug}")


def fuzz(folder, *options):
    return run(folder / "slave_fuzzer", "-seed=1", "-timeout=30", *options, cwd=folder)


def test_the_example_passes_its_test_and_its_fuzzer(prefix, tmp_path):
    build_example(prefix, tmp_path, "NO_BUG")
    assert "100% tests passed" in must("ctest", "--no-tests=error", cwd=tmp_path)
    assert fuzz(tmp_path, "-runs=20000").returncode == 0
    assert "unknown option '--wave'; did you mean '--waive'?" in fuzz(tmp_path, "--wave=x").stdout


@pytest.mark.parametrize("bug, words", [("MAGIC_VALUE", "reads 0 (0x0000); expected 23235 (0x5AC3)"),
                                        ("TABLE_OVERFLOW", "index 64 out of bounds")])
def test_the_fuzzer_finds_a_planted_bug_and_goes_on_once_it_is_waived(prefix, tmp_path, bug, words):
    build_example(prefix, tmp_path, bug)
    done = fuzz(tmp_path, "-runs=3000000")
    assert (done.returncode != 0, words in done.stdout) == (True, True), done.stdout[-3000:]
    (artifact,) = tmp_path.glob("crash-*")
    assert len(list((tmp_path / "findings").iterdir())) == 1
    assert fuzz(tmp_path, artifact).returncode != 0
    assert fuzz(tmp_path, "--waive=findings", artifact).returncode == 0


def test_the_core_library_can_be_linked(prefix, tmp_path):
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.22)\nproject(user CXX)\nfind_package(mbconform REQUIRED)\n"
        "add_executable(user user.cpp)\ntarget_link_libraries(user mbconform::core)\n")
    (tmp_path / "user.cpp").write_text(
        '#include "core/framing/checksum.h"\n'
        "int main() { const std::uint8_t b[]{2, 7}; return mbconform::crc16(b) != 0x1241; }\n")
    build(prefix, tmp_path, tmp_path)
    must(tmp_path / "user", cwd=tmp_path)
