"""Time resuming and `summary` on folders of about 1,500 and 15,000 stored runs."""

import tempfile

from common import ANALYSIS, HARNESS, announce, usage_of


def main() -> None:
    announce(one_core=False)
    with tempfile.TemporaryDirectory() as out:
        for runs in (52, 518):
            # Neither command reads an array, so short runs stand in for long ones.
            job = [*HARNESS, "--dim", 10, "--max-evals", 400, "--runs", runs, "--out", out]
            usage_of(job)
            for name, command in (("resume", job), ("summary", [*ANALYSIS, "summary", out])):
                seconds, megabytes = min(usage_of(command) for _ in range(3))
                print(
                    f"{29 * runs:,} runs, {name}: {seconds:.2f} s, {megabytes:.0f} MB", flush=True
                )


if __name__ == "__main__":
    main()
