# The study `online` on the whole of BCI Competition IV 2b, which is downloaded if it is missing.
# It needs no other dataset.
extends: online
title: Four online systems on dataset 2b

datasets:
  bci4_2b: {erd: false}

analyses:
  berlin_2b: {dataset: bci4_2b, protocols: [pair_cv, cursor_games, resting_rhythm, transfer]}
  helsinki_2b: {dataset: bci4_2b}
  padova_2b: {dataset: bci4_2b}
  madrid_2b: {dataset: bci4_2b}
  berlin_eegmmidb:
  helsinki_eegmmidb:
  padova_eegmmidb:
  madrid_eegmmidb:

tables:
  table_berlin_training-eegmmidb:
  table_berlin_feedback-eegmmidb:
  table_helsinki-eegmmidb:
  table_helsinki_matching-eegmmidb:
  table_padova_frames-eegmmidb:
  table_padova_trials-eegmmidb:
  table_madrid_windows-eegmmidb:
