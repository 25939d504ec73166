# The study `online` on the whole of BCI Competition IV 2b, which is downloaded if it is missing.
# It needs no other dataset.
extends: online
title: Four online systems on dataset 2b

datasets: # removing a dataset removes its analyses and their tables
  eegmmidb:
  graz2b:

analyses:
  berlin_2b: {dataset: bci4_2b, protocols: [pair_cv, cursor_games, resting_rhythm, transfer]}
  helsinki_2b: {dataset: bci4_2b}
  padova_2b: {dataset: bci4_2b}
  madrid_2b: {dataset: bci4_2b}
