import os


def main() -> None:
    # Before NumPy loads: our arrays are small, and a pool of BLAS threads would only take cores from the writers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

    from bridge import cli

    cli.main()


if __name__ == "__main__":
    main()
