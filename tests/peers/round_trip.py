"""Takes every model file in the given folders through each format that can hold it.

    python3 tests/peers/round_trip.py FOLDER...

model-solve must be on the PATH. Two models count as the same if they give the same .nl text, which has every number to
the last bit and no names.
"""

import subprocess
import sys
import tempfile
from pathlib import Path


def convert(source, target):
    """Gives the complaint, if there is one."""
    done = subprocess.run(["model-solve", source, "--write", target], capture_output=True, text=True)
    return done.stderr.strip().splitlines()[-1] if done.returncode else None


def faults(source, folder):
    first, second = folder / "first.nl", folder / "second.nl"
    if complaint := convert(source, first):
        yield complaint
        return
    for extension in ["mps", "lp", "nl"]:
        copy = folder / f"copy.{extension}"
        if complaint := convert(source, copy) or convert(copy, second):
            if "nonlinear terms" not in complaint:
                yield complaint
        elif first.read_bytes() != second.read_bytes():
            yield f"differs after .{extension}"


def main():
    files = [path for name in sys.argv[1:] for path in sorted(Path(name).iterdir()) if path.suffix != ".tsv"]
    failed = 0
    with tempfile.TemporaryDirectory() as folder:
        for path in files:
            found = list(faults(path, Path(folder)))
            failed += bool(found)
            for fault in found:
                print(f"{path.name}: {fault}")
    print(f"{len(files) - failed} of {len(files)} files came back the same")
    sys.exit(failed > 0)


if __name__ == "__main__":
    main()
