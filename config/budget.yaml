# How few electrodes will do, for every subject found in <data_dir>/eegmmidb/: imagined left against
# right hand, cross-validated over all 45 trials. If there is none, all 109 are downloaded.
# docs/decoders.md has the results.
title: The electrode budget on PhysioNet's eegmmidb
headline: budget

datasets:
  eegmmidb: {download: if_empty}

analyses:
  auto: &same
    dataset: eegmmidb
    classes: [left, right]
    method: auto
    split: {hold_out: none}
    protocols: {nested_cv: &folds {folds: 5, repeats: 2}, timing: }
  riemann: {<<: *same, method: riemann}
  riemann_long: {<<: *same, method: riemann, parameters: {window: [0.5, 4]}}
  fbcsp: {<<: *same, method: fbcsp}
  csp: {<<: *same, method: csp}
  csti: {<<: *same, method: csti}
  auto_8:
    <<: *same
    method: subset
    parameters: {method: auto, max_electrodes: 8, selector: swap}
    protocols:
      nested_cv: *folds
      timing:
      budget: {selectors: [swap, forward, fscore, riemann, rce]}
  # Five electrodes a channel, but neighbouring channels share some.
  laplacian:
    <<: *same
    derivation: small_laplacian
    method: subset
    parameters: {method: auto, max_electrodes: 16, selector: swap}
    protocols: {nested_cv: *folds, timing: , budget: {electrodes: [6, 8, 12]}}
  own_4: &four
    <<: *same
    method: subset
    parameters: {method: auto, max_electrodes: 4, selector: swap, anywhere: false}
    protocols: {nested_cv: &once {folds: 5, repeats: 1}}
  shared_4: {<<: *four, protocols: {shared_montage: *once}}

claims:
  own_beats_shared:
    {says: "A person's own four electrodes beat a shared montage.",
     compare: [own_4, shared_4], metric: accuracy}

tables:
  budget: [auto_8, laplacian]
  budget_sets: [auto_8, laplacian]
  leaderboard: [auto, auto_8, laplacian, riemann, riemann_long, fbcsp, csp, csti]
