# The thesis study on a few small simulated subjects. It needs no network and no files.
extends: [thesis, demo-hybrid, demo-online, demo-comparison]
title: Demo on simulated data
headline: table_6_5

datasets:
  bci4_2a: {subjects: [1, 2], simulate: {trials: 24}}
  bci4_2b: {subjects: [1, 2, 3], simulate: {trials: 30}}
  bci3_4a: {subjects: [aa, al], simulate: {trials: 50}}
  bci3_3a: {subjects: [k3, k6], simulate: {trials: 36}}

analyses:
  csp_auto_four: &quick {parameters: {repeats: 10}}
  csp_auto_subset_1: *quick
  csp_auto_subset_2: *quick
  csp_auto_subset_3: *quick
  tfdf_2a: &once {protocols: {cv: , nested_cv: {repeats: 1}, transfer: }}
  fscore_2a: *once
  mftfs_all: {protocols: {nested_cv: {repeats: 2}, artefact_curve: {step: 2}, transfer: }}
  mftfs_clean: {protocols: {nested_cv: {repeats: 2}, transfer: }}
