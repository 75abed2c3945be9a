"""The time that `alz patient` takes: as a command, and for a draw of both arms."""

import subprocess
import sys
import time

import alzcli

DRAWS = 10_000


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def main():
    command = [sys.executable, "-m", "alzcli", "patient", "-l", "US"]
    whole = min(seconds(lambda: subprocess.run(command, capture_output=True)) for _ in range(3))
    print(f"alz patient: {whole:.2f} s (target 2 s)")
    alzcli.patient(draws=1)
    each = min(seconds(lambda: alzcli.patient(draws=DRAWS)) for _ in range(3)) / DRAWS
    print(f"A draw of both arms, over {DRAWS:,}: {1000 * each:.3f} ms (target 0.14 ms)")


if __name__ == "__main__":
    main()
