# The hybrid study on simulated subjects alone. It needs no network and no files.
extends: hybrid
title: The hybrid interface on simulated data

datasets:
  eegmmidb: {subjects: [S001], simulate: {trials: 2}}
  simulated_eog: {subjects: [sim1]}
  simulated_alpha: {subjects: [sim1]}
