"""Padova (Schiavon 2016): the posteriors of short spectra add up to a decision."""
