# The leaderboard and the electrode budget on small simulated subjects. It needs no network or files.
title: Decoders compared on simulated data
headline: leaderboard

datasets:
  bci4_2a: {subjects: [1, 2], simulate: {trials: 24}}
  bci4_2b: {subjects: [1, 2, 3], simulate: {trials: 30}}

analyses:
  compare_auto: &same {dataset: bci4_2b, method: auto, protocols: [transfer, timing]}
  compare_fbcsp: {<<: *same, method: fbcsp}
  compare_riemann: {<<: *same, method: riemann}
  compare_selectors:
    dataset: bci4_2a
    classes: [left, right]
    method: subset
    parameters: {method: auto, max_electrodes: 4}
    split: {hold_out: none}
    protocols:
      budget: {electrodes: [2, 4, 8], folds: 3, selectors: [forward, fscore, riemann, rce]}

tables:
  leaderboard: {auto: compare_auto, fbcsp: compare_fbcsp, riemann: compare_riemann}
  budget: [compare_selectors]
  budget_sets: [compare_selectors]
