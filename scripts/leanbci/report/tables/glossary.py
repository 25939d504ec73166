"""What the short names in tables mean, so that a table can be read without the manual."""

import re
from dataclasses import replace

from leanbci.report.tables.table import Table

_TFDF = "the band and window with the highest time-frequency discrimination factor"
_F_SCORE = "the distance between the classes over the spread within them"
_MFTFS = "a band and a window for each class, chosen by the F score"
_CSTI = "channels chosen by their F score in the best of several time segments"
_CSL = "channels chosen by their F score in one long segment"
_CSP = "common spatial patterns, filters that mix the channels"
_FBCSP = "CSP in each band of a filter bank"
TERMS = {
    "TFDF": _TFDF,
    "F score": _F_SCORE,
    "MFTFS": _MFTFS,
    "CSTI": _CSTI,
    "CSL": _CSL,
    "without CSP": "the channels' power in one broad band, with no search",
    "with CSP": "the power in one broad band, after CSP",
    "CSP": _CSP,
    "m_opt": "the number m of CSP filter pairs, chosen by cross-validation",
    "FD": "how far a CSP filter favours one class",
    "FBCSP": _FBCSP,
    "SCSP": "sparse CSP",
    "CSSD": "common spatial subspace decomposition",
    "NTSPP": "CSP after neural time series prediction",
    "RCE": "recursive channel elimination",
    "3C": "only C3, Cz and C4",
    "BP": "band power",
    "TDP": "time domain parameters, the power of the signal and of its derivatives",
    "IR": "the share of CSL's electrodes that CSTI chose too",
    "SD": "standard deviation",
    # Our names of methods, of ways to choose electrodes, and of protocols.
    "tfdf": _TFDF,
    "fscore": f"a choice by the F score, {_F_SCORE}",
    "mftfs": _MFTFS,
    "csti": _CSTI,
    "csl": _CSL,
    "csp": _CSP,
    "fbcsp": _FBCSP,
    "bandpower": "the channels' power in one broad band",
    "auto": "leanbci's default decoder, which weighs all bands and windows",
    "starter": "a rule for left against right hand that needs no training",
    "riemann": "a method on the Riemannian geometry of covariance matrices",
    "delayed": "the tangent space of the channels and their delayed copies",
    "standard": "the usual sites, C3 and C4 first, with no search",
    "swap": "a search that leaves the usual sites only for a clear gain",
    "forward": "a search that adds one electrode at a time",
    "rce": "recursive channel elimination",
    "transfer": "trained once, and tested on held-out trials",
    "nested_cv": "cross-validation with every choice made inside the folds",
    "cross_subject": "trained on the other people",
}
_LABEL_COLUMNS = 3  # the first ones, which name a row
_OF_LABELS = ("Method", "Analysis", "Protocol", "Selector", "Quantity", "Features")


def with_terms(table: Table) -> Table:
    """With a last note that defines each of `TERMS` in its title and its labels."""
    columns = [at for at, name in enumerate(table.header[:_LABEL_COLUMNS]) if name in _OF_LABELS]
    labels = {str(row[at]) for row in table.rows for at in columns}
    text = "\n".join([*table.header, *labels])
    found = [
        f"{term}: {meaning}."
        for term, meaning in TERMS.items()
        if re.search(
            rf"(?<![^\W_]){term}(?![^\W_])", text if term.islower() else f"{text}\n{table.title}"
        )
    ]
    return replace(table, notes=(*table.notes, " ".join(found))) if found else table
