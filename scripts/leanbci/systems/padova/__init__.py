"""Padova (Schiavon 2016): the posteriors of short spectra add up to a decision.

How we read the paper, and where we depart from it:

- A frame is one short sliding window of the signal. A feature is the log-power of a
  Hamming-windowed frame, at a multiple of 2 Hz.
- The report gives no formula for discriminant power. Here it is a feature's squared within-class
  correlations with the canonical variates, weighted by their eigenvalues, in per cent of all
  features'. That equals its share of the between-to-within scatter ratios.
- `gau` is not defined there. Here it is a few Gaussians a class, with diagonal covariances.
- One decision a trial, as in `calibrate` and `predict`, is the mean posterior of its frames.
"""
