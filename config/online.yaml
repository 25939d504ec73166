# The systems of the Berlin, Helsinki, Padova and Madrid papers: their methods on other data.
# It downloads eegmmidb and dataset 2b, unless the data folder has some subjects of the first, or only
# the excerpt of the second that graz2b-excerpt.yaml describes. online-2b.yaml takes 2b alone.
title: Four online systems on other data
headline: table_berlin_feedback-2b

datasets:
  eegmmidb: {download: if_empty, erd: false}
  bci4_2b: {erd: false}
  graz2b:
    excerpt_of: bci4_2b
    source: epochs
    options:
      pattern: 'B0(?P<subject>\d)0(?P<session>\d)(?P<role>[TE])\.npz'
      origin: excerpt
    erd: false

analyses:
  # Dataset 2b: sessions 1 to 3 train, and the later ones test.
  berlin_2b: {dataset: graz2b, method: berlin, protocols: [pair_cv, cursor_games, transfer]}
  helsinki_2b:
    {dataset: graz2b, method: helsinki, protocols: [sequential, matched_averages, transfer]}
  padova_2b: &padova
    dataset: graz2b
    method: padova
    parameters: {compare: true}
    protocols: [accumulation, task_spectra, transfer]
  madrid_2b:
    dataset: graz2b
    method: madrid
    protocols: {contrasts: {without_feedback: [1, 2]}, transfer: }

  # eegmmidb: the first two runs of a task train, and the third tests. It gave no feedback.
  berlin_eegmmidb: # all of a subject's classes, so that it can choose the best pair
    dataset: eegmmidb
    channels: # the sensorimotor cortex: 64 electrodes are too many for 30 trials
      [FC5, FC3, FC1, FCz, FC2, FC4, FC6, C5, C3, C1, Cz, C2, C4, C6,
       CP5, CP3, CP1, CPz, CP2, CP4, CP6]
    method: berlin
    protocols: [pair_cv, cursor_games, resting_rhythm]
  helsinki_eegmmidb:
    dataset: eegmmidb
    classes: [left, right]
    method: helsinki
    # Thirty trials are too few to divide into two parts.
    protocols: {sequential: {first_part: 1}, matched_averages: , transfer: }
  padova_eegmmidb: &padova_cap
    <<: *padova
    dataset: eegmmidb
    classes: [left, right]
    channels: [Fz, FC3, FC1, FCz, FC2, FC4, C3, C1, Cz, C2, C4, CP3, CP1, CPz, CP2, CP4]
  # The report's other two pairs, of the subjects who have the runs with the feet.
  padova_left_feet: {<<: *padova_cap, classes: [left, feet], optional: true}
  padova_right_feet: {<<: *padova_cap, classes: [right, feet], optional: true}
  madrid_eegmmidb: &madrid
    dataset: eegmmidb
    classes: [left, right]
    derivation: bipolar # in front of and behind C3 and C4, as in the paper
    method: madrid
    protocols: [contrasts, transfer]
  # Three classes as in the paper, though its own were arithmetic, imagery and rest.
  madrid_three: {<<: *madrid, classes: [left, right, feet], optional: true}

tables:
  table_berlin_training-2b: [berlin_2b]
  table_berlin_feedback-2b: [berlin_2b]
  table_helsinki-2b: [helsinki_2b]
  table_helsinki_features-2b: [helsinki_2b]
  table_helsinki_matching-2b: [helsinki_2b]
  table_padova_frames-2b: [padova_2b]
  table_padova_trials-2b: [padova_2b]
  table_madrid_windows-2b: [madrid_2b]
  table_madrid_feedback-2b: [madrid_2b]
  table_berlin_training-eegmmidb: [berlin_eegmmidb]
  table_berlin_feedback-eegmmidb: [berlin_eegmmidb]
  table_helsinki-eegmmidb: [helsinki_eegmmidb]
  table_helsinki_features-eegmmidb: [helsinki_eegmmidb]
  table_helsinki_matching-eegmmidb: [helsinki_eegmmidb]
  table_padova_frames-eegmmidb: [padova_eegmmidb]
  table_padova_pairs-eegmmidb: [padova_eegmmidb, padova_left_feet, padova_right_feet]
  table_padova_trials-eegmmidb: [padova_eegmmidb]
  table_madrid_windows-eegmmidb: [madrid_eegmmidb]
  table_madrid_windows-three: [madrid_three]
