"""Write out your own code as it was when the selected runs were made. Nothing is run."""

import argparse
from collections import Counter
from pathlib import Path

from rde_mpi.commands.selecting import add_selection, selected_runs
from rde_mpi.console import printable, say
from rde_mpi.errors import InputError
from rde_mpi.store import read_source, safe_name
from rde_mpi.usercode import unpack_sources


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_selection(parser)
    parser.add_argument("--out", type=Path, default=Path("source"), metavar="DIR", help="(source)")


def run(options: argparse.Namespace) -> None:
    archives: dict[tuple[str, str], bytes] = {}  # by name and fingerprint
    wanted: set[tuple[str, str]] = set()
    runs = list(selected_runs(options))
    # A run of release 0.2.0 has no build_hash, and counts as the version that extended it.
    builds = {(run.algorithm, run.fingerprint): run.build_hash for run in runs if run.build_hash}
    for stored in runs:
        build = stored.build_hash or builds.get((stored.algorithm, stored.fingerprint))
        for name, fingerprint, is_own in (
            (
                stored.algorithm,
                stored.source_key if "kept" in stored.provenance else build or stored.fingerprint,
                stored.source_hash,
            ),
            (stored.suite, stored.problem_key, stored.problem_hash),
        ):
            key = name, fingerprint
            if is_own:
                wanted.add(key)
            if fingerprint and key not in archives and (found := read_source(stored, fingerprint)):
                archives[key] = found
    if not archives:
        raise InputError("these runs have no stored source; choose runs of your own code")
    n_versions = Counter(name for name, _ in wanted | archives.keys())
    folders = {}
    for name, fingerprint in archives:
        suffix = f"-{fingerprint[:12]}" if n_versions[name] > 1 else ""
        folders[name, fingerprint] = options.out / (safe_name(name) + suffix)
    for folder in filter(Path.exists, folders.values()):
        raise InputError(f"{folder} exists; remove it or choose another --out")
    for (name, fingerprint), folder in folders.items():
        try:
            unpack_sources(archives[name, fingerprint], folder)
        except OSError as error:
            raise InputError(f"cannot write to {folder}: {error.strerror}; change --out") from error
        print(printable(f"{name}: {folder}"))
    for name in dict.fromkeys(name for name, _ in folders if n_versions[name] > 1):
        say(printable(f"note: these runs come from {n_versions[name]} versions of {name}"))
    for name in sorted({name for name, _ in wanted - archives.keys()}):
        say(printable(f"note: some runs of {name} were stored without their source"))
