"""`python -m leanbci`, which the workflow uses to stay in Snakemake's own environment."""

from leanbci.cli import main

if __name__ == "__main__":
    main(prog_name="leanbci")
