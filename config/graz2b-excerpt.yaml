# Chapter 6 on an excerpt of BCI Competition IV 2b: ready-cut epochs in <data_dir>/graz2b/, named
# B0101T.npz (subject 1, session 1, training) to B0904E.npz (subject 9, session 4, evaluation).
title: Chapter 6 of Yang (2013) on an excerpt of dataset 2b
published: true
headline: table_6_5

datasets:
  graz2b:
    source: epochs
    options:
      pattern: 'B0(?P<subject>\d)0(?P<session>\d)(?P<role>[TE])\.npz'
      origin: excerpt

analyses:
  tfdf: &region
    dataset: graz2b
    channels: [C3, C4]
    method: tfdf
    split: {sessions: best}
    protocols: [cv, nested_cv, transfer]
  fscore: {<<: *region, method: fscore}
  broad_band: {<<: *region, channels: [C3, Cz, C4], method: bandpower}
  csp: {<<: *region, channels: [C3, Cz, C4], method: csp, parameters: {pairs: 1}}

tables:
  table_6_2: [tfdf]
  table_6_3: [tfdf, fscore]
  fscore_wins-2b: [tfdf, fscore]
  table_6_5: [tfdf, fscore, broad_band, csp]

claims:
  tfdf_beats_csp:
    {says: "TFDF beats the broad band with CSP.", thesis: true,
     compare: [tfdf, csp], metric: kappa}
  tfdf_beats_broad_band:
    {says: "TFDF beats the broad band without CSP.", thesis: true,
     compare: [tfdf, broad_band], metric: kappa}
  fscore_beats_csp:
    {says: "The F score beats the broad band with CSP.", thesis: true,
     compare: [fscore, csp], metric: kappa}
  fscore_beats_broad_band:
    {says: "The F score beats the broad band without CSP.", thesis: true,
     compare: [fscore, broad_band], metric: kappa}
  fscore_beats_tfdf:
    {says: "In cross-validation, the F score beats TFDF.", thesis: true,
     compare: [fscore, tfdf], metric: accuracy, protocol: nested_cv}
