"""Where the workflow, the shipped studies and the published values are."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
# A wheel carries them inside the package; in a checkout they are two levels up.
ROOT = PACKAGE / "_project" if (PACKAGE / "_project").is_dir() else PACKAGE.parents[1]
STUDIES = ROOT / "config"
PUBLISHED = STUDIES / "published"
