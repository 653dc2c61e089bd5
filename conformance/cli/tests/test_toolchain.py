"""What a newcomer meets on a system that lacks something."""

import os
import shutil
import subprocess

import pytest

from program import ROOT


def run(*words, **options):
    return subprocess.run(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=600, **options)


def system_with(folder, **commands):
    """An environment whose PATH has the basic tools, these shell scripts, and nothing else."""
    for name in ("cat", "dirname", "env", "grep", "realpath", "sed", "seq", "uname"):
        (folder / name).symlink_to(shutil.which(name))
    for name, script in commands.items():
        path = folder / name.replace("_", "-")
        path.write_text(f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)
    return {"PATH": str(folder)}


def apt_cache(default, *others):
    names = " ".join(f"clang-{version}" for version in (default, *others))
    return f'if [ "$1" = depends ]; then echo "  Depends: clang-{default}"; else printf "%s\\n" {names}; fi'


@pytest.mark.parametrize("commands, suffix", [
    pytest.param({"apt_cache": apt_cache(14, 13, 15, 16, 19)}, "-16", id="the-default-is-too-old"),
    pytest.param({"apt_cache": apt_cache(19, 17, 18)}, "-19", id="the-default-will-do"),
    pytest.param({"clang": "echo 18.1.3", "clang_17": "", "dpkg_query": ""}, "-18", id="the-default-is-installed"),
    pytest.param({"clang": "echo 14.0.6", "clang_19": "", "apt_cache": apt_cache(14, 16)}, "-19", id="another-is"),
    pytest.param({"clang": "echo 20.1.0"}, "", id="not-debian"),
])
def test_the_tests_take_the_clang_that_the_system_has(tmp_path, commands, suffix):
    done = run(ROOT / "ci/clang-suffix", env=system_with(tmp_path, **commands))
    assert (done.returncode, done.stdout.strip()) == (0, suffix)


def test_a_system_whose_clang_is_too_old_is_told_so(tmp_path):
    done = run(ROOT / "ci/clang-suffix", env=system_with(tmp_path, apt_cache=apt_cache(14, 15)))
    assert (done.returncode, "need clang 16 or newer" in done.stdout) == (1, True)


@pytest.mark.parametrize("sudo", [{}, {"sudo": "exit 1"}])
def test_a_user_who_cannot_install_is_told_what_root_must_run(tmp_path, sudo):
    environment = system_with(tmp_path, dpkg_query='[ "$3" = libzip-dev ] || echo installed', **sudo)
    if os.geteuid() == 0:
        # bash takes its idea of the user from here.
        environment["EUID"] = "1000"
    done = run(ROOT / "ci/setup", "build", env=environment)
    assert done.returncode == 1
    assert "\n  libzip-dev\n" in done.stdout and "ci/setup build\n" in done.stdout


def configure(folder, *options):
    return run("cmake", "--preset", "release", "-B", folder, *options, cwd=ROOT)


def test_an_old_compiler_is_refused_in_a_sentence(tmp_path):
    done = configure(tmp_path, "-DCMAKE_CXX_FLAGS=-U__GNUC__ -D__GNUC__=10")
    assert done.returncode != 0 and "needs g++ 11 or clang 16 at least" in " ".join(done.stdout.split())


def test_a_warning_stops_our_build_but_not_a_users(tmp_path):
    assert configure(tmp_path).returncode == 0
    assert "-Werror" not in (tmp_path / "build.ninja").read_text()
    assert configure(tmp_path, "--preset", "test").returncode == 0
    assert "-Werror" in (tmp_path / "build.ninja").read_text()
