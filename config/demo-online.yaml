# The four online systems on a few small simulated subjects. It needs no network and no files.
title: Four online systems on simulated data
headline: table_berlin_feedback

datasets:
  bci4_2b: {subjects: [1, 2, 3], simulate: {trials: 30}}

analyses:
  berlin:
    dataset: bci4_2b
    method: berlin
    parameters: {bands: [[7, 30], [7, 14], [14, 30]]}
    protocols: [pair_cv, cursor_games, resting_rhythm]
  helsinki: {dataset: bci4_2b, method: helsinki, protocols: [sequential, matched_averages]}
  padova: {dataset: bci4_2b, method: padova, protocols: [accumulation, task_spectra]}
  madrid: {dataset: bci4_2b, method: madrid, protocols: {contrasts: {without_feedback: [1, 2]}}}

tables:
  table_berlin_training: [berlin]
  table_berlin_feedback: [berlin]
  table_helsinki: [helsinki]
  table_helsinki_features: [helsinki]
  table_helsinki_matching: [helsinki]
  table_padova_frames: [padova]
  table_padova_trials: [padova]
  table_madrid_windows: [madrid]
  table_madrid_feedback: [madrid]
