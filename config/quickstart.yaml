# A first study on real EEG: three people of PhysioNet's eegmmidb imagine moving the left or the right
# hand. It downloads nine files, 23 MB in all.
title: Three people, left against right hand (PhysioNet's eegmmidb)
headline: leaderboard

datasets:
  eegmmidb:
    subjects: [S001, S002, S003]
    options: {runs: [4, 8, 12]}
    erd: {derivation: small_laplacian}

analyses:
  # With 45 trials a person, cross-validation over all of them says more than a test on 15.
  auto: &same
    dataset: eegmmidb
    channels: # the 21 electrodes over the sensorimotor cortex
      [FC5, FC3, FC1, FCz, FC2, FC4, FC6, C5, C3, C1, Cz, C2, C4, C6,
       CP5, CP3, CP1, CPz, CP2, CP4, CP6]
    method: auto
    split: {hold_out: none}
    protocols: {nested_cv: {folds: 5, repeats: 2}}
  csp: {<<: *same, method: csp}
  # The thesis's choice of band and window, on two channels.
  fscore: {<<: *same, derivation: small_laplacian, channels: [C3, C4], method: fscore}

tables:
  leaderboard: [auto, csp, fscore]
