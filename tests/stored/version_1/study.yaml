extends: hybrid
title: Every key of a study
data_dir: recordings
results_dir: out
seed: 3
published: true
headline: table_6_5
datasets:
  twin:
    source: bci4_2a
    folder: elsewhere
    options: {epoch: [-2, 5], eog_regression: false}
    subjects: [1, 2]
    exclude: [2]
    download: false
    mirrors: [https://example.org/2a]
    simulate: {trials: 12, layout: gdf}
    erd: {derivation: car, channels: [C3]}
analyses:
  region:
    dataset: twin
    classes: [left, right]
    derivation: bipolar
    channels: [C3, FC4-C4]
    method: tfdf
    parameters: {window_starts: 4, classifier: svm}
    split: {hold_out: auto, sessions: best, train_trials: clean, test_trials: all}
    protocols: {nested_cv: {folds: 3, repeats: 1, order: time}, transfer: }
tables:
  table_6_5: {TFDF: region}
