# The leaderboard and the electrode budget on small simulated subjects. It needs no network or files.
title: Decoders compared on simulated data
headline: leaderboard

datasets:
  bci4_2a: {subjects: [1, 2], simulate: {trials: 24}}

analyses:
  compare_auto: &same
    dataset: bci4_2a
    classes: [left, right]
    channels: [C3, Cz, C4, CP3, CP4]
    method: auto
    protocols: {transfer: , timing: , learning_curve: {trials: [0, 20]}}
  compare_fbcsp: {<<: *same, method: fbcsp}
  compare_csp: {<<: *same, method: csp}
  compare_selectors:
    <<: *same
    channels: []
    method: subset
    parameters: {method: auto, max_electrodes: 4}
    protocols:
      budget: {electrodes: [2, 4], folds: 2, selectors: [forward, fscore, riemann, rce]}

tables:
  leaderboard: {auto: compare_auto, fbcsp: compare_fbcsp, csp: compare_csp}
  learning_curve: {auto: compare_auto, fbcsp: compare_fbcsp, csp: compare_csp}
  budget: [compare_selectors]
  budget_sets: [compare_selectors]
