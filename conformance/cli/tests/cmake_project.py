"""Builds a user's project on the installed package."""

import subprocess


def run(*words, cwd):
    return subprocess.run([str(word) for word in words], cwd=cwd, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          text=True, errors="replace", timeout=600)


def must(*words, cwd):
    done = run(*words, cwd=cwd)
    assert done.returncode == 0, done.stdout
    return done.stdout


def build(prefix, source, folder, *options):
    must("cmake", "-G", "Ninja", "-S", source, "-B", folder, f"-DCMAKE_PREFIX_PATH={prefix}", *options, cwd=folder)
    must("cmake", "--build", folder, cwd=folder)


def project(prefix, folder, lines, *options):
    """Builds one from these lines of CMake, and returns the folder of its targets."""
    (folder / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.22)\nproject(user C CXX)\nfind_package(mbconform REQUIRED)\n" + lines)
    (folder / "build").mkdir(exist_ok=True)
    build(prefix, folder, folder / "build", *options)
    return folder / "build"
